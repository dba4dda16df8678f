// SPDX-License-Identifier: GPL-3.0-or-later
//
// Exact detection of BPSK and QPSK without a tree, where that is the faster.
//
// With two levels a part has few leaves, and leaf_scan-inl.h scores one in less time than
// the tree search takes for a node. Exact LLRs need much of the tree at any SNR, so for
// them every leaf is scored at once. A decision or a clipped LLR mostly needs only a few
// nodes. There the tree search gets an allowance, and only the codewords that use it up
// are scanned. If those are few, each is given several lanes, which divide its leaves.
// scan_rule has the details.
//
// Whether a codeword is scanned depends on that codeword alone, and what the scan finds
// does not depend on how many lanes it has. So neither do the results or the node counts.
// A scanned leaf counts as one node. A scan cannot be cut short, so a max_nodes that
// might be reached leaves all the work to the tree search, as paper_search does.
#if defined(STBC_EXHAUSTIVE_SEARCH_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef STBC_EXHAUSTIVE_SEARCH_INL_H
#undef STBC_EXHAUSTIVE_SEARCH_INL_H
#else
#define STBC_EXHAUSTIVE_SEARCH_INL_H
#endif

#include "leaf-inl.h"
#include "leaf_scan-inl.h"
#include "tree-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::stbc::simd::HWY_NAMESPACE {

/*!
 * \brief Which codewords of a part are scanned.
 *
 * Metrics are in units of the searched rows' typical pivot, which is about what a wrong
 * turn costs. The numbers measured best for the built-in codes from 0 to 25 dB, on AVX2
 * and AVX-512; tests/benchmarks/detector/beside.py shows their effect.
 */
struct scan_rule {
    scan_rule(const program& p, const row_part& part)
    {
        // A smaller tree is walked in less time than a second search takes to prepare.
        if (part.depth < 7)
            return;
        const unsigned leaves = 1U << part.depth;
        wide_margin = part.depth <= 8 ? 1.1F : 2;
        first_nodes = part.later_nodes + 3 * leaves / (p.soft ? 8 : 32);
        small_radius = p.soft ? 2.5F : 1.8F;
        earned_nodes = 3 * leaves / 2;
    }

    bool only_exact_llrs() const { return first_nodes == 0; }

    float wide_margin = infinity; //!< LLRs clipped no nearer than this skip the tree
    unsigned first_nodes = 0;     //!< the tree's allowance; 0 for no limit
    float small_radius = 0;       //!< a walk that prunes at less will soon end,
    unsigned earned_nodes = 0;    //!< and has this allowance instead
};

inline bool suits_exhaustive_search(const program& p, const row_part& part)
{
    const bool two_levels =
        p.symbols.is_grid() && p.symbols.axis_bits[0] == 1 && !p.symbols.is_oblong();
    if (!two_levels || p.paper_search || part.depth < block_bits ||
        part.depth > deepest_scan)
        return false;
    return p.soft ? !p.labels.joint : !scan_rule(p, part).only_exact_llrs();
}

//! A budget that no codeword can reach, with a whole tree and a scan in every part.
inline std::uint64_t ample_nodes(const program& p)
{
    std::uint64_t nodes = 0;
    for (const auto& part : p.decided_parts)
        nodes += (std::uint64_t{ 3 } + part.leaf_nodes) << HWY_MIN(part.depth, 32U);
    return nodes;
}

//! Some codewords, each of which has the lanes whose numbers are equal modulo `width`.
struct lane_shares {
    //! Takes up to `codewords` lanes out of `waiting`, which has a bit for each.
    lane_shares(unsigned codewords, unsigned& waiting) : width(codewords)
    {
        for (unsigned place = 0; place < width && waiting != 0; place++) {
            const auto lane = hwy::Num0BitsBelowLS1Bit_Nonzero32(waiting);
            waiting &= waiting - 1;
            places[lane] = place;
            for (unsigned i = place; i < num_lanes; i += width)
                sources[i] = lane;
            taken = hn::Or(taken, only_lane(lane));
        }
    }

    //! Puts results back in the lanes that the codewords came from.
    HWY_INLINE void put_back(vec results, vec& to) const
    {
        to = hn::IfThenElse(
            taken,
            hn::TableLookupLanes(results, hn::SetTableIndices(floats, places)),
            to);
    }

    mask taken = hn::FirstN(floats, 0);
    std::int32_t sources[num_lanes] = {}; //!< where each lane's codeword came from
    std::int32_t places[num_lanes] = {};  //!< the first lane that each codeword has
    unsigned width;
};

//! Exchanges the lanes whose numbers differ by `step`, a power of two.
HWY_INLINE vec exchanged(vec values, unsigned step)
{
    const int_vec others = hn::Xor(hn::Iota(ints, 0), all_int(step));
    return hn::TableLookupLanes(values, hn::IndicesFromVec(floats, others));
}

template <class Groups>
class exhaustive_search final : public part_search
{
public:
    exhaustive_search(const search_input& in, std::unique_ptr<part_search> tree)
        : d_in(in), d_tree(std::move(tree)), d_leaves(1U << in.part.depth),
          d_ample(ample_nodes(in.compiled)), d_rule(in.compiled, in.part),
          d_form(in.part.size), d_shared_form(in.part.size), d_scan(in.part),
          d_spare(2 * in.part.size)
    {
    }

