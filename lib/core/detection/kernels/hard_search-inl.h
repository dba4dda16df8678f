// SPDX-License-Identifier: GPL-3.0-or-later
//
// The search for the ML decision.
#if defined(STBC_HARD_SEARCH_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef STBC_HARD_SEARCH_INL_H
#undef STBC_HARD_SEARCH_INL_H
#else
#define STBC_HARD_SEARCH_INL_H
#endif

#include "spread-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::stbc::simd::HWY_NAMESPACE {

//! The goal of a spread walk.
struct best_leaf {
    static constexpr bool records = false;

    vec cost;
    int_vec path = all_int(0);
    bool found = false;

    HWY_INLINE vec radius() const { return cost; }
    HWY_INLINE vec bound(unsigned /*row*/) const { return cost; }
    HWY_INLINE void take_leaves(const node_vector& leaves)
    {
        cost = hn::MinOfLanes(floats, leaves.cost);
        const mask best = leaves.cost == cost;
        path = all_int(hn::ExtractLane(leaves.path, hn::FindFirstTrue(floats, best)));
        found = true;
    }
};

template <class Groups, class Slicer>
class hard_search final : public part_search
{
public:
    explicit hard_search(const search_input& in)
        : d_part(in.part), d_groups(in.part), d_levels(in.compiled, in.part),
          d_factors(in.factors), d_root(in.centres), d_size(in.part.size),
          d_leaf_nodes(in.part.leaf_nodes),
          d_allowance(allowance<Slicer>(in, descents_in_step)),
          d_memory(2 * d_size + stack_size(d_size)), d_path(d_memory.get()),
          d_centres(d_path + d_size)
    {
        if constexpr (can_spread<Slicer>)
            if (d_allowance > 0)
                d_spread = std::make_unique<spread_type>(in);
    }

    void run(const mask& lanes,
             node_budget& budget,
             const vec& /*margin*/,
             vec* values) override
    {
        const bool tree = d_size > d_groups.rows();
        if (tree)
            walk(lanes, budget, values);
        else
            budget.add(lanes, d_leaf_nodes);
        const vec* centres = tree ? d_centres : d_root;
        const part_factors factors = d_factors;
        const Slicer levels = d_levels;
        d_groups.for_each([&](unsigned, row_group rows) STBC_INLINE_LAMBDA {
            leaf_group<Slicer>{ levels, rows, factors, centres }.decide(values);
        });
    }

private:
    using spread_type = spread_walk<spread_groups<Groups>, Slicer>;
    static constexpr bool two_levels = std::is_same_v<Slicer, slicer<1>>;

    //! Measured on the fgd codes with 16-QAM. A spread walk that starts sooner has too
    //! few nodes to fill its lanes.
    static constexpr unsigned descents_in_step = 16;

    //! Finds the levels of the searched rows, and the centres of the others under them.
    HWY_NOINLINE void walk(const mask& lanes, node_budget& budget, vec* values)
    {
        budget.begin_tree(d_part);
        d_budget = budget.allowing(d_allowance);
        d_best = all(infinity);
        d_values = values;
        const vec start = hn::IfThenElse(lanes, all(0), all(infinity));
        descend(d_size - 1, d_root, d_centres + d_size, start);
        const mask unfinished = budget.settle(d_budget);
        if constexpr (can_spread<Slicer>)
            for_each_lane(unfinished, [&](unsigned lane) STBC_INLINE_LAMBDA {
                finish_alone(lane, budget);
            });
        d_groups.for_each([&](unsigned, row_group rows)
                              STBC_INLINE_LAMBDA { find_centres(rows, values, d_size); });
    }

    HWY_NOINLINE void finish_alone(unsigned lane, node_budget& budget)
    {
        best_leaf best{ all(hn::ExtractLane(d_best, lane)) };
        d_spread->run(lane, budget, best);
        if (best.found)
            keep(only_lane(lane), d_spread->levels_of(best.path), d_size);
    }

