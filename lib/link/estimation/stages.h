// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <bitset>

namespace gr::stbc::ofdm {

//! What the receiver does beyond the least that can decode a frame. Each can be left out,
//! and tests/link/receive/stages_test.cc measures what that costs.
enum class stage {
    window_tracking,
    gain_tracking,
    antenna_offsets,
    phase_smoothing,
    whitening,
    header_as_training,
    decision_feedback,
    backward_smoothing,
    noise_bursts,
    refinement,
    noisy_carriers,
    symbol_correction,
    expectation_propagation,
    exact_fallback,
    count
};

//! All stages, unless some are taken out.
class stage_set
{
public:
    bool has(stage which) const { return !d_left_out[static_cast<unsigned>(which)]; }
    void remove(stage which) { d_left_out.set(static_cast<unsigned>(which)); }

private:
    std::bitset<static_cast<unsigned>(stage::count)> d_left_out;
};

} // namespace gr::stbc::ofdm
