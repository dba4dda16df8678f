// SPDX-License-Identifier: GPL-3.0-or-later
//
// The hard and the soft search over complex symbols, for a constellation that is no grid.
// They walk the tree as tree-inl.h describes, with a point in place of a level.
#if defined(STBC_POINT_SEARCH_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef STBC_POINT_SEARCH_INL_H
#undef STBC_POINT_SEARCH_INL_H
#else
#define STBC_POINT_SEARCH_INL_H
#endif

#include "bit_minima-inl.h"
#include "point_leaf-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::stbc::simd::HWY_NAMESPACE {

//! The points of one symbol, cheapest first. They have no order to zigzag through, so all
//! costs are computed, and each step takes the least that is left.
class point_children
{
public:
    //! \param costs room for a vector for each point
    HWY_INLINE point_children(const point_table& points,
                              const symbol_metric& metric,
                              vec ridge,
                              vec parent,
                              vec* costs)
        : d_points(points), d_costs(costs), d_number(all_int(-1))
    {
        // The ridge added r |v|^2. The slack makes that a constant.
        for (unsigned k = 0; k < points.count; k++)
            costs[k] =
                metric(points, k) + hn::MulAdd(ridge, all(points.slack[k]), parent);
    }

    //! Moves to the next child and returns its cost, which is infinite after the last.
    HWY_INLINE vec next()
    {
        const int_vec taken = d_number;
        vec least = all(infinity);
        int_vec number = all_int(0);
        d_number = number;
        for (unsigned k = 0; k < d_points.count; k++, number = number + all_int(1)) {
            d_costs[k] = hn::IfThenElse(
                hn::RebindMask(floats, number == taken), all(infinity), d_costs[k]);
            d_number = hn::IfThenElse(
                hn::RebindMask(ints, d_costs[k] < least), number, d_number);
            least = hn::Min(least, d_costs[k]);
        }
        return least;
    }

    HWY_INLINE int_vec number() const { return d_number; }

    HWY_INLINE void
    step_down(const part_factors& f, unsigned row, const vec* centres, vec* below) const
    {
        const vec i = hn::GatherIndex(floats, d_points.i, d_number);
        const vec q = hn::GatherIndex(floats, d_points.q, d_number);
        cancel_symbol(f, 0, row, i, q, centres, below);
    }

private:
    const point_table& d_points;
    vec* d_costs;
    int_vec d_number;
};

//! What the two searches share.
class point_search : public part_search
{
protected:
    explicit point_search(const search_input& in)
        : d_in(in), d_part(in.part), d_groups(in), d_stack(d_part.depth * d_part.size),
          d_costs(d_part.depth * d_groups.points().count)
    {
    }

    HWY_INLINE unsigned level_of(unsigned row) const { return (row - d_part.inner) / 2; }
    HWY_INLINE vec* centres_below(unsigned row) const
    {
        return d_stack.get() + level_of(row) * d_part.size;
    }

    HWY_INLINE point_children children_of(unsigned row,
                                          const vec* centres,
                                          vec cost) const
    {
        const point_table& points = d_groups.points();
        return { points,
                 d_groups.metric(row, centres),
                 d_in.factors.ridge_of(row),
                 cost,
                 d_costs.get() + level_of(row) * points.count };
    }

    const search_input d_in;
    const row_part& d_part;
    const point_groups d_groups;

private:
    vectors d_stack;
    vectors d_costs;
};

class hard_point_search final : public point_search
{
public:
    explicit hard_point_search(const search_input& in)
        : point_search(in), d_kept(in.part.size)
    {
    }

    void run(const mask& lanes,
             node_budget& budget,
             const vec& /*margin*/,
             vec* numbers) override
    {
        const bool tree = d_part.depth > 0;
        if (tree) {
            budget.begin_tree(d_part);
            d_best = all(infinity);
            const vec start = hn::IfThenElse(lanes, all(0), all(infinity));
            descend(d_part.size - 2, d_in.centres, start, budget, numbers);
        } else {
            budget.add(lanes, d_part.leaf_nodes);
        }
        for (const row_group rows : d_part.groups)
            d_groups.decide(rows, tree ? d_kept.get() : d_in.centres, numbers);
    }

private:
    HWY_NOINLINE void
    descend(unsigned row, const vec* centres, vec cost, node_budget& budget, vec* numbers)
    {
        point_children child = children_of(row, centres, cost);
        vec* below = centres_below(row);
        for (;;) {
            budget.poll();
            cost = child.next();
            const mask alive = budget.admit(cost < d_best);
            if (!any(alive))
                return;
            cost = hn::IfThenElse(alive, cost, all(infinity));
            d_kept.get()[row] = hn::ConvertTo(floats, child.number());
            child.step_down(d_in.factors, row, centres, below);
            if (row == d_part.inner) {
                budget.add(alive, d_part.leaf_nodes);
                visit_leaf(below, cost, numbers);
            } else {
                descend(row - 2, below, cost, budget, numbers);
            }
        }
    }

    void visit_leaf(const vec* centres, vec cost, vec* numbers)
    {
        for (const row_group rows : d_part.groups) {
            const vec room = hn::IfThenElseZero(cost < d_best, d_best - cost);
            cost = cost + d_groups.least_cost(rows, centres, room);
        }
        const mask better = cost < d_best;
        d_best = hn::Min(d_best, cost);
        vec* kept = d_kept.get();
        for (unsigned row = 0; row < d_part.inner; row++)
            kept[row] = hn::IfThenElse(better, centres[row], kept[row]);
        for (unsigned row = d_part.inner; row < d_part.size; row += 2)
            numbers[row] = hn::IfThenElse(better, kept[row], numbers[row]);
    }

