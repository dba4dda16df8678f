// SPDX-License-Identifier: GPL-3.0-or-later
//
// What the detection kernel asks of a search. Each search is compiled in its own file.
#if defined(STBC_SEARCH_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef STBC_SEARCH_INL_H
#undef STBC_SEARCH_INL_H
#else
#define STBC_SEARCH_INL_H
#endif

#include "core/detection/program/program.h"
#include "factors-inl.h"
#include "kernels.h"

#include <memory>

HWY_BEFORE_NAMESPACE();
namespace gr::stbc::simd::HWY_NAMESPACE {

//! One thread's view of whether its job is cancelled.
class cancel_poll
{
public:
    explicit cancel_poll(const detection_job* job = nullptr) : d_job(job) {}

    //! Call it at each step of a loop that may be long.
    HWY_INLINE bool operator()() { return HWY_UNLIKELY(--d_steps_left == 0) && ask(); }

private:
    //! A step takes from about 10 ns to 1 ms, and a question about as long as the least.
    static constexpr unsigned steps_per_question = 128;

    HWY_NOINLINE bool ask()
    {
        const bool cancelled = d_job->cancelled();
        d_steps_left = cancelled ? 1 : steps_per_question;
        return cancelled;
    }

    const detection_job* d_job;
    unsigned d_steps_left = steps_per_question;
};

//! Counts each lane's visited nodes, and stops the lanes that have used up theirs.
class node_budget
{
public:
    //! \param max_nodes up to detector::largest_budget; 0 for no limit
    explicit node_budget(std::uint64_t max_nodes, cancel_poll* cancelled = nullptr)
        : d_nodes(all_int(0)), d_limit(all_int(0)), d_first_descent(all_int(0)),
          d_cut(hn::FirstN(floats, 0)), d_max(max_nodes), d_cancelled(cancelled)
    {
    }

    int_vec nodes() const { return d_nodes; }
    mask cut() const { return d_cut; }

    bool covers(std::uint64_t nodes) const
    {
        return d_max == 0 || static_cast<std::uint64_t>(d_max) >= nodes;
    }
    //! Another budget for the same job, with nothing spent. It grows from `max_nodes` to
    //! `earned_nodes` in each lane for which note_radius() is told one below `radius`.
    node_budget trial(unsigned max_nodes, vec radius, unsigned earned_nodes) const
    {
        node_budget other(max_nodes, d_cancelled);
        other.d_small_radius = radius;
        other.d_earned_nodes = earned_nodes;
        return other;
    }

    //! Takes the metric beyond which the search now prunes.
    HWY_INLINE void note_radius(vec radius)
    {
        if (d_earned_nodes > 0)
            d_limit = hn::IfThenElse(hn::RebindMask(ints, radius < d_small_radius),
                                     all_int(d_earned_nodes),
                                     d_limit);
    }

    //! Keeps enough for a leaf and for the later parts. The first descent always ends.
    void begin_tree(const row_part& part)
    {
        const std::int32_t kept = 1 + part.leaf_nodes + part.later_nodes;
        d_first_descent = d_nodes + all_int(part.depth - 1);
        d_limit =
            hn::Max(all_int(d_max == 0 ? unlimited : d_max - kept), d_first_descent);
    }

    //! Whether the job is cancelled. If so, no node is admitted after the first descent.
    HWY_INLINE bool poll()
    {
        if (!(*d_cancelled)())
            return false;
        // With no budget the counts may have wrapped, so only their difference tells. A
        // descent has under 256 nodes.
        const auto descending =
            hn::ShiftRight<8>(d_first_descent - d_nodes) == all_int(0);
        d_limit = hn::IfThenElse(descending, d_first_descent, d_nodes - all_int(1));
        return true;
    }