    HWY_NOINLINE void descend(unsigned row, const vec* centres, vec* below, vec cost)
    {
        d_budget.poll();
        // Most steps are in the lowest levels. For the fgd codes, four of them are nested
        // loops, with no calls and with every address a constant. At rate 2 with QPSK,
        // which spends as long in the upper levels, so are the other four.
        if constexpr (std::is_same_v<Groups, fgd_groups> && two_levels)
            if (d_size == Groups::rows() + 8)
                return visit_children<8, Groups::rows() + 8>(row, centres, below, cost);
        if constexpr (std::is_same_v<Groups, fgd_groups>)
            if (row == Groups::rows() + 3)
                return visit_children<4>(row, centres, below, cost);
        visit_children<0>(row, centres, below, cost);
    }

    //! Eight loops in one function would take GCC minutes to compile.
    template <unsigned Size>
    HWY_NOINLINE void visit_lowest(const vec* centres, vec* below, vec cost)
    {
        visit_children<4, Size>(0, centres, below, cost);
    }

    //! \tparam Height the levels from this one to the leaves, or 0 for any number
    //! \tparam Size the part's rows, or 0 for any number
    template <unsigned Height, unsigned Size = 0>
    HWY_INLINE void visit_children(unsigned row, const vec* centres, vec* below, vec cost)
    {
        if constexpr (Height > 0)
            row = Groups::rows() + Height - 1;
        const auto levels = d_levels.of(row);
        children child(levels, d_factors, row, centres[row], cost);
        vec next_cost = child.cost();
#pragma GCC unroll 1
        for (unsigned left = levels.count(); left > 0; left--) {
            const mask wanting = next_cost < d_best;
            if (!any(wanting))
                return;
            const mask alive = d_budget.admit(wanting);
            if (!any(alive))
                return;
            cost = hn::IfThenElse(alive, next_cost, all(infinity));
            const vec value = d_path[row] = child.value();
            // Ready before the subtree ends, so that a wrongly guessed branch costs less.
            child.next(alive);
            next_cost = child.cost();
            if (row == d_groups.rows()) {
                visit_leaf(cost, alive, Size > 0 ? Size : d_size);
            } else {
                step_down(d_factors, d_groups.rows(), row, value, centres, below);
                if constexpr (Height == 5)
                    visit_lowest<Size>(below, below + row, cost);
                else if constexpr (Height > 1)
                    visit_children<Height - 1, Size>(row - 1, below, below + row, cost);
                else
                    descend(row - 1, below, below + row, cost);
            }
        }
    }

    HWY_INLINE void find_centres(row_group rows, const vec* path, unsigned size) const
    {
        tree_path{ d_factors, d_root, path, d_groups.rows(), size }.find_centres(
            d_groups, rows, d_centres);
    }

    HWY_INLINE void visit_leaf(vec cost, mask alive, unsigned size)
    {
        d_budget.add(alive, d_leaf_nodes);
        d_groups.for_each([&](unsigned i, row_group rows) STBC_INLINE_LAMBDA {
            if (i > 0 && !any(cost < d_best))
                return;
            find_centres(rows, d_path, size);
            cost = cost +
                   leaf_group<Slicer>{ d_levels, rows, d_factors, d_centres }.least_cost(
                       cost, d_best);
        });
        const mask better = cost < d_best;
        if (!any(better))
            return;
        d_best = hn::IfThenElse(better, cost, d_best);
        keep(better, d_path, size);
        if constexpr (two_levels)
            d_budget.note_radius(d_best);
    }

    HWY_INLINE void keep(mask lanes, const vec* path, unsigned size) const
    {
        vec* values = d_values;
        for (unsigned row = d_groups.rows(); row < size; row++)
            values[row] = hn::IfThenElse(lanes, path[row], values[row]);
    }

    vec d_best;
    node_budget d_budget{ 0 };
    const row_part& d_part;
    const Groups d_groups;
    const Slicer d_levels;
    const part_factors d_factors;
    const vec* const d_root; //!< the centres while all symbols are zero
    const unsigned d_size;
    const unsigned d_leaf_nodes;
    const unsigned d_allowance;
    vec* d_values = nullptr;
    vectors d_memory; //!< the next two, then the searched rows' centres at each level
    vec* const d_path;
    vec* const d_centres; //!< of the rows of groups
    std::unique_ptr<spread_type> d_spread;
};

} // namespace gr::stbc::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
