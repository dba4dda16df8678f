// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "bit_coder.h"
#include "link/frame/frame_layout.h"

namespace gr::stbc::ofdm {

//! From a packet to the QAM symbols of a payload, and back from their LLRs.
class STBC_API packet_coder
{
public:
    //! \throws std::invalid_argument for a bad fft_len
    explicit packet_coder(unsigned fft_len);

    bit_format format(const frame_header& header, const code& code) const
    {
        return payload_format(header, code, d_data_carriers);
    }

    //! No payload with this code has more channel bits.
    std::size_t max_bits(const code& code) const;

    //! Turns header.length bytes into K symbols for each codeword, in stream 0.
    void encode(const frame_header& header,
                const code& code,
                const std::uint8_t* packet,
                antenna_streams& symbols);

    //! Reads format().grid.size() LLRs. Gives header.length bytes, valid until the next
    //! call, or null if they fail their CRC-32. \p resume is as in bit_coder::decode().
    const std::uint8_t* decode(const frame_header& header,
                               const code& code,
                               const float* llrs,
                               bit_order order = bit_order::codewords,
                               bool resume = false);

    bool copies_differ() const { return d_coder.copies_differ(); }

    //! After decode() with no FEC: the LLRs of the packet's bits.
    std::vector<float> packet_llrs(const frame_header& header, const code& code)
    {
        std::vector<float> llrs(8 * header.length);
        d_coder.received_llrs(format(header, code), llrs);
        return llrs;
    }
    //! As bit_coder::feed_back(), after decode().
    float feed_back(const frame_header& header, const code& code, float* priors)
    {
        return d_coder.feed_back(format(header, code), priors);
    }

private:
    unsigned d_data_carriers;
    bit_coder d_coder;
    std::vector<std::uint8_t> d_bytes;
    std::vector<std::uint8_t> d_bits;
    std::vector<sample> d_points;
};

} // namespace gr::stbc::ofdm
