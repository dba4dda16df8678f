// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/fec/bit_coder.h"
#include "link/frame/frame_layout.h"

#include <gnuradio/fft/fft.h>

namespace gr::stbc::ofdm {

//! Builds frames around codewords: preamble, training, header, pilots and prefixes.
class STBC_API modulator
{
public:
    //! \param padding zeros after each frame
    //! \param rolloff samples over which symbols cross-fade, up to cp_len
    //! \throws std::invalid_argument naming the value and what is allowed
    modulator(unsigned num_tx,
              unsigned fft_len,
              unsigned cp_len,
              unsigned padding = 0,
              unsigned rolloff = 0);

    static constexpr unsigned max_padding = 1U << 20;

    const frame_layout& layout() const { return d_layout; }
    std::size_t burst_len(const frame_header& header, const code& code) const
    {
        return d_layout.frame_len(header, code) + d_flank.size() + d_padding;
    }

    /*!
     * \param slots for each of the code's antennas, T samples for each codeword
     * \param burst gets burst_len() samples in each of its num_tx streams
     */
    void modulate(const frame_header& header,
                  const code& code,
                  const sample* const* slots,
                  antenna_streams& burst);

    //! Puts any bytes in a burst's header, also those that pack_header() never gives.
    void write_header(const header_bytes& bytes, antenna_streams& burst);

private:
    void make_preamble();
    void put_on_port(std::size_t symbol, unsigned carrier, sample value);
    void put_known(std::size_t symbol, const std::vector<unsigned>& carriers);
    void write_symbol(std::size_t symbol, antenna_streams& burst);
    void cross_fade(sample* frame, std::size_t frame_len) const;

    frame_layout d_layout;
    unsigned d_padding;
    std::vector<float> d_flank; //!< a rising raised cosine, without its 0 and its 1
    float d_scale;
    std::vector<unsigned> d_data_bins;
    gr::fft::fft_complex_rev d_fft;
    bit_coder d_header_coder;
    std::vector<std::uint8_t> d_header_bits;
    antenna_streams d_preamble;
    antenna_streams d_bins; //!< of the symbol being built; zero between symbols
};

} // namespace gr::stbc::ofdm
