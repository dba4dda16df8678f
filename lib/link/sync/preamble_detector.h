// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/frame/frame_layout.h"
#include "sample_kernels.h"

#include <optional>

namespace gr::stbc::ofdm {

//! A stretch of samples that repeats as a preamble does.
struct preamble_candidate {
    sample_index start;    //!< to within a period or two
    double carrier_offset; //!< in carriers, modulo 4
    double correlation;    //!< from 0 to 1; SNR / (SNR + 1) for a true preamble
    double level;          //!< the rms of its samples, without their mean
};

/*!
 * \brief Delay-and-correlate detection, after Schmidl and Cox, summed over the antennas.
 *
 * The test is a ratio, so the input's level does not matter, and means are taken out, so
 * a DC offset does not either. No sum runs on, so one huge sample leaves no trace.
 */
class preamble_detector
{
public:
    preamble_detector(const frame_layout& layout, unsigned num_rx);

    //! Starts again. Two periods before this index must be in the history.
    void restart(sample_index index);

    //! The history must reach this far for the next step.
    sample_index due() const { return d_position + d_period; }

    //! Takes in one period. A candidate comes a few periods after its preamble's end.
    std::optional<preamble_candidate> step(const sample_history& history,
                                           const notch_filter& notch);

private:
    static constexpr unsigned periods = frame_layout::preamble_periods;
    //! A candidate is the best within this many periods on either side.
    static constexpr unsigned guard = 3;

    std::optional<preamble_candidate> test_window();

    unsigned d_period;
    double d_threshold;
    sample_index d_position = 0;
    float d_mean_scale; //!< takes a total to a value whose power is the mean's energy
    unsigned d_num_rx;
    unsigned d_newest = 0; //!< in the ring of sums
    std::array<period_sums, periods> d_sums{};
    std::vector<sample> d_filtered; //!< two periods of each antenna
    std::optional<preamble_candidate> d_best;
    unsigned d_best_age = 0;
    unsigned d_untested = 0; //!< windows to pass over
};

} // namespace gr::stbc::ofdm
