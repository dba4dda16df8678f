// SPDX-License-Identifier: GPL-3.0-or-later
#include "schedule.h"

#include <algorithm>
#include <limits>

namespace gr::stbc::ofdm {

namespace {

// These were measured where a tenth of the packets of rate-2 16-QAM is lost, on the
// channel of docs/link.md.

//! A pass that leaves this share of the entropy has stalled. With 0.8, one packet in a
//! hundred is given up too soon. With 1, no more arrive, and frames take 2% more passes.
constexpr float stalled_share = 0.93F;
//! The channel is estimated again whenever the entropy has fallen to this share, at first
//! of one bit. Doing so from the first pass on, and at 2/3, delivers no more. Never doing
//! so loses six packets in a hundred more.
constexpr float refining_share = 0.45F;
//! After a pass that leaves only this share, the next mostly succeeds with the channel as
//! it is. Putting the estimate off saves 2% to 7% of the time and loses no packet, if
//! there are passes to spare. At 0.35 it saves less.
constexpr float plunging_share = 0.2F;
//! The LDPC decoder's entropy falls slowly until it nearly succeeds. Of 400 packets of
//! rate-3/2 16-QAM at 7 dB, these deliver about 350, and 0.93 and 2/3 about 335.
constexpr float ldpc_stalled_share = 0.98F;
constexpr float ldpc_refining_share = 0.9F;

//! What the passes since the last exact one have achieved.
struct convergence {
    bool exact_tried = false;
    bool stalled = false;
    float least_entropy = std::numeric_limits<float>::max();
    bool refined = false;
    float refined_at = 1; //!< the entropy when the channel was last estimated

    convergence(const std::vector<failed_pass>& passes, float stalling)
    {
        for (std::size_t i = 0; i < passes.size(); i++) {
            if (passes[i].kind == pass_kind::exact) {
                exact_tried = true;
                least_entropy = std::numeric_limits<float>::max();
                refined_at = 1;
                refined = false;
            } else if (passes[i].kind == pass_kind::refined) {
                refined = true;
                refined_at = passes[i - 1].entropy;
            }
            stalled = passes[i].entropy >= stalling * least_entropy;
            least_entropy = std::min(least_entropy, passes[i].entropy);
        }
    }
};

} // namespace

pass_kind next_pass(const frame_progress& progress)
{
    const auto& [max_passes, has_fec, passes, margin, copies_differ, ldpc] = progress;
    if (passes.empty())
        return max_passes == 1 ? pass_kind::exact
               : has_fec       ? pass_kind::linear
                               : pass_kind::hard_decisions;
    if (passes.size() >= max_passes || margin == capacity_margin::none)
        return pass_kind::none;

    const convergence so_far(passes, ldpc ? ldpc_stalled_share : stalled_share);
    const bool exact_may_help = margin == capacity_margin::ample && !so_far.exact_tried;
    // Without FEC, LLRs help only the few bits that are repeated to fill the last block.
    if (!has_fec)
        return exact_may_help && copies_differ ? pass_kind::exact : pass_kind::none;
    // The channel's estimate may be what holds the frame back.
    const bool last = passes.size() + 1 == max_passes;
    if (so_far.stalled && !so_far.refined && !(last && exact_may_help))
        return pass_kind::refined;
    // A linear detector can fail where the channel is nearly singular, though ML would
    // not.
    if (exact_may_help && (so_far.stalled || last))
        return pass_kind::exact;
    if (so_far.stalled)
        return pass_kind::none;
    const float before = passes.size() > 1 ? passes.end()[-2].entropy : 1;
    if (passes.back().entropy < plunging_share * before && passes.size() + 3 < max_passes)
        return pass_kind::linear;
    const float refining = ldpc ? ldpc_refining_share : refining_share;
    return passes.back().entropy < refining * so_far.refined_at ? pass_kind::refined
                                                                : pass_kind::linear;
}

} // namespace gr::stbc::ofdm
