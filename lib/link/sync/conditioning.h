// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/common/span.h"
#include "sample_kernels.h"

// What is done to each antenna's samples: as they arrive, and once a frame is found in
// them.
namespace gr::stbc::ofdm {

//! Samples of a frame at unit level stay in this range, so that nothing after overflows.
inline constexpr part_range frame_range{ 1e-12F, 1e5F };

//! Where a frame lies in the received stream, and what the radios have done to it.
struct sync_estimate {
    //! A little before the first path, so that every path falls within the prefix.
    sample_index start = 0;
    double delay = 0;          //!< samples from there to the centre of the paths
    double carrier_offset = 0; //!< in carriers
    double level = 1;          //!< rms
    std::array<sample, link_limits::max_rx> dc{};
    double echo = 0; //!< the power of the paths outside the prefix, over that inside
    notch_filter notch;
};

//! Appends \p count samples of each antenna. NaN, infinite and vanishing values become 0.
void condition_input(span<const sample* const> antennas,
                     std::size_t count,
                     sample_history& history);

//! Fills \p frame with that many samples from the start, at unit level and with the
//! interference and the carrier and DC offsets removed.
void extract_frame(const sample_history& history,
                   const sync_estimate& sync,
                   unsigned fft_len,
                   std::size_t length,
                   antenna_streams& frame);

} // namespace gr::stbc::ofdm
