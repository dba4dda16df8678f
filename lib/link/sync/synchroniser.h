// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "delay_profile.h"
#include "preamble_detector.h"

namespace gr::stbc::ofdm {

struct acquisition {
    enum {
        nothing,
        stray,    //!< a clear preamble with no training of ours behind it
        mirrored, //!< a frame with I and Q swapped
        likely,   //!< a frame, if its header passes its check
        certain //!< the training stood so far out that no noise could have passed for it
    } finding;
    sync_estimate sync;
    bool tonal = false; //!< the samples go on repeating where the training should be
};

//! Checks a candidate against the training behind it, and measures timing and offsets.
class synchroniser
{
public:
    synchroniser(const frame_layout& layout, unsigned num_rx);

    //! acquire() reads from this many samples before a candidate's start...
    sample_index samples_before() const
    {
        return 3 * d_layout.fft_len + notch_filter::max_taps;
    }
    //! ...to this many after it, which even the shortest frame has.
    sample_index samples_after() const
    {
        return d_layout.symbol_start(d_layout.ports + 1);
    }

    //! Leaves out those of the \p antennas that do not show the training where the others
    //! do. They may have it elsewhere, and then give a candidate of their own.
    acquisition acquire(const sample_history& history,
                        const preamble_candidate& candidate,
                        const notch_filter& notch,
                        antenna_set antennas);

private:
    //! How well the training fits one guess of the start and the carrier offset.
    struct trial {
        sync_estimate sync;
        delay_cluster cluster{};
        double deviations = 0; //!< by which the cluster's share is above chance
        bool certain = false;
    };

    void measure_dc(const sample_history& history, sync_estimate& sync) const;
    const antenna_streams& preamble(const sample_history& history,
                                    const sync_estimate& sync);
    const antenna_streams& training(const sample_history& history,
                                    const sync_estimate& sync);
    trial weigh_training(const sync_estimate& sync, antenna_set favoured);
    trial find_offset(const sample_history& history,
                      sync_estimate sync,
                      antenna_set favoured,
                      double largest,
                      bool mirrored);

    const frame_layout& d_layout;
    delay_profiler d_profiler;
    std::vector<sample> d_dc_window;
    antenna_streams d_head;
    bool d_tonal = false; //!< of the first training that find_offset() last extracted
};

} // namespace gr::stbc::ofdm
