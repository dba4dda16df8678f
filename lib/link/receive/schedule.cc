// SPDX-License-Identifier: GPL-3.0-or-later
#include "schedule.h"

#include <algorithm>
#include <limits>

namespace gr::stbc::ofdm {

namespace {

// These were measured where a tenth of 500 packets of rate-2 16-QAM is lost, on the
// channel of docs/link.md. As they stand, 451 arrive, in 3.74 passes a frame.

//! A pass that leaves this share of the entropy has stalled. With 0.8, 447 arrive. With
//! 1, no more do, and a frame takes 3.83 passes.
constexpr float stalled_share = 0.93F;
//! The channel is estimated again once the entropy has fallen to this share. With 1/3,
//! 446 arrive, with 1, 449, and with no new estimates, 420.
constexpr float refining_share = 2 / 3.0F;

//! What the passes since the last exact one have achieved.
struct convergence {
    bool exact_tried = false;
    bool stalled = false;
    float least_entropy = std::numeric_limits<float>::max();
    float refined_at = least_entropy; //!< the entropy when the channel was last estimated

    explicit convergence(const std::vector<failed_pass>& passes)
    {
        for (std::size_t i = 0; i < passes.size(); i++) {
            if (passes[i].kind == pass_kind::exact) {
                exact_tried = true;
                least_entropy = refined_at = std::numeric_limits<float>::max();
            } else if (passes[i].kind == pass_kind::refined) {
                refined_at = passes[i - 1].entropy;
            }
            stalled = passes[i].entropy >= stalled_share * least_entropy;
            least_entropy = std::min(least_entropy, passes[i].entropy);
        }
    }
};

} // namespace

pass_kind next_pass(const frame_progress& progress)
{
    const auto& [max_passes, has_fec, passes, margin, copies_differ] = progress;
    if (passes.empty())
        return max_passes == 1 ? pass_kind::exact
               : has_fec       ? pass_kind::linear
                               : pass_kind::hard_decisions;
    if (passes.size() >= max_passes || margin == capacity_margin::none)
        return pass_kind::none;

    const convergence so_far(passes);
    const bool exact_may_help = margin == capacity_margin::ample && !so_far.exact_tried;
    // Without FEC, LLRs help only the few bits that are repeated to fill the last block.
    if (!has_fec)
        return exact_may_help && copies_differ ? pass_kind::exact : pass_kind::none;
    // A linear detector can fail where the channel is nearly singular, though ML would
    // not.
    if (exact_may_help && (so_far.stalled || passes.size() + 1 == max_passes))
        return pass_kind::exact;
    if (so_far.stalled)
        return pass_kind::none;
    return passes.back().entropy < refining_share * so_far.refined_at ? pass_kind::refined
                                                                      : pass_kind::linear;
}

} // namespace gr::stbc::ofdm
