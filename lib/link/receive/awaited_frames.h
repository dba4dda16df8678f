// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "header_judge.h"
#include "link/sync/burst_marks.h"

#include <deque>

namespace gr::stbc::ofdm {

//! A frame whose header has been read.
struct awaited_frame {
    sighted_frame frame;
    sample_index length;  //!< of the samples that are to come, from its start
    sample_index missing; //!< samples after those, which are taken as zeros

    sample_index end() const
    {
        return frame.alignment.start + frame.alignment.lag() + length;
    }
};

/*!
 * \brief The frames that wait for their last sample.
 *
 * There can be several, since one frame may lie on top of another. An antenna that is
 * late, or tuned far off, finds a frame by itself. The header then tells that it is the
 * same.
 */
class awaited_frames
{
public:
    explicit awaited_frames(const frame_layout& layout) : d_prefix(layout.cp_len) {}

    //! Joins a frame to the one that other antennas have found, if there is one. True
    //! also if that is already complete, so that no packet is delivered twice.
    bool join(const sighted_frame& frame);
    //! \returns the frames that must have broken off for this one to begin
    std::vector<sighted_frame> add(const awaited_frame& next);
    //! Ends each frame with its burst, after which no sample may come for a long time.
    void fit_to(const std::deque<burst_mark>& bursts, unsigned tolerance);

    //! In the order of their ends.
    const std::vector<awaited_frame>& frames() const { return d_frames; }
    void drop_first() { d_frames.erase(d_frames.begin()); }
    void clear();

private:
    struct past_frame {
        header_bytes header;
        antenna_set left_out, strong;
    };

    void sort();

    sample_index d_prefix;
    std::vector<awaited_frame> d_frames;
    std::deque<past_frame> d_past; //!< the latest first
};

} // namespace gr::stbc::ofdm
