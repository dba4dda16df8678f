// SPDX-License-Identifier: GPL-3.0-or-later
//
// The second walk, for a hard codeword: its tree alone, with one of its nodes in each
// lane.
//
// A few codewords in a fade have most of all nodes, and while one of them walks its lane
// the others stand idle. So the walk of tree-inl.h gives up on a lane after an allowance
// of nodes, and this one starts again from the root, with the bounds that were found.
// The nodes that survive each step are packed into a queue, which is taken on as soon as
// it fills a vector. Each group of a leaf has such a queue too. No other codeword has a
// share in this, so the result and the node count depend on none. The count does depend
// on the width of the vectors.
//
// There is no such walk for a tree of up to 256 leaves or of more than 32 bits, for
// points that are no grid, or with paper_search. BPSK and QPSK have
// exhaustive_search-inl.h instead.
#if defined(STBC_SPREAD_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef STBC_SPREAD_INL_H
#undef STBC_SPREAD_INL_H
#else
#define STBC_SPREAD_INL_H
#endif

#include "leaf-inl.h"
#include "tree-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::stbc::simd::HWY_NAMESPACE {

//! A node in each lane.
struct node_vector {
    vec cost;     //!< infinite where there is no node
    int_vec path; //!< the index of each level so far, in as many bits as it needs
};

//! Up to two vectors of nodes, first in and first out.
class node_queue
{
public:
    unsigned size() const { return d_size; }

    //! The queue must hold less than a vector.
    HWY_INLINE void push(const node_vector& nodes, mask lanes)
    {
        hn::StoreU(packed(nodes.cost, lanes), floats, d_costs + d_size);
        const vec path = packed(hn::BitCast(floats, nodes.path), lanes);
        hn::StoreU(hn::BitCast(ints, path), ints, d_paths + d_size);
        d_size += hn::CountTrue(floats, lanes);
    }

    HWY_INLINE node_vector pop()
    {
        const unsigned count = HWY_MIN(d_size, num_lanes);
        const node_vector nodes{ hn::IfThenElse(hn::FirstN(floats, count),
                                                hn::Load(floats, d_costs),
                                                all(infinity)),
                                 hn::Load(ints, d_paths) };
        hn::Store(hn::Load(floats, d_costs + num_lanes), floats, d_costs);
        hn::Store(hn::Load(ints, d_paths + num_lanes), ints, d_paths);
        d_size -= count;
        return nodes;
    }

private:
    HWY_ALIGN float d_costs[2 * num_lanes] = {};
    HWY_ALIGN std::int32_t d_paths[2 * num_lanes] = {};
    unsigned d_size = 0;
};

//! With two levels a tree is too small to fill the lanes, and no case measured faster.
template <class Slicer>
constexpr bool can_spread = num_lanes > 1 && !std::is_same_v<Slicer, slicer<1>>;

//! The nodes that a lane may visit in step with the others: those of so many descents to
//! a leaf. It is 0 where the walk in step must finish every codeword.
template <class Slicer>
unsigned allowance(const search_input& in, unsigned descents)
{
    const row_part& part = in.part;
    const unsigned* bits = &in.compiled.level_bits_before[part.first];
    // A tree of 256 leaves measured faster in step, at any SNR. A path has 32 bits.
    const unsigned path_bits = bits[part.size] - bits[part.inner];
    const bool suits = path_bits > 8 && path_bits <= 32;
    return can_spread<Slicer> && suits && part.depth > 1 && !in.compiled.paper_search
               ? descents * (part.depth + part.leaf_nodes)
               : 0;
}

//! Only the fgd codes get a spread walk of their own shape, to save compile time.
template <class Groups>
using spread_groups =
    std::conditional_t<std::is_same_v<Groups, fgd_groups>, fgd_groups, any_groups>;

/*!
 * \brief Walks the tree of one lane's codeword.
 *
 * What it looks for is up to a goal, which has these members:
 * - bound(row): the cost that nodes must stay below, whose levels() from `row` up are
 * set;
 * - radius(): one that holds for every node;
 * - take_leaves(leaves): takes leaves of which some have a whole metric below the bound;
 * - record(leaves), if `records`: takes those again, packed, with levels() and centres().
 */
template <class Groups, class Slicer>
class spread_walk
{
public:
    HWY_NOINLINE explicit spread_walk(const search_input& in)
        : d_in(in), d_groups(in.part), d_levels(in.compiled, in.part),
          d_size(in.part.size), d_depth(in.part.depth),
          d_queues(d_depth + d_groups.count() + 1),
          d_memory(5 * d_size + 1 + triangle_index(d_size, 0)), d_root(d_memory.get()),
          d_values(d_root + d_size),
          d_centres(d_values + d_size), d_factors{ d_centres + d_size,
                                                   nullptr,
                                                   d_centres + 2 * d_size,
                                                   nullptr,
                                                   d_centres + 3 * d_size + 1,
                                                   d_centres + 3 * d_size,
                                                   in.factors.ridge }
    {
    }

    const part_factors& factors() const { return d_factors; }
    //! Of the searched rows, for the nodes at hand.
    vec* levels() const { return d_values; }
    //! Of the rows of groups.
    const vec* centres() const { return d_centres; }

    //! Counts the nodes in the lane's budget, and stops when that is spent.
    template <class Goal>
    void run(unsigned lane, node_budget& budget, Goal& goal)
    {
        const std::int64_t room = budget.room(lane, d_in.part);
        d_budget = &budget;
        d_room = room;
        d_cut = false;
        copy_lane(lane);
        d_queues[0].push({ all(0), all_int(0) }, hn::FirstN(floats, 1));
        for (unsigned stage = 0; stage < d_queues.size(); stage++)
            if (d_queues[stage].size() > 0)
                take(stage, goal);
        budget.spend(lane, room - d_room, d_cut);
    }

