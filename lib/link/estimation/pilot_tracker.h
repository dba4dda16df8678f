// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kalman.h"
#include "link/frame/frame_layout.h"

namespace gr::stbc::ofdm {

//! Follows a value that moves at a nearly constant rate.
class STBC_API ramp_filter
{
public:
    //! The variances that the value and the rate gain in one step; both above zero.
    explicit ramp_filter(kalman::state<double> wander)
        : d_noise{ { wander.value, 0 }, { 0, wander.rate } }
    {
    }

    //! Starts a run: the value and the rate were zero, with these variances, some steps
    //! ago.
    void start(kalman::state<double> variances, double steps_ago);
    //! Moves on one step, and gives the value expected there.
    double predict();
    //! Takes a measurement: its excess over the prediction, and 1 / its variance.
    void correct(double innovation, double precision);
    //! Improves each step of the run by those after it.
    void smooth();

    //! Steps count from 0.
    double value(std::size_t step) const { return d_run[step + 1].mean.value; }
    double rate() const { return d_run.back().mean.rate; }

private:
    struct belief {
        kalman::state<double> mean;
        kalman::covariance covariance;
    };
    static constexpr kalman::matrix<double> ramp(double steps)
    {
        return { { 1, steps }, { 0, 1 } };
    }
    belief advanced(const belief& before, double steps) const;

    kalman::covariance d_noise;
    std::vector<belief> d_run; //!< the start, and then each step
};

/*!
 * \brief Follows, from the pilots, how the symbols turn away from the channel estimate.
 *
 * A carrier offset or phase noise turns all carriers alike; a clock offset turns them in
 * proportion to their frequency. Both filters narrow as the SNR falls.
 */
class STBC_API pilot_tracker
{
public:
    explicit pilot_tracker(const frame_layout& layout);

    //! One pilot, summed over the antennas, each in units of its noise.
    struct pilot {
        int frequency; //!< in carriers
        sample match;  //!< what came, times the conjugate of what was expected
        float weight;  //!< the power expected
    };

    //! \param snr the power of a cell, summed over antennas in units of their noise
    //! \param slope the radians a carrier that every symbol has, from the paths' delay
    void start(double snr, double slope);
    //! Takes the pilots of the next symbol. The first is that after the first training.
    void add_symbol(const std::vector<pilot>& pilots);
    //! Improves each symbol's estimates by the symbols after it.
    void smooth();

    //! Of the symbols that were added, counted from 0.
    double phase(std::size_t step) const { return d_phase.value(step); }
    double slope(std::size_t step) const { return d_common_slope + d_slope.value(step); }
    double common_slope() const { return d_common_slope; }

    //! What is left of the carrier offset, in carriers.
    double carrier_offset() const;
    //! Positive when the receiver's clock is the faster.
    double clock_offset_ppm() const;

private:
    //! Radians per carrier that one part in a million adds in each symbol.
    double slope_per_ppm() const;

    const frame_layout& d_layout;
    double d_common_slope = 0;
    ramp_filter d_phase; //!< radians
    ramp_filter d_slope; //!< radians per carrier
};

} // namespace gr::stbc::ofdm
