// SPDX-License-Identifier: GPL-3.0-or-later
//
// Max-log BCJR with a window of the trellis in each lane. Metrics are costs: a branch
// pays the size of each LLR whose sign it contradicts, and sums saturate at 255.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "link/fec/bcjr_kernel.cc"
#include <hwy/foreach_target.h>

#include "convolutional_codec.h"

#include <hwy/highway.h>

#include <memory>

HWY_BEFORE_NAMESPACE();
namespace gr::stbc::ofdm::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<std::uint8_t, widest_vector> costs;
constexpr hn::RebindToSigned<decltype(costs)> softs;
using cost = hn::Vec<decltype(costs)>;
constexpr unsigned half = num_states / 2;

// States j and j + 32 lead to 2j and 2j + 1: a butterfly. Its straight branches, j to 2j
// and j + 32 to 2j + 1, carry one pair of bits, and its crossed ones the complement.
// These are the eight butterflies for each pair 2A + B on the straight branches.
constexpr auto butterflies = [] {
    std::array<std::array<std::uint8_t, half / 4>, 4> lists{};
    std::array<unsigned, 4> sizes{};
    for (unsigned j = 0; j < half; j++) {
        const unsigned pair = 2 * branch_outputs[2 * j][0] + branch_outputs[2 * j][1];
        lists[pair][sizes[pair]++] = j;
    }
    return lists;
}();

HWY_INLINE cost plus(cost a, cost b) { return hn::SaturatedAdd(a, b); }

//! What each value of the two coded bits costs at one step.
struct step_costs {
    HWY_INLINE step_costs(const soft_bit* llrs, std::size_t stride)
    {
        for (unsigned bit = 0; bit < 2; bit++) {
            const auto llr = hn::LoadU(softs, llrs + bit * stride);
            const auto zero = hn::Max(llr, hn::Zero(softs));
            of[bit][0] = hn::BitCast(costs, zero);
            of[bit][1] = hn::BitCast(costs, zero - llr);
        }
    }
    HWY_INLINE cost pair(unsigned bits) const
    {
        return plus(of[0][bits / 2], of[1][bits % 2]);
    }

    cost of[2][2];
};

HWY_INLINE void normalise(cost* HWY_RESTRICT metrics)
{
    cost even = metrics[0], odd = metrics[1];
#pragma GCC unroll 4
    for (unsigned state = 2; state < num_states; state += 2) {
        even = hn::Min(even, metrics[state]);
        odd = hn::Min(odd, metrics[state + 1]);
    }
    const cost floor = hn::Min(even, odd);
#pragma GCC unroll 8
    for (unsigned state = 0; state < num_states; state++)
        metrics[state] = metrics[state] - floor;
}

HWY_NOINLINE void step_forward(const soft_bit* llrs,
                               std::size_t stride,
                               const cost* HWY_RESTRICT from,
                               cost* HWY_RESTRICT to)
{
    const step_costs step(llrs, stride);
#pragma GCC unroll 4
    for (unsigned pair = 0; pair < 4; pair++) {
        const cost straight = step.pair(pair), crossed = step.pair(3 - pair);
#pragma GCC unroll 8
        for (const unsigned j : butterflies[pair]) {
            const cost low = from[j], high = from[j + half];
            to[2 * j] = hn::Min(plus(low, straight), plus(high, crossed));
            to[2 * j + 1] = hn::Min(plus(low, crossed), plus(high, straight));
        }
    }
}

//! \tparam Outputs also find best[u][2A + B]: the cheapest path through a branch with
//!         that data bit and those coded bits, without the cost of the branch itself
template <bool Outputs>
HWY_INLINE void step_back(const step_costs& step,
                          const cost* HWY_RESTRICT from,
                          cost* HWY_RESTRICT to,
                          const cost* HWY_RESTRICT forward,
                          cost (*best)[4])
{
#pragma GCC unroll 4
    for (unsigned pair = 0; pair < 4; pair++) {
        const cost straight = step.pair(pair), crossed = step.pair(3 - pair);
#pragma GCC unroll 8
        for (const unsigned j : butterflies[pair]) {
            const cost even = from[2 * j], odd = from[2 * j + 1];
            to[j] = hn::Min(plus(even, straight), plus(odd, crossed));
            to[j + half] = hn::Min(plus(even, crossed), plus(odd, straight));
            if constexpr (Outputs) {
                best[0][pair] = hn::Min(best[0][pair], plus(forward[j], even));
                best[1][3 - pair] = hn::Min(best[1][3 - pair], plus(forward[j], odd));
                best[0][3 - pair] =
                    hn::Min(best[0][3 - pair], plus(forward[j + half], even));
                best[1][pair] = hn::Min(best[1][pair], plus(forward[j + half], odd));
            }
        }
    }
}

HWY_INLINE void store_llr(cost zero, cost one, soft_bit* to)
{
    const cost most = hn::Set(costs, 127);
    const cost llr = hn::Min(hn::SaturatedSub(zero, one), most) -
                     hn::Min(hn::SaturatedSub(one, zero), most);
    hn::StoreU(hn::BitCast(softs, llr), softs, to);
}