    void
    run(const mask& lanes, node_budget& budget, const vec& margin, vec* results) override
    {
        if (!budget.covers(d_ample) ||
            (d_rule.only_exact_llrs() && !any(hn::IsInf(margin))))
            return d_tree->run(lanes, budget, margin, results);

        const vec pivot = typical_pivot();
        mask scanned = hn::And(lanes, margin >= pivot * all(d_rule.wide_margin));
        const mask walked = hn::AndNot(scanned, lanes);
        if (any(walked)) {
            node_budget brief = budget.trial(d_rule.first_nodes,
                                             pivot * all(d_rule.small_radius),
                                             d_rule.earned_nodes);
            d_tree->run(walked, brief, margin, results);
            budget.add(brief.nodes());
            scanned = hn::Or(scanned, brief.cut());
        }
        if (any(scanned)) {
            budget.add(scanned, d_leaves);
            scan(scanned, results);
        }
    }

private:
    //! About the geometric mean of the searched rows' pivots. A float's bits, read as an
    //! integer, are nearly linear in its logarithm.
    HWY_INLINE vec typical_pivot() const
    {
        const row_part& part = d_in.part;
        vec sum = all(0);
        for (unsigned row = part.inner; row < part.size; row++)
            sum =
                sum + hn::ConvertTo(floats, hn::BitCast(ints, d_in.factors.pivots[row]));
        return hn::BitCast(floats, hn::ConvertTo(ints, sum * all(1.0F / part.depth)));
    }

    HWY_NOINLINE void scan(const mask& lanes, vec* results) const
    {
        d_form.expand<Groups>(d_in);
        std::uint8_t bytes[8] = {};
        hn::StoreMaskBits(floats, lanes, bytes);
        unsigned waiting = bytes[0] | bytes[1] << 8;
        vec best = all(0);
        while (waiting != 0) {
            const lane_shares shares(width_for(hwy::PopCount(waiting)), waiting);
            scan_shared(shares, best, results);
        }
        if (!d_in.compiled.soft)
            decide(lanes, hn::ConvertTo(ints, best), results);
    }

    //! How many codewords to scan at once. Each scan costs about two blocks to prepare,
    //! so a few idle lanes are cheaper than another scan.
    unsigned width_for(unsigned codewords) const
    {
        unsigned width = num_lanes;
        for (unsigned blocks = d_leaves / block_size;
             blocks > 2 && width > codewords + codewords / 3;
             blocks /= 2)
            width /= 2;
        return width;
    }

    HWY_INLINE void scan_shared(const lane_shares& shares, vec& best, vec* results) const
    {
        const unsigned width_bits = hwy::Num0BitsBelowLS1Bit_Nonzero32(shares.width);
        const unsigned given = hwy::Num0BitsBelowLS1Bit_Nonzero32(num_lanes) - width_bits;
        const int_vec share = hn::ShiftRightSame(hn::Iota(ints, 0), width_bits);
        const leaf_range range{ hn::ShiftLeftSame(share, d_in.part.depth - given),
                                given };
        d_shared_form.gather(d_form, shares.sources);

        if (!d_in.compiled.soft) {
            scored_leaf own = d_scan.best_leaf(d_shared_form, range);
            for (unsigned step = shares.width; step < num_lanes; step *= 2)
                own = own.or_better(
                    { exchanged(own.metric, step), exchanged(own.number, step) });
            return shares.put_back(own.number, best);
        }
        vec* least = d_spare.get();
        const unsigned rows = d_in.part.size;
        d_scan.find_minima(d_shared_form, range, least);
        for (unsigned step = shares.width; step < num_lanes; step *= 2)
            for (unsigned i = 0; i < 2 * rows; i++)
                least[i] = hn::Min(least[i], exchanged(least[i], step));
        // The form is half of the metric.
        for (unsigned row = 0; row < rows; row++)
            shares.put_back((least[2 * row] - least[2 * row + 1]) * all(2), results[row]);
    }

    //! Writes the levels of all rows at a leaf.
    HWY_INLINE void decide(mask lanes, int_vec leaf, vec* results) const
    {
        const Groups groups(d_in.part);
        const unsigned size = d_in.part.size;
        vec* values = d_spare.get();
        vec* centres = values + size;
        for (unsigned row = groups.rows(); row < size; row++)
            values[row] =
                hn::IfThenElse(is_set(leaf, row - groups.rows()), all(0.5F), all(-0.5F));
        const tree_path path{ d_in.factors, d_in.centres, values, groups.rows(), size };
        groups.for_each([&](unsigned, row_group rows) STBC_INLINE_LAMBDA {
            path.find_centres(groups, rows, centres);
            leaf_group<slicer<1>>{ slicer<1>(1), rows, d_in.factors, centres }.decide(
                values);
        });
        for (unsigned row = 0; row < size; row++)
            results[row] = hn::IfThenElse(lanes, values[row], results[row]);
    }

    const search_input d_in;
    const std::unique_ptr<part_search> d_tree;
    const unsigned d_leaves;
    const std::uint64_t d_ample;
    const scan_rule d_rule;
    const binary_metric d_form;
    const binary_metric d_shared_form; //!< with the lanes as in lane_shares
    const leaf_scan<Groups> d_scan;
    vectors d_spare;
};

} // namespace gr::stbc::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
