// SPDX-License-Identifier: GPL-3.0-or-later
//
// The detection kernel: front end, search and output, one vector of codewords at a time.
// Each SIMD lane holds one codeword, with its own channel if need be. The steps are in
// these files, whose names all end in -inl.h:
//
//   front, products         bring samples into the lanes, and form G and z
//   channel, factors        scale the channel, order the rows and factorise G = L D L^T
//   tree, hard_search       the Schnorr-Euchner search
//   leaf, slicer            the groups under a leaf: the paper's eq. (20) and (21)
//   soft_search, soft_minima, soft_leaf
//                           one walk that finds the least metric for both values of
//                           every bit
//   spread, soft_spread     the second walk, for a codeword with many nodes
//   exhaustive_search, binary_metric, leaf_scan
//                           BPSK and QPSK without a tree
//   point_search, point_leaf
//                           both searches for points that are no grid
//   output                  indices, LLRs and equalised symbols out of the lanes
#if defined(STBC_DETECT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef STBC_DETECT_INL_H
#undef STBC_DETECT_INL_H
#else
#define STBC_DETECT_INL_H
#endif

#include "front-inl.h"
#include "output-inl.h"
#include "search-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::stbc::simd::HWY_NAMESPACE {

class lane_detector final : public detection_kernel
{
public:
    explicit lane_detector(const program& compiled)
        : d_program(compiled), d_front(compiled), d_labels(compiled.symbols.labels),
          d_results(result_size()), d_spare(result_size())
    {
        const auto make = !compiled.symbols.is_grid() ? make_point_search
                          : compiled.soft             ? make_soft_search
                                                      : make_hard_search;
        for (const auto& part : compiled.decided_parts) {
            const search_input in{ compiled,
                                   part,
                                   d_front.channel().factors(part),
                                   d_front.centres() + part.first };
            d_parts.emplace_back(in, with_exhaustive_search(in, make(in)));
        }
    }

    void reserve(const channel_view& channel) override { d_front.reserve(channel); }

    void start(const detection_job& job) override
    {
        d_job = &job;
        d_cancelled = cancel_poll(&job);
        const bool known = job.noise_var >= 0 && job.noise_var < infinity;
        d_possible =
            known || (!d_program.soft && d_program.method != detection_method::mmse);
        d_noise_var = known ? job.noise_var : 1;
        d_front.start(job, d_noise_var);
    }

    detector_stats run(std::size_t first, std::size_t end) override
    {
        const program& p = d_program;
        // On 4x2, and most at rate 1, loop overheads would be a large share of the work.
        if (p.num_slots == 4 && p.num_rx == 2 && p.layout.rows() == 8 &&
            p.num_symbols == 4)
            return run({ 4, 2, 8, 4 }, first, end);
        if (p.num_slots == 4 && p.num_rx == 2)
            return run({ 4, 2, p.layout.rows(), p.num_symbols }, first, end);
        return run({ p.num_slots, p.num_rx, p.layout.rows(), p.num_symbols }, first, end);
    }

private:
    std::size_t result_size() const
    {
        return d_program.num_symbols * HWY_MAX(d_program.symbols.bits, 2);
    }

    HWY_INLINE detector_stats run(codeword_sizes sizes,
                                  std::size_t first,
                                  std::size_t end)
    {
        detector_stats stats;
        stats.codewords = end - first;
        for (; first < end && !d_cancelled(); first += num_lanes) {
            const unsigned lanes = HWY_MIN(end - first, num_lanes);
            const mask good = d_front.load(sizes, first, d_possible ? lanes : 0);
            node_budget budget(d_job->max_nodes, &d_cancelled);
            if (d_program.soft)
                find_llrs(first, lanes, good, budget);
            else
                decide(sizes.symbols, first, lanes, good, budget);
            report(first, lanes, good, budget, stats);
        }
        return stats;
    }

    HWY_INLINE void unsort(const search_input& in, vec* values, unsigned stride) const
    {
        const bool fixed = d_job->channel.period == 1;
        unsort_rows(in.part, in.factors, values, stride, fixed, d_spare.get());
    }

