// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "conditioning.h"
#include "link/frame/frame_layout.h"

#include <optional>

namespace gr::stbc::ofdm {

//! A stretch of samples that repeats as a preamble does.
struct preamble_candidate {
    sample_index start;    //!< to within a period or two
    double carrier_offset; //!< in carriers, modulo 4
    double correlation;    //!< from 0 to 1; SNR / (SNR + 1) for a true preamble
    antenna_set antennas;  //!< the one that showed it, or all together
    //! The rms of each antenna's samples, without their mean; 0 if it is silent.
    std::array<float, link_limits::max_rx> levels;
};

/*!
 * \brief Delay-and-correlate detection, after Schmidl and Cox.
 *
 * Each antenna is searched by itself, so that no other can hide its preamble. The mean of
 * their correlations is searched too, for a preamble that is too weak for any one.
 *
 * The test is a ratio, so an antenna's level does not matter, and means are taken out, so
 * a DC offset does not either. No sum runs on, so one huge sample leaves no trace.
 */
class preamble_detector
{
public:
    preamble_detector(const frame_layout& layout, unsigned num_rx);

    //! Starts again. Two periods before this index must be in the history.
    void restart(sample_index index);

    //! The history must reach this far for the next period.
    sample_index due() const { return d_position + d_period; }

    //! Takes in periods up to \p end, and stops early once it has candidates. They come 3
    //! to 10 periods after their preamble's end, the clearest first.
    //! \returns those, valid until the next call
    span<const preamble_candidate>
    search(const sample_history& history, const notch_filter& notch, sample_index end);

private:
    static constexpr unsigned periods = frame_layout::preamble_periods;
    //! A candidate is the best within this many periods on either side.
    static constexpr unsigned guard = 3;
    static_assert(periods == period_correlator::periods);
    using row = period_correlator::row;

    //! The best window of late, in one antenna or in their mean.
    struct peak {
        preamble_candidate candidate;
        sample ratio;
        double score = 0; //!< 0 if there is none
        unsigned age = 0; //!< in periods
    };

    row weigh_windows() const;
    void test_window(unsigned index);
    void offer(unsigned which, unsigned index, sample ratio, double energy);
    void release_peaks();

    unsigned d_period;
    unsigned d_num_rx;
    float d_chance; //!< the squared correlation that noise seldom passes in one antenna
    sample_index d_position = 0;
    std::vector<period_correlator> d_antennas;
    std::vector<sample> d_filtered;
    unsigned d_held = 0;       //!< the peaks that have a score
    std::vector<peak> d_peaks; //!< of each antenna, and then of their mean
    std::vector<preamble_candidate> d_found;
};

} // namespace gr::stbc::ofdm
