// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "pilot_fit.h"
#include "symbol_sampler.h"

namespace gr::stbc {

//! A Kalman filter for the start of each frame and the length of a symbol.
class timing_tracker
{
public:
    timing_tracker(sample_time start, unsigned sps, unsigned frame_len);

    sample_time start() const { return d_start; }
    //! Samples per symbol.
    double period() const { return d_sps * (1 + d_rate); }

    //! \param error how much later than start() the frame is, in symbols
    void correct(weighted error);
    void next_frame();

private:
    sample_time d_start;
    double d_rate = 0;
    double d_sps, d_frame_len;
    double d_start_var, d_covariance = 0, d_rate_var; // with the start in symbols
};

/*!
 * \brief The carrier offset, in cycles per symbol, from two measurements.
 *
 * The turn of the channel from one frame to the next is precise, but blind to whole
 * cycles. The slope of the phase along the pilots is coarse, and counts them.
 */
class carrier_tracker
{
public:
    explicit carrier_tracker(unsigned frame_len) : d_frame_len(frame_len) {}

    //! A new lock begins. The coarse offset holds unless its pilots contradict it.
    void begin();
    void add_slope(weighted freq);
    //! \param turn as a phasor
    void add_turn(std::complex<double> turn);

    double coarse() const { return d_slow.value; }
    //! Whether the number of whole cycles in a frame is certain.
    bool settled() const;
    //! The offset that gives a frame this turn.
    double freq_of(std::complex<double> turn) const;
    //! The mean of the last few frames.
    double freq() const { return d_turn == 0.0 ? coarse() : freq_of(d_turn); }

private:
    double d_frame_len;
    weighted d_slow, d_fast; // means of the slopes
    std::complex<double> d_turn;
};

} // namespace gr::stbc
