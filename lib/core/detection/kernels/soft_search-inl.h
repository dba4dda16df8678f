// SPDX-License-Identifier: GPL-3.0-or-later
//
// The search for max-log LLRs: one walk finds the least metric with each bit at 0 and
// at 1. A subtree is left out when it can lower none of those that it holds codewords
// for.
#if defined(STBC_SOFT_SEARCH_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef STBC_SOFT_SEARCH_INL_H
#undef STBC_SOFT_SEARCH_INL_H
#else
#define STBC_SOFT_SEARCH_INL_H
#endif

#include "soft_spread-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::stbc::simd::HWY_NAMESPACE {

template <class Groups, class Slicer, class Minima>
class soft_search final : public part_search
{
public:
    explicit soft_search(const search_input& in)
        : d_groups(in.part), d_levels(in.compiled, in.part), d_part(in.part),
          d_factors(in.factors), d_centres(in.centres),
          d_memory(2 * d_part.size + 1 + stack_size(d_part.size)), d_path(d_memory.get()),
          d_bounds(d_path + d_part.size), d_minima(in, in.factors, d_path),
          d_allowance(allowance<Slicer>(in, descents_in_step))
    {
        if constexpr (can_spread<Slicer>)
            if (d_allowance > 0)
                d_spread = std::make_unique<spread_type>(in);
    }

    void run(const mask& lanes,
             node_budget& budget,
             const vec& margin,
             vec* differences) override
    {
        d_minima.clear();
        std::fill(d_bounds + d_part.inner, d_bounds + d_part.size + 1, all(infinity));
        d_margin = margin;
        d_cap = all(infinity);

        const vec start = hn::IfThenElse(lanes, all(0), all(infinity));
        if (d_part.depth == 0) {
            budget.add(lanes, d_part.leaf_nodes);
            visit_leaf(d_centres, start, all(0));
        } else {
            walk(start, budget);
        }
        const vec* least = d_minima.least(0);
        for (unsigned bit = 0, bits = d_minima.bits(); bit < bits; bit++)
            differences[bit] = least[2 * bit] - least[2 * bit + 1];
    }

private:
    using spread_type = soft_spread<spread_groups<Groups>, Slicer, Minima>;

    //! With LLRs clipped at 8, rate 2 measured alike from 6 to 60.
    static constexpr unsigned descents_in_step = 60;

    HWY_NOINLINE void walk(const vec& start, node_budget& budget)
    {
        budget.begin_tree(d_part);
        d_budget = budget.allowing(d_allowance);
        descend(d_part.size - 1, d_centres, d_bounds + d_part.size + 1, start, all(0));
        const mask unfinished = budget.settle(d_budget);
        if constexpr (can_spread<Slicer>)
            for_each_lane(unfinished, [&](unsigned lane) STBC_INLINE_LAMBDA {
                d_spread->run(lane,
                              budget,
                              d_minima.least(0),
                              d_minima.by_label(),
                              d_cap,
                              d_margin);
            });
    }

    /*!
     * \param above the greatest of the least metrics for the bits that the path has set
     * \return the least metric that was found under the node
     */
    HWY_NOINLINE vec
    descend(unsigned row, const vec* centres, vec* below, vec cost, vec above)
    {
        d_budget.poll();
        // As in the hard search. LLRs of QPSK and 16-QAM spend most of their time here.
        if constexpr (std::is_same_v<Groups, fgd_groups> &&
                      !std::is_same_v<Slicer, slicer<0>>)
            if (row == Groups::rows() + 3)
                return visit_children<4>(row, centres, below, cost, above);
        return visit_children<0>(row, centres, below, cost, above);
    }

    //! \tparam Height the levels from this one to the leaves, or 0 for any number
    template <unsigned Height>
    HWY_INLINE vec
    visit_children(unsigned row, const vec* centres, vec* below, vec cost, vec above)
    {
        if constexpr (Height > 0)
            row = Groups::rows() + Height - 1;
        vec* const least = d_minima.least(row);
        const unsigned bits = d_minima.bits_of(row);
        vec found = all(infinity);
        const auto levels = d_levels.of(row);
        children child(levels, d_factors, row, centres[row], cost);
#pragma GCC unroll 1
        for (unsigned left = levels.count(); left > 0; left--) {
            cost = child.cost();
            // Later children cost more, but may set other bits.
            const mask going_on = cost < bound(above, row + 1);
            if (!any(going_on))
                break;

            d_path[row] = child.value();
            const int_vec own = d_minima.label(row);
            const vec with_own = with_label(least, bits, own, above);

            const mask alive =
                d_budget.admit(hn::And(going_on, cost < bound(with_own, row)));
            if (any(alive)) {
                cost = hn::IfThenElse(alive, cost, all(infinity));
                step_down(d_factors, d_groups.rows(), row, child.value(), centres, below);
                step_down_groups(row, child.value(), centres, below);
                vec metric;
                if constexpr (Height > 1) {
                    metric = visit_children<Height - 1>(
                        row - 1, below, below + row, cost, with_own);
                } else if (row == d_groups.rows()) {
                    d_budget.add(alive, d_part.leaf_nodes);
                    metric = visit_leaf(below, cost, with_own);
                } else {
                    metric = descend(row - 1, below, below + row, cost, with_own);
                }
                d_bounds[row + 1] =
                    hn::Max(d_bounds[row], lower_minima(least, bits, own, metric));
                found = hn::Min(found, metric);
                above = hn::Min(above, metric);
            }
            child.next(going_on);
        }
        return found;
    }

    HWY_INLINE void
    step_down_groups(unsigned row, vec value, const vec* centres, vec* below) const
    {
        const vec* entries = &d_factors.at(row, 0);
        for (unsigned k = 0, rows = d_groups.rows(); k < rows; k++)
            below[k] = hn::NegMulAdd(entries[k], value, centres[k]);
    }

    HWY_INLINE vec bound(vec above, unsigned row) const
    {
        return hn::Min(d_cap, hn::Max(above, d_bounds[row]));
    }

    HWY_NOINLINE vec visit_leaf(const vec* centres, vec cost, vec above)
    {
        const vec limit = bound(above, d_groups.rows());
        cost = d_minima.weigh_leaf(centres, cost, limit);
        const mask useful = cost < limit;
        if (!any(useful))
            return all(infinity);

        cost = hn::IfThenElse(useful, cost, all(infinity));
        d_cap = hn::Min(d_cap, clipping_metric(cost, d_margin));
        if constexpr (std::is_same_v<Slicer, slicer<1>>)
            d_budget.note_radius(d_cap);
        d_bounds[d_groups.rows()] = d_minima.add_leaf(centres, cost);
        return cost;
    }

    vec d_margin;
    vec d_cap; //!< the best metric and the margin
    node_budget d_budget{ 0 };
    const Groups d_groups;
    const Slicer d_levels;
    const row_part& d_part;
    const part_factors d_factors;
    const vec* const d_centres;
    vectors d_memory; //!< the next two, then the centres at each level
    vec* const d_path;
    vec* const d_bounds; //!< the greatest of the minima over the rows under each row
    const soft_minima<Groups, Slicer, Minima> d_minima;
    std::unique_ptr<spread_type> d_spread;
    const unsigned d_allowance;
};

} // namespace gr::stbc::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
