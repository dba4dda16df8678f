// SPDX-License-Identifier: GPL-3.0-or-later
//
// The metric of every leaf of a part whose rows have two levels, with no tree, no branch
// and no multiplication. The metric is that of binary_metric-inl.h.
//
// A leaf's number has a bit for each searched row. The eight leaves that differ in the
// three lowest make a block. At a leaf, the slope of a group's row is b - a, where a
// depends only on those three bits, and b on the block and on the group's tried bits. A
// sliced row adds min(0, b - a) = min(a, b) - a to the metric. The last term is the same
// in every block and is summed beforehand, so slicing takes a minimum and an addition.
//
// For LLRs, let r be a leaf's metric less that minimum. Then its metric is r + a with the
// sliced bit held at 0, and r + b with it held at 1.
//
// The highest bits may be given, with other values in each lane. Every sum is made in the
// same order either way, so a leaf's metric is the same to the last bit.
#if defined(STBC_LEAF_SCAN_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef STBC_LEAF_SCAN_INL_H
#undef STBC_LEAF_SCAN_INL_H
#else
#define STBC_LEAF_SCAN_INL_H
#endif

#include "binary_metric-inl.h"
#include "bit_minima-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::stbc::simd::HWY_NAMESPACE {

//! With more, a block would not fit the registers of AVX2.
constexpr unsigned block_bits = 3;
constexpr unsigned block_size = 1U << block_bits;

//! The leaves whose highest bits are given.
struct leaf_range {
    int_vec first; //!< the number of the first
    unsigned given_bits;
};

//! A leaf in each lane.
struct scored_leaf {
    vec metric;
    vec number;

    //! This one wins a tie.
    HWY_INLINE scored_leaf or_better(const scored_leaf& other) const
    {
        return { hn::Min(metric, other.metric),
                 hn::IfThenElse(other.metric < metric, other.number, number) };
    }
};

template <class Groups>
class leaf_scan
{
public:
    explicit leaf_scan(const row_part& part)
        : d_groups(part), d_size(part.size), d_depth(part.depth),
          d_low((part.inner + 1) * block_size),
          d_states((d_depth - block_bits + 1) * (d_size + 1)),
          d_choices((part.leaf_nodes + 2 * part.groups.size()) * block_size)
    {
    }

    //! Of equal leaves, the one with the lowest number.
    HWY_NOINLINE scored_leaf best_leaf(const binary_metric& form,
                                       const leaf_range& range) const
    {
        scored_leaf best{ all(infinity), all(0) };
        vec first = hn::ConvertTo(floats, range.first);
        for (unsigned block = 0, end = begin(form, range); block < end; block++) {
            vec metrics[block_size];
            score_block<false>(form, state_of(form, block, end), metrics);
            const auto of_two = [&](unsigned i) STBC_INLINE_LAMBDA {
                return scored_leaf{ metrics[i], all(i) }.or_better(
                    { metrics[i + 1], all(i + 1) });
            };
            const scored_leaf own =
                of_two(0).or_better(of_two(2)).or_better(of_two(4).or_better(of_two(6)));
            best = best.or_better({ own.metric, first + own.number });
            first = first + all(block_size);
        }
        return best;
    }

    //! \param least gets, for each row, the least metric with its bit at 0 and at 1
    HWY_NOINLINE void find_minima(const binary_metric& form,
                                  const leaf_range& range,
                                  vec* HWY_RESTRICT least) const
    {
        std::fill_n(least, 2 * d_size, all(infinity));
        vec by_place[block_size];
        std::fill_n(by_place, block_size, all(infinity));
        const unsigned first_given = d_size - range.given_bits;

        for (unsigned block = 0, end = begin(form, range); block < end; block++) {
            const vec* slopes = state_of(form, block, end);
            vec metrics[block_size];
            score_block<true>(form, slopes, metrics);
            for (unsigned i = 0; i < block_size; i++)
                by_place[i] = hn::Min(by_place[i], metrics[i]);
            const vec best = least_of(metrics);
            for (unsigned row = first_high(), bits = block; row < first_given;
                 row++, bits /= 2)
                lower(least[2 * row + bits % 2], best);
            add_groups(form, slopes, metrics, least);
        }
        for (unsigned bit = 0; bit < block_bits; bit++)
            for (unsigned i = 0; i < block_size; i++)
                lower(least[2 * (d_groups.rows() + bit) + (i >> bit & 1)], by_place[i]);
        lower_minima(least + 2 * first_given,
                     range.given_bits,
                     hn::ShiftRightSame(range.first, d_depth - range.given_bits),
                     least_of(by_place));
    }

private:
    //! A known shape keeps a group's slopes in registers, and takes a leaf at a time. Any
    //! other keeps the leaves there, so that its loops over rows cost little.
    static constexpr unsigned leaves_at_once =
        std::is_same_v<Groups, any_groups> ? block_size : 1;

