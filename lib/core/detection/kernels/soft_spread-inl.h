// SPDX-License-Identifier: GPL-3.0-or-later
//
// The soft search of one hard codeword, with its tree spread over the lanes.
#if defined(STBC_SOFT_SPREAD_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef STBC_SOFT_SPREAD_INL_H
#undef STBC_SOFT_SPREAD_INL_H
#else
#define STBC_SOFT_SPREAD_INL_H
#endif

#include "soft_minima-inl.h"
#include "spread-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::stbc::simd::HWY_NAMESPACE {

//! The goal of a spread walk. Each lane keeps the minima of the leaves that it has had,
//! and the codeword's are the least over the lanes.
template <class Groups, class Slicer, class Minima>
class soft_spread
{
public:
    static constexpr bool records = true;

    HWY_NOINLINE explicit soft_spread(const search_input& in)
        : d_walk(in), d_minima(in, d_walk.factors(), d_walk.levels()),
          d_inner(in.part.inner), d_size(in.part.size), d_bounds(d_size + 1)
    {
    }

    //! Completes one lane of the minima that the walk in step has found.
    HWY_NOINLINE void run(unsigned lane,
                          node_budget& budget,
                          vec* by_bit,
                          const vec* by_label,
                          const vec& cap,
                          const vec& margin)
    {
        spread_lane(&cap, 1, lane, &d_cap);
        spread_lane(&margin, 1, lane, &d_margin);
        d_minima.copy_lane(by_bit, by_label, lane);
        find_reach();
        d_recorded = false;
        d_walk.run(lane, budget, *this);

        const mask own = only_lane(lane);
        const vec* from = d_minima.least(0);
        for (unsigned i = 0, size = d_recorded ? 2 * d_minima.bits() : 0; i < size; i++)
            by_bit[i] = hn::IfThenElse(own, hn::MinOfLanes(floats, from[i]), by_bit[i]);
    }

    HWY_INLINE vec radius() const { return d_cap; }

    HWY_INLINE vec bound(unsigned row) const
    {
        vec above = d_bounds.get()[row];
        if (!any(above < d_cap))
            return d_cap;
        for (; row < d_size; row++)
            above = with_label(
                d_minima.least(row), d_minima.bits_of(row), d_minima.label(row), above);
        return hn::Min(d_cap, above);
    }

    HWY_INLINE void take_leaves(const node_vector& leaves)
    {
        const vec best = hn::MinOfLanes(floats, leaves.cost);
        d_cap = hn::Min(d_cap, clipping_metric(best, d_margin));
    }

    HWY_NOINLINE void record(const node_vector& leaves)
    {
        d_minima.weigh_leaf(d_walk.centres(), all(0), all(infinity));
        d_minima.add_leaf(d_walk.centres(), leaves.cost);
        for (unsigned row = d_inner; row < d_size; row++)
            lower_minima(d_minima.least(row),
                         d_minima.bits_of(row),
                         d_minima.label(row),
                         leaves.cost);
        find_reach();
        d_recorded = true;
    }

private:
    //! Merges the lanes' minima, as far as bound() will read them.
    HWY_NOINLINE void find_reach() const
    {
        vec greatest = all(0);
        vec* least = d_minima.least(0);
        for (const vec* end = d_minima.least(d_inner);
             least < end && any(greatest < d_cap);
             least++)
            if (hn::AllTrue(floats, *least > greatest))
                greatest = hn::MinOfLanes(floats, *least);

        const bool matters = any(greatest < d_cap);
        vec* bounds = d_bounds.get();
        for (unsigned row = d_inner; row < d_size; row++) {
            bounds[row] = greatest;
            for (const vec* end = d_minima.least(row + 1); matters && least < end;
                 least++) {
                *least = hn::MinOfLanes(floats, *least);
                greatest = hn::Max(greatest, *least);
            }
        }
        bounds[d_size] = greatest;
    }

    vec d_margin;
    vec d_cap; //!< the best metric and the margin
    spread_walk<Groups, Slicer> d_walk;
    const soft_minima<Groups, Slicer, Minima> d_minima;
    const unsigned d_inner;
    const unsigned d_size;
    vectors d_bounds; //!< the greatest of the minima over the rows under each row
    bool d_recorded = false;
};

} // namespace gr::stbc::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