    const vec* levels_of(int_vec path) const
    {
        unpack(path, d_groups.rows());
        return d_values;
    }

private:
    //! Where a searched row's index is in a path.
    HWY_INLINE int shift(unsigned row) const
    {
        return d_levels.bits_before(row) - d_levels.bits_before(d_groups.rows());
    }

    HWY_NOINLINE void copy_lane(unsigned lane) const
    {
        const part_factors& from = d_in.factors;
        const unsigned inner = d_groups.rows();
        spread_lane(d_in.centres, d_size, lane, d_root);
        spread_lane(from.pivots, d_size, lane, d_factors.pivots);
        spread_lane(from.gains + inner, d_size - inner, lane, d_factors.gains + inner);
        spread_lane(from.mean, 1, lane, d_factors.triangle - 1);
        d_groups.for_each([&](unsigned, row_group rows) STBC_INLINE_LAMBDA {
            for (unsigned row = rows.first_tried(); row < rows.end(); row++)
                spread_lane(&from.at(row, rows.first),
                            row - rows.first,
                            lane,
                            &d_factors.at(row, rows.first));
        });
        spread_lane(&from.at(inner, 0),
                    triangle_index(d_size, 0) - triangle_index(inner, 0),
                    lane,
                    &d_factors.at(inner, 0));
    }

    HWY_INLINE void unpack(int_vec path, unsigned first) const
    {
        vec* HWY_RESTRICT values = d_values;
        for (unsigned row = first, size = d_size; row < size; row++) {
            const auto levels = d_levels.of(row);
            const int_vec index = hn::And(hn::ShiftRightSame(path, shift(row)),
                                          all_int(levels.count() - 1));
            values[row] = hn::ConvertTo(floats, index) - all(levels.top());
        }
    }

    HWY_INLINE tree_path path_from(unsigned known) const
    {
        return { d_factors, d_root, d_values, known, d_size };
    }

    HWY_INLINE void find_centres(row_group rows) const
    {
        path_from(d_groups.rows()).find_centres(d_groups, rows, d_centres);
    }

    //! The stages are the levels of the tree, then each group, and then the goal's
    //! record.
    template <class Goal>
    HWY_INLINE void take(unsigned stage, Goal& goal)
    {
        if (stage < d_depth)
            expand(stage, goal);
        else
            finish(stage, goal);
    }

    template <class Goal>
    HWY_NOINLINE void expand(unsigned stage, Goal& goal)
    {
        if (d_budget->poll())
            d_cut = true;
        const unsigned row = d_size - 1 - stage;
        const node_vector parents = d_queues[stage].pop();
        unpack(parents.path, row + 1);
        path_from(row + 1).template find_centres<1>(row, d_centres);
        vec bound = goal.bound(row + 1);

        const auto levels = d_levels.of(row);
        const unsigned nodes_each = stage + 1 < d_depth ? 1 : 1 + d_in.part.leaf_nodes;
        node_queue& next = d_queues[stage + 1];
        children child(levels, d_factors, row, d_centres[row], parents.cost);
        for (unsigned left = levels.count(); left > 0 && !d_cut; left--) {
            const vec cost = child.cost();
            const mask alive = cost < bound;
            const unsigned nodes = hn::CountTrue(floats, alive) * nodes_each;
            d_cut = nodes > d_room;
            if (nodes == 0 || d_cut)
                return;
            d_room -= nodes;
            const int_vec index = hn::NearestInt(child.value() + all(levels.top()));
            next.push(
                { cost, hn::Or(parents.path, hn::ShiftLeftSame(index, shift(row))) },
                alive);
            if (next.size() >= num_lanes) {
                take(stage + 1, goal);
                bound = hn::Min(bound, goal.radius());
            }
            child.next(alive);
        }
    }

    //! Most leaves are lost in their first group, so each group has a queue of its own.
    template <class Goal>
    HWY_NOINLINE void finish(unsigned stage, Goal& goal)
    {
        node_vector leaves = d_queues[stage].pop();
        const unsigned group = stage - d_depth;
        unpack(leaves.path, d_groups.rows());
        if constexpr (Goal::records) {
            if (group == d_groups.count()) {
                d_groups.for_each([&](unsigned, row_group rows)
                                      STBC_INLINE_LAMBDA { find_centres(rows); });
                return goal.record(leaves);
            }
        }
        const vec bound = goal.bound(d_groups.rows());
        d_groups.visit_one(group, [&](row_group rows) STBC_INLINE_LAMBDA {
            find_centres(rows);
            leaves.cost =
                leaves.cost +
                leaf_group<Slicer>{ d_levels, rows, d_factors, d_centres }.least_cost(
                    leaves.cost, bound);
        });
        const mask alive = leaves.cost < bound;
        if (!any(alive))
            return;
        if (group + 1 == d_groups.count()) {
            goal.take_leaves(leaves);
            if (!Goal::records)
                return;
        }
        node_queue& next = d_queues[stage + 1];
        next.push(leaves, alive);
        if (next.size() >= num_lanes)
            finish(stage + 1, goal);
    }

    const search_input d_in;
    const Groups d_groups;
    const Slicer d_levels;
    const unsigned d_size;
    const unsigned d_depth;
    std::vector<node_queue> d_queues; //!< the nodes that wait for each stage
    std::int64_t d_room = 0;          //!< nodes that the budget has left
    node_budget* d_budget = nullptr;
    bool d_cut = false;

    vectors d_memory;
    vec* const d_root; //!< the centres while all symbols are zero
    vec* const d_values;
    vec* const d_centres;
    const part_factors d_factors;
};

} // namespace gr::stbc::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