    vec d_best;
    //! For the rows of groups, the best leaf's centres; for the others, the present path.
    vectors d_kept;
};

//! The search of soft_search-inl.h. A point's number is its label.
class soft_point_search final : public point_search
{
public:
    explicit soft_point_search(const search_input& in)
        : point_search(in), d_bits(in.compiled.symbols.bits),
          d_by_point(in.part.inner / 2 << d_bits), d_by_bit(in.part.size * d_bits),
          d_bounds(in.part.size + 1), d_group_costs(in.part.groups.size()),
          d_folded(1U << d_bits)
    {
    }

    void run(const mask& lanes,
             node_budget& budget,
             const vec& margin,
             vec* differences) override
    {
        std::fill_n(d_by_point.get(), d_part.inner / 2 << d_bits, all(infinity));
        if (d_part.depth > 0) {
            std::fill_n(d_by_bit.get(), d_part.size * d_bits, all(infinity));
            std::fill_n(d_bounds.get(), d_part.size + 1, all(infinity));
            d_margin = margin;
            d_cap = all(infinity);
            budget.begin_tree(d_part);
            const vec start = hn::IfThenElse(lanes, all(0), all(infinity));
            descend(d_part.size - 2, d_in.centres, start, all(0), budget);
        } else {
            // The other groups' costs would cancel in each difference.
            budget.add(lanes, d_part.leaf_nodes);
            for (const row_group rows : d_part.groups)
                d_groups.add_minima(
                    rows, d_in.centres, all(0), d_by_point.get(), 1U << d_bits);
            points_to_bits();
        }
        const vec* least = d_by_bit.get();
        for (unsigned bit = 0; bit < d_part.size / 2 * d_bits; bit++)
            differences[bit] = least[2 * bit] - least[2 * bit + 1];
    }

private:
    HWY_INLINE vec bound(vec above, unsigned row) const
    {
        return hn::Min(d_cap, hn::Max(above, d_bounds.get()[row]));
    }

    HWY_NOINLINE vec
    descend(unsigned row, const vec* centres, vec cost, vec above, node_budget& budget)
    {
        vec* const least = d_by_bit.get() + row * d_bits;
        vec* const bounds = d_bounds.get();
        vec* below = centres_below(row);
        vec found = all(infinity);
        point_children child = children_of(row, centres, cost);
        for (;;) {
            budget.poll();
            cost = child.next();
            const mask going_on = cost < bound(above, row + 2);
            if (!any(going_on))
                return found;
            const vec with_own = with_label(least, d_bits, child.number(), above);
            const mask alive =
                budget.admit(hn::And(going_on, cost < bound(with_own, row)));
            if (!any(alive))
                continue;

            cost = hn::IfThenElse(alive, cost, all(infinity));
            child.step_down(d_in.factors, row, centres, below);
            if (row == d_part.inner)
                budget.add(alive, d_part.leaf_nodes);
            const vec metric = row == d_part.inner
                                   ? visit_leaf(below, cost, with_own)
                                   : descend(row - 2, below, cost, with_own, budget);
            const vec greatest = lower_minima(least, d_bits, child.number(), metric);
            bounds[row + 2] =
                hn::IfThenElse(alive, hn::Max(bounds[row], greatest), bounds[row + 2]);
            found = hn::Min(found, metric);
            above = hn::Min(above, metric);
        }
    }

    vec visit_leaf(const vec* centres, vec cost, vec above)
    {
        const vec limit = bound(above, d_part.inner);
        vec* group_cost = d_group_costs.get();
        for (const row_group rows : d_part.groups) {
            const vec room = hn::IfThenElseZero(cost < limit, limit - cost);
            *group_cost = d_groups.least_cost(rows, centres, room);
            cost = cost + *group_cost++;
        }
        const mask useful = cost < limit;
        if (!any(useful))
            return all(infinity);

        group_cost = d_group_costs.get();
        for (const row_group rows : d_part.groups) {
            const vec others =
                hn::IfThenElse(useful, cost - *group_cost++, all(infinity));
            d_groups.add_minima(rows, centres, others, d_by_point.get(), 1U << d_bits);
        }
        d_bounds.get()[d_part.inner] = points_to_bits();
        cost = hn::IfThenElse(useful, cost, all(infinity));
        d_cap = hn::Min(d_cap, clipping_metric(cost, d_margin));
        return cost;
    }

    //! Fills d_by_bit for the symbols of groups, and returns its greatest value there.
    //! The two halves of the points give the highest bit, and are then folded into one.
    vec points_to_bits() const
    {
        vec greatest = all(0);
        vec* folded = d_folded.get();
        for (unsigned symbol = 0; symbol < d_part.inner / 2; symbol++) {
            const vec* from = d_by_point.get() + (symbol << d_bits);
            for (unsigned bit = d_bits; bit-- > 0; from = folded) {
                vec at_zero = all(infinity);
                vec at_one = all(infinity);
                for (unsigned k = 0, half = 1U << bit; k < half; k++) {
                    at_zero = hn::Min(at_zero, from[k]);
                    at_one = hn::Min(at_one, from[half + k]);
                    folded[k] = hn::Min(from[k], from[half + k]);
                }
                vec* least = d_by_bit.get() + 2 * (symbol * d_bits + bit);
                least[0] = at_zero;
                least[1] = at_one;
                greatest = hn::Max(greatest, hn::Max(at_zero, at_one));
            }
        }
        return greatest;
    }

    vec d_margin;
    vec d_cap; //!< the best metric and the margin
    const unsigned d_bits;
    vectors d_by_point; //!< least metrics, for the symbols of groups
    vectors d_by_bit;
    vectors d_bounds; //!< the greatest of d_by_bit over the rows under each row
    vectors d_group_costs;
    vectors d_folded;
};

} // namespace gr::stbc::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
