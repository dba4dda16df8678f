// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/frame/band_rows.h"

#include <gnuradio/fft/fft.h>

namespace gr::stbc::ofdm {

//! Takes OFDM symbols through the FFT, and keeps their cells.
class symbol_reader
{
public:
    symbol_reader(const frame_layout& layout, unsigned num_rx);

    const frame_layout& layout() const { return d_layout; }
    unsigned num_rx() const { return d_num_rx; }
    std::size_t symbols() const { return d_rows.outer(); }
    //! A channel of gain 1 gives cells of this size.
    float scale() const { return d_layout.fft_len / std::sqrt(1.0F * d_layout.carriers); }
    //! [band][symbol][rx]
    const band_rows<complex_row>& rows() const { return d_rows; }

    //! Makes room for a frame, whose symbols must then all be read.
    void resize(std::size_t symbols)
    {
        d_rows.resize(d_layout.bands(), symbols, d_num_rx);
    }
    //! \param frame samples from the start of the preamble
    //! \param shift moves the window later. What then lies past the end of the frame is
    //!        taken from the symbol's prefix.
    void transform(const antenna_streams& frame, std::size_t symbol, int shift);

    //! The channel as a training shows it, noise and all, as [band][port][rx].
    void raw_training(std::size_t symbol, channel_rows& gains) const;

protected:
    const frame_layout& d_layout;
    unsigned d_num_rx;
    band_rows<complex_row> d_rows;

private:
    gr::fft::fft_complex_fwd d_fft;
    mutable complex_row d_product{}; //!< GCC would split a local one into scalars, slowly
};

} // namespace gr::stbc::ofdm