    static HWY_INLINE void lower(vec& least, vec metric)
    {
        least = hn::Min(least, metric);
    }

    static HWY_INLINE vec least_of(const vec* v)
    {
        return hn::Min(hn::Min(hn::Min(v[0], v[1]), hn::Min(v[2], v[3])),
                       hn::Min(hn::Min(v[4], v[5]), hn::Min(v[6], v[7])));
    }

    //! For each leaf of a block, `start` and the terms of the bits that it has set.
    static HWY_INLINE void
    subset_sums(vec start, const vec* terms, vec* HWY_RESTRICT sums)
    {
        sums[0] = start;
        for (unsigned bit = 0; bit < block_bits; bit++)
            for (unsigned i = 0; i < 1U << bit; i++)
                sums[(1U << bit) + i] = sums[i] + terms[bit];
    }

    HWY_INLINE unsigned first_high() const { return d_groups.rows() + block_bits; }

    //! The term a of a group's row at each leaf of a block. After the last such row comes
    //! what the lowest bits add to the metric in any block.
    HWY_INLINE vec* low(unsigned row) const { return d_low.get() + row * block_size; }

    //! The slopes of a block's first leaf. Its metric is just before them.
    HWY_INLINE vec* state(unsigned place) const
    {
        return d_states.get() + place * (d_size + 1) + 1;
    }

    //! Prepares low() and the first block's state, and returns the number of blocks.
    HWY_NOINLINE unsigned begin(const binary_metric& form, const leaf_range& range) const
    {
        const unsigned inner = d_groups.rows();
        const vec* const of_low[] = { form.couplings(inner),
                                      form.couplings(inner + 1),
                                      form.couplings(inner + 2) };
        vec of_sliced[] = { all(0), all(0), all(0) };
        d_groups.for_each([&](unsigned, row_group rows) STBC_INLINE_LAMBDA {
            for (unsigned row = rows.first; row < rows.end(); row++) {
                vec terms[block_bits];
                for (unsigned bit = 0; bit < block_bits; bit++) {
                    terms[bit] = hn::Neg(of_low[bit][row]);
                    if (row < rows.first_tried())
                        of_sliced[bit] = of_sliced[bit] - terms[bit];
                }
                subset_sums(all(0), terms, low(row));
            }
        });
        vec* common = low(inner);
        subset_sums(all(0), of_sliced, common);
        for (unsigned i = 0; i < block_size; i++)
            for (unsigned bit = 1; bit < block_bits; bit++)
                for (unsigned other = 0; other < bit; other++)
                    if ((i >> bit & i >> other & 1) != 0)
                        common[i] = common[i] + of_low[bit][inner + other];

        const unsigned free_bits = d_depth - block_bits - range.given_bits;
        vec* HWY_RESTRICT root = state(free_bits);
        const vec* from = form.slopes();
        root[-1] = all(0);
        for (unsigned row = 0, size = d_size; row < size; row++)
            root[row] = from[row];
        for (unsigned row = d_size, end = first_high() + free_bits; row-- > end;) {
            const mask set = is_set(range.first, row - inner);
            const vec* couplings = form.couplings(row);
            root[-1] = root[-1] + hn::IfThenElseZero(set, root[row]);
            for (unsigned k = 0; k < row; k++)
                root[k] = root[k] + hn::IfThenElseZero(set, couplings[k]);
        }
        return 1U << free_bits;
    }

    //! Blocks must come in order. Each is an earlier one with one more bit set, and keeps
    //! its state in the place of that bit, which is its lowest.
    HWY_INLINE const vec*
    state_of(const binary_metric& form, unsigned block, unsigned blocks) const
    {
        const unsigned bit = hwy::Num0BitsBelowLS1Bit_Nonzero32(block | blocks);
        vec* HWY_RESTRICT own = state(bit);
        if (block == 0)
            return own;
        const vec* HWY_RESTRICT parent =
            state(hwy::Num0BitsBelowLS1Bit_Nonzero32((block & (block - 1)) | blocks));
        const unsigned row = first_high() + bit;
        const vec* HWY_RESTRICT couplings = form.couplings(row);
        own[-1] = parent[-1] + parent[row];
        for (unsigned k = 0, end = first_high(); k < end; k++)
            own[k] = parent[k] + couplings[k];
        for (unsigned k = first_high(); k < row; k++)
            own[k] = parent[k] + couplings[k];
        return own;
    }

    //! The term b of a group's row. A choice has a bit for each tried row.
    static HWY_INLINE vec slope_at(const binary_metric& form,
                                   const vec* slopes,
                                   row_group rows,
                                   unsigned choice,
                                   unsigned row)
    {
        vec slope = slopes[row];
        for (unsigned i = 0; i < rows.tried; i++)
            if ((choice >> i & 1) != 0 && rows.first_tried() + i > row)
                slope = slope + form.couplings(rows.first_tried() + i)[row];
        return slope;
    }

