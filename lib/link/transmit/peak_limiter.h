// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/common/span.h"
#include "link/frame/samples.h"

namespace gr::stbc::ofdm {

enum class peak_status { within_limit, scaled_down, not_finite };

//! The gain that takes each antenna of a burst of total power 1 this far under full
//! scale.
float backoff_gain(unsigned num_antennas, double backoff_db);

//! Scales a burst by \p gain, or by less if that would clip it, and puts \p padding zeros
//! on each side. A burst that is not finite leaves \p output as it was.
peak_status scale_burst(const antenna_streams& burst,
                        float gain,
                        std::size_t padding,
                        antenna_streams& output);

struct sample_faults {
    std::size_t clipped = 0;
    std::size_t not_finite = 0;
};

//! For a stream, whose level must not jump: scales by \p gain, clips I and Q at the same
//! limit, and gives 0 for a sample that is not finite.
sample_faults scale_and_clip(span<const sample> input, float gain, sample* output);

} // namespace gr::stbc::ofdm