    //! A copy that also stops each lane after so many more nodes, and has cut none yet.
    //! \param nodes 0 for no such limit
    node_budget allowing(unsigned nodes) const
    {
        node_budget brief = *this;
        if (nodes > 0)
            brief.d_limit = hn::Min(d_limit, d_nodes + all_int(nodes));
        brief.d_cut = hn::FirstN(floats, 0);
        return brief;
    }

    //! Takes over the counts of such a copy. Returns the lanes that it stopped, and that
    //! this budget would not have. A cancelled job has none.
    mask settle(const node_budget& brief)
    {
        d_nodes = brief.d_nodes;
        const mask spent = hn::RebindMask(floats, d_nodes > d_limit);
        d_cut = hn::Or(d_cut, hn::And(brief.d_cut, spent));
        return poll() ? hn::FirstN(floats, 0) : hn::AndNot(spent, brief.d_cut);
    }

    //! The nodes that one lane may still visit in this tree, with those of its leaves.
    std::int64_t room(unsigned lane, const row_part& part) const
    {
        if (d_max == 0)
            return std::numeric_limits<std::int64_t>::max();
        HWY_ALIGN std::int32_t left[num_lanes];
        hn::Store(d_limit - d_nodes, ints, left);
        return std::int64_t{ left[lane] } + 1 + part.leaf_nodes;
    }

    void spend(unsigned lane, unsigned nodes, bool cut)
    {
        add(only_lane(lane), nodes);
        if (cut)
            d_cut = hn::Or(d_cut, only_lane(lane));
    }

    //! The lanes, of those that want to, that may visit one more node.
    HWY_INLINE mask admit(mask wanting)
    {
        const mask spent = hn::RebindMask(floats, d_nodes > d_limit);
        d_cut = hn::Or(d_cut, hn::And(wanting, spent));
        const mask admitted = hn::AndNot(spent, wanting);
        add(admitted, 1);
        return admitted;
    }

    HWY_INLINE void add(int_vec nodes) { d_nodes = d_nodes + nodes; }
    HWY_INLINE void add(mask lanes, unsigned nodes)
    {
        add(hn::IfThenElseZero(hn::RebindMask(ints, lanes), all_int(nodes)));
    }

private:
    static constexpr std::uint32_t unlimited = std::numeric_limits<std::int32_t>::max();

    int_vec d_nodes;
    int_vec d_limit;
    int_vec d_first_descent; //!< the limit that lets it end
    vec d_small_radius = all(0);
    mask d_cut;
    std::int32_t d_max;
    std::int32_t d_earned_nodes = 0;
    cancel_poll* d_cancelled;
};

//! Where a search finds one part of the codewords in the lanes.
struct search_input {
    const program& compiled;
    const row_part& part;
    part_factors factors;
    const vec* centres;
};

//! Searches one part. It owns its working memory.
class part_search
{
public:
    virtual ~part_search() = default;

    /*!
     * \param lanes those that hold a codeword
     * \param margin metrics further than this above the best are of no use for LLRs
     * \param results A hard search writes the level of each row, or without a grid the
     *        number of each symbol's point in its first row. A soft one writes, for each
     *        bit of the part, the least metric with it at 0 less the least with it at 1,
     *        which is infinite where one was not found.
     */
    virtual void
    run(const mask& lanes, node_budget& budget, const vec& margin, vec* results) = 0;
};

std::unique_ptr<part_search> make_hard_search(const search_input& in);
std::unique_ptr<part_search> make_soft_search(const search_input& in);
//! Hard or soft, for a constellation that is no grid.
std::unique_ptr<part_search> make_point_search(const search_input& in);
//! Lets an exhaustive search stand in for a tree search where it is the faster. For a
//! part that does not suit one, this returns `tree`.
std::unique_ptr<part_search> with_exhaustive_search(const search_input& in,
                                                    std::unique_ptr<part_search> tree);

//! Turns the results of a hard search without a grid into the coordinate of each row.
void point_coordinates(const program& p, unsigned rows, const vec* numbers, vec* to);

} // namespace gr::stbc::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