//! Stores the extrinsic LLRs of a step, and gives all ones where its data bit is 1.
HWY_INLINE cost decide(const step_costs& step,
                       const cost (*best)[4],
                       soft_bit* extrinsic,
                       std::size_t stride)
{
    cost either[4];
    cost data[2] = { hn::Set(costs, 255), hn::Set(costs, 255) };
    for (unsigned pair = 0; pair < 4; pair++) {
        either[pair] = hn::Min(best[0][pair], best[1][pair]);
        for (unsigned u = 0; u < 2; u++)
            data[u] = hn::Min(data[u], plus(best[u][pair], step.pair(pair)));
    }
    const auto& [a, b] = step.of;
    store_llr(hn::Min(plus(either[0], b[0]), plus(either[1], b[1])),
              hn::Min(plus(either[2], b[0]), plus(either[3], b[1])),
              extrinsic);
    store_llr(hn::Min(plus(either[0], a[0]), plus(either[2], a[1])),
              hn::Min(plus(either[1], a[0]), plus(either[3], a[1])),
              extrinsic + stride);
    return hn::Not(hn::VecFromMask(costs, hn::Min(data[0], data[1]) == data[0]));
}

//! The steps of one byte. The metrics are brought back to a least of 0 after each.
constexpr unsigned run = 8;

HWY_INLINE void
run_forward(const soft_bit* llrs, std::size_t stride, const cost* from, cost* to)
{
    cost between[2][num_states];
    for (unsigned t = 0; t < run; t++)
        step_forward(llrs + 2 * t * stride,
                     stride,
                     t == 0 ? from : between[t % 2],
                     t + 1 == run ? to : between[(t + 1) % 2]);
    normalise(to);
}

//! Takes the backward metrics through a run, and gives its byte.
HWY_NOINLINE cost run_back(const soft_bit* llrs,
                           std::size_t stride,
                           const cost* checkpoint,
                           cost (*backward)[num_states],
                           soft_bit* extrinsic)
{
    cost forward[run - 1][num_states];
    for (unsigned t = 0; t + 1 < run; t++)
        step_forward(llrs + 2 * t * stride,
                     stride,
                     t == 0 ? checkpoint : forward[t - 1],
                     forward[t]);

    cost byte = hn::Zero(costs);
    for (unsigned t = run; t-- > 0;) {
        const step_costs step(llrs + 2 * t * stride, stride);
        cost best[2][4];
        for (unsigned pair = 0; pair < 4; pair++)
            best[0][pair] = best[1][pair] = hn::Set(costs, 255);
        step_back<true>(step,
                        backward[(t + 1) % 2],
                        backward[t % 2],
                        t == 0 ? checkpoint : forward[t - 1],
                        best);
        const cost ones = decide(step, best, extrinsic + 2 * t * stride, stride);
        byte = hn::Or(byte, hn::And(ones, hn::Set(costs, 0x80 >> t)));
    }
    normalise(backward[0]);
    return byte;
}

/*!
 * \brief One vector of windows. The neighbours of a window are a lane to either side.
 *
 * The forward metrics are kept only at the start of each run, and worked out again on the
 * way back. That is quicker than keeping them all, since they would not fit the cache.
 */
void decode_windows(const trellis_windows& shape,
                    const soft_bit* inputs,
                    soft_bit* extrinsic,
                    std::uint8_t* decisions,
                    cost* checkpoints)
{
    const std::size_t stride = shape.stride;
    const std::size_t length = shape.length;
    const auto checkpoint = [&](std::size_t t) {
        return checkpoints + t / run * num_states;
    };

    std::fill_n(checkpoints, num_states, hn::Zero(costs));
    for (std::size_t t = length - shape.run_in; t < length; t += run)
        run_forward(inputs + 2 * t * stride - 1, stride, checkpoints, checkpoints);
    for (std::size_t t = 0; t + run < length; t += run)
        run_forward(inputs + 2 * t * stride, stride, checkpoint(t), checkpoint(t + run));

    cost backward[2][num_states];
    std::fill_n(backward[0], num_states, hn::Zero(costs));
    for (std::size_t t = shape.run_in; t-- > 0;) {
        step_back<false>({ inputs + 2 * t * stride + 1, stride },
                         backward[(t + 1) % 2],
                         backward[t % 2],
                         nullptr,
                         nullptr);
        if (t % run == 0)
            normalise(backward[0]);
    }
    for (std::size_t t = length; t > 0;) {
        t -= run;
        const cost byte = run_back(inputs + 2 * t * stride,
                                   stride,
                                   checkpoint(t),
                                   backward,
                                   extrinsic + 2 * t * stride);
        hn::StoreU(byte, costs, decisions + t / run * stride);
    }
}

void bcjr_lanes(const trellis_windows& shape,
                const soft_bit* inputs,
                soft_bit* extrinsic,
                std::uint8_t* decisions,
                std::uint8_t* metrics)
{
    void* aligned = metrics;
    std::size_t room = 2 * widest_vector;
    auto* forward = static_cast<cost*>(std::align(widest_vector, 1, aligned, room));
    for (unsigned first = 0; first < shape.count; first += hn::Lanes(costs))
        decode_windows(
            shape, inputs + 1 + first, extrinsic + 1 + first, decisions + first, forward);
}

} // namespace gr::stbc::ofdm::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::stbc::ofdm {

const simd::variants<bcjr_kernel>& bcjr_kernels()
{
    static const auto usable = STBC_VARIANTS(bcjr_kernel, bcjr_lanes);
    return usable;
}

} // namespace gr::stbc::ofdm
#endif
