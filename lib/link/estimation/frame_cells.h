// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/sync/symbol_reader.h"

namespace gr::stbc::ofdm {

//! The cells of a frame: every carrier of every symbol at every antenna.
class frame_cells : public symbol_reader
{
public:
    frame_cells(const frame_layout& layout, unsigned num_rx);

    //! \param shift moves the FFT window later. The phases stay as if it had not moved.
    void
    read(const antenna_streams& frame, std::size_t first, std::size_t end, int shift);

    //! Multiplies a symbol by exp(j (phase + slope frequency)), and by each antenna's
    //! gain.
    void turn(std::size_t symbol, double phase, double slope, const float* gains);

    //! The same for rows of any kind that are [band][outer][rx], with a phase of 0.
    void turn(channel_rows& rows, double slope, const float* gains) const;

    //! Turns one antenna by so many radians more in each symbol than in the one before.
    void turn_antenna(unsigned rx, double step);

private:
    std::vector<real_row> d_frequencies; //!< [band]
};

//! The radians by which a channel turns from one carrier to the next: its mean delay.
double mean_slope(const channel_rows& gains, unsigned bands);

} // namespace gr::stbc::ofdm