    HWY_INLINE void decide(unsigned symbols,
                           std::size_t first,
                           unsigned lanes,
                           mask good,
                           node_budget& budget) const
    {
        const program& p = d_program;
        std::complex<float>* equalised = d_job->side.equalised;
        for (const auto& [in, search] : d_parts) {
            const row_part& part = in.part;
            vec* values = d_results.get() + part.first;
            search->run(good, budget, all(0), values);
            if (equalised != nullptr && !p.linear()) {
                vec* estimates = d_front.centres() + part.first;
                const bool grid = p.symbols.is_grid();
                if (!grid)
                    point_coordinates(p, part.size, values, d_spare.get());
                cancel_decisions(
                    part, in.factors, grid ? values : d_spare.get(), estimates);
                if (part.sorted)
                    unsort(in, estimates, 1);
            }
            if (part.sorted)
                unsort(in, values, 1);
        }
        const std::size_t at = first * symbols;
        if (d_job->indices != nullptr)
            store_indices(
                p, symbols, d_labels, d_results.get(), good, lanes, d_job->indices + at);
        if (equalised != nullptr)
            store_symbols(
                p, d_front.centres(), good, lanes, equalised + at, d_spare.get());
    }

    HWY_NOINLINE void
    find_llrs(std::size_t first, unsigned lanes, mask good, node_budget& budget) const
    {
        constexpr float largest = 1e30F;
        const program& p = d_program;
        const float clip = d_job->llr_clip;
        const vec scale = d_front.channel().llr_scale(d_noise_var);
        const vec margin = clip > 0 ? all(clip) / scale : all(infinity);

        for (const auto& [in, search] : d_parts) {
            const row_part& part = in.part;
            vec* differences = d_results.get() + p.bits.first_bit[part.first];
            search->run(good, budget, margin, differences);
            const unsigned bits = p.symbols.axis_bits[0];
            for (unsigned bit = 0; part.sorted && bit < bits; bit++)
                unsort(in, differences + bit, bits);
        }
        const unsigned size = p.bits.outputs.size();
        if (any(budget.cut()))
            temper_unseen(d_results.get(), size, budget.cut());
        store_llrs(p,
                   d_results.get(),
                   scale,
                   clip > 0 ? HWY_MIN(clip, largest) : largest,
                   good,
                   lanes,
                   d_job->llrs + first * size,
                   d_spare.get());
    }

    HWY_INLINE void report(std::size_t first,
                           unsigned lanes,
                           mask good,
                           const node_budget& budget,
                           detector_stats& stats) const
    {
        const unsigned erasures = lanes - hn::CountTrue(floats, good);
        stats.erasures += erasures;
        stats.budget_hits += hn::CountTrue(floats, budget.cut());
        HWY_ALIGN std::int32_t nodes[num_lanes];
        hn::Store(budget.nodes(), ints, nodes);
        std::uint64_t sum = 0;
        for (const std::uint32_t own : nodes)
            sum += own;
        stats.nodes += sum;

        const side_outputs& side = d_job->side;
        if (side.nodes != nullptr)
            std::copy_n(nodes, lanes, side.nodes + first);
        if (side.erased != nullptr && erasures == 0 && lanes == num_lanes) {
            std::fill_n(side.erased + first, num_lanes, 0);
        } else if (side.erased != nullptr) {
            HWY_ALIGN float erased[num_lanes];
            hn::Store(hn::IfThenZeroElse(good, all(1)), floats, erased);
            std::copy_n(erased, lanes, side.erased + first);
        }
    }

    const program& d_program;
    const detection_job* d_job = nullptr;
    cancel_poll d_cancelled;
    float d_noise_var = 1;
    bool d_possible = false; //!< false when the noise variance is needed, and is bad

    front_end d_front;
    std::vector<std::pair<search_input, std::unique_ptr<part_search>>> d_parts;
    byte_table d_labels;
    vectors d_results; //!< a level for each row, or a difference of metrics for each bit
    vectors d_spare;
};

inline std::unique_ptr<detection_kernel> make_detection(const program& compiled)
{
    return std::make_unique<lane_detector>(compiled);
}

} // namespace gr::stbc::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