    //! Adds what a group costs with one choice, for some leaves from `first`.
    HWY_INLINE void add_choice(const binary_metric& form,
                               const vec* slopes,
                               row_group rows,
                               unsigned choice,
                               unsigned first,
                               vec* HWY_RESTRICT sums) const
    {
        for (unsigned row = rows.first; row < rows.first_tried(); row++) {
            const vec slope = slope_at(form, slopes, rows, choice, row);
            for (unsigned i = 0; i < leaves_at_once; i++)
                sums[i] = sums[i] + hn::Min(slope, low(row)[first + i]);
        }
        for (unsigned bit = 0; bit < rows.tried; bit++) {
            if ((choice >> bit & 1) == 0)
                continue;
            const unsigned row = rows.first_tried() + bit;
            const vec slope = slope_at(form, slopes, rows, choice, row);
            for (unsigned i = 0; i < leaves_at_once; i++)
                sums[i] = sums[i] + (slope - low(row)[first + i]);
        }
    }

    //! \tparam Keep for each group, leave in d_choices the metrics so far: first with its
    //!         best choice, and then with each
    template <bool Keep>
    HWY_INLINE void score_block(const binary_metric& form,
                                const vec* slopes,
                                vec* HWY_RESTRICT metrics) const
    {
        subset_sums(slopes[-1], slopes + d_groups.rows(), metrics);
        for (unsigned i = 0; i < block_size; i++)
            metrics[i] = metrics[i] + low(d_groups.rows())[i];

        vec* HWY_RESTRICT kept = d_choices.get();
        d_groups.for_each([&](unsigned, row_group rows) STBC_INLINE_LAMBDA {
            const unsigned choices = 1U << rows.tried;
#pragma GCC unroll 8
            for (unsigned first = 0; first < block_size; first += leaves_at_once) {
                vec best[leaves_at_once];
                const auto try_choice = [&](unsigned choice) STBC_INLINE_LAMBDA {
                    vec sums[leaves_at_once];
                    for (unsigned i = 0; i < leaves_at_once; i++)
                        sums[i] = metrics[first + i];
                    add_choice(form, slopes, rows, choice, first, sums);
                    for (unsigned i = 0; i < leaves_at_once; i++) {
                        best[i] = choice == 0 ? sums[i] : hn::Min(best[i], sums[i]);
                        if constexpr (Keep)
                            kept[(1 + choice) * block_size + first + i] = sums[i];
                    }
                };
                try_choice(0);
                for (unsigned choice = 1; choice < choices; choice++)
                    try_choice(choice);
                for (unsigned i = 0; i < leaves_at_once; i++) {
                    metrics[first + i] = best[i];
                    if constexpr (Keep)
                        kept[first + i] = best[i];
                }
            }
            kept += (1 + choices) * block_size;
        });
    }

    //! Lowers the minima of the groups' rows by the block that was scored last.
    HWY_NOINLINE void add_groups(const binary_metric& form,
                                 const vec* slopes,
                                 const vec* metrics,
                                 vec* HWY_RESTRICT least) const
    {
        const vec* kept = d_choices.get();
        d_groups.for_each([&](unsigned group, row_group rows) STBC_INLINE_LAMBDA {
            const unsigned choices = 1U << rows.tried;
#pragma GCC unroll 1
            for (unsigned choice = 0; choice < choices; choice++) {
                vec whole[block_size];
                for (unsigned i = 0; i < block_size; i++) {
                    whole[i] = kept[(1 + choice) * block_size + i];
                    if (group + 1 < d_groups.count())
                        whole[i] = whole[i] + (metrics[i] - kept[i]);
                }
                for (unsigned bit = 0; bit < rows.tried; bit++)
                    lower(least[2 * (rows.first_tried() + bit) + (choice >> bit & 1)],
                          least_of(whole));
                for (unsigned row = rows.first; row < rows.first_tried(); row++)
                    add_sliced(whole,
                               low(row),
                               slope_at(form, slopes, rows, choice, row),
                               least + 2 * row);
            }
            kept += (1 + choices) * block_size;
        });
    }

    static HWY_INLINE void
    add_sliced(const vec* metrics, const vec* a, vec b, vec* HWY_RESTRICT least)
    {
        vec at_one = metrics[0] - hn::Min(a[0], b);
        vec at_zero = at_one; // a[0] is zero
        for (unsigned i = 1; i < block_size; i++) {
            const vec rest = metrics[i] - hn::Min(a[i], b);
            lower(at_zero, rest + a[i]);
            lower(at_one, rest);
        }
        lower(least[0], at_zero);
        lower(least[1], at_one + b);
    }

    const Groups d_groups;
    const unsigned d_size;
    const unsigned d_depth;
    vectors d_low;
    vectors d_states;
    vectors d_choices;
};

} // namespace gr::stbc::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
