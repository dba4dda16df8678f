// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/frame/samples.h"

namespace gr::stbc::ofdm {

//! A burst that the input has announced.
struct burst_mark {
    sample_index start;
    sample_index length;

    //! The samples of a frame that lie beyond this burst, if that is short by up to 1000
    //! ppm and starts within \p tolerance of the frame. \param doubt how far the
    //! frame's length may be wrong, as where it includes a late antenna's measured lag
    sample_index shortfall(sample_index frame_start,
                           sample_index frame_len,
                           sample_index doubt,
                           unsigned tolerance) const
    {
        const sample_index lost = frame_len - length, late = start - frame_start;
        const bool fits = std::abs(late) <= tolerance && lost + doubt > 0 &&
                          lost - doubt <= frame_len / 1000 + 1;
        return fits ? std::clamp<sample_index>(lost - late, 0, lost + doubt) : 0;
    }
};

} // namespace gr::stbc::ofdm
