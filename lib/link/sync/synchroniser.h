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
};

//! Checks a candidate against the training behind it, and measures timing and offsets.
class synchroniser
{
public:
    synchroniser(const frame_layout& layout, unsigned num_rx);

    //! acquire() reads from this many samples before a candidate's start...
    sample_index samples_before() const
    {
        return 2 * d_layout.fft_len + notch_filter::max_taps;
    }
    //! ...to this many after it, which even the shortest frame has.
    sample_index samples_after() const
    {
        return d_layout.symbol_start(d_layout.ports + 1);
    }

    acquisition acquire(const sample_history& history,
                        const preamble_candidate& candidate,
                        const notch_filter& notch);

private:
    struct offset_trial {
        delay_cluster cluster;
        sync_estimate sync;
    };

    sync_estimate with_dc(const sample_history& history, sync_estimate sync) const;
    const antenna_streams&
    extract(const sample_history& history, const sync_estimate& sync, std::size_t length);
    offset_trial find_offset(const sample_history& history,
                             sync_estimate sync,
                             double largest,
                             bool mirrored);

    const frame_layout& d_layout;
    delay_profiler d_profiler;
    std::vector<sample> d_dc_window;
    antenna_streams d_head;
};

} // namespace gr::stbc::ofdm
