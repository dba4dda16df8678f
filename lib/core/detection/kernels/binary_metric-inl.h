// SPDX-License-Identifier: GPL-3.0-or-later
//
// The metric of rows with two levels, as a quadratic form in their bits.
//
// With v_i = x_i - 1/2 and x_i either 0 or 1, half of v^T G v - 2 z^T v is a constant and
//
//     sum_i p_i x_i + sum_{k < i} G_ik x_i x_k,   p_i = -z_i - sum_{k != i} G_ik / 2.
//
// G's diagonal, and with it the ridge, has gone into the constant. We call p_i the slope
// of row i: it is what setting that bit adds. Setting it also adds G_ik to each slope
// p_k.
#if defined(STBC_BINARY_METRIC_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef STBC_BINARY_METRIC_INL_H
#undef STBC_BINARY_METRIC_INL_H
#else
#define STBC_BINARY_METRIC_INL_H
#endif

#include "search-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::stbc::simd::HWY_NAMESPACE {

//! The most searched rows. With more, the tree gives even exact LLRs sooner at a high
//! SNR.
constexpr unsigned deepest_scan = 12;

template <class Groups>
inline constexpr unsigned known_rows = Groups::rows();
template <>
inline constexpr unsigned known_rows<any_groups> = 1;

//! The form of one part, with another in each lane.
class binary_metric
{
public:
    explicit binary_metric(unsigned rows)
        : d_rows(rows), d_size(rows + triangle_index(rows, 0)), d_memory(d_size + rows)
    {
    }

    HWY_INLINE vec* slopes() const { return d_memory.get(); }
    //! G_ik for each k < i. Those that the plan knows to be zero are not set.
    HWY_INLINE vec* couplings(unsigned row) const
    {
        return slopes() + d_rows + triangle_index(row, 0);
    }

    //! Multiplies out G = L D L^T and z = L D c, since the front end keeps only those
    //! factors and the centres c. The rows stay in the order of the factors.
    template <class Groups>
    HWY_NOINLINE void expand(const search_input& in) const
    {
        const Groups groups(in.part);
        const part_factors f = in.factors;
        const vec* HWY_RESTRICT centres = in.centres;
        vec* HWY_RESTRICT p = slopes();
        vec* HWY_RESTRICT triangle = couplings(0);
        vec registers[known_rows<Groups>];
        vec* HWY_RESTRICT outer = slopes() + d_size;
        vec* const inner = std::is_same_v<Groups, any_groups> ? outer : registers;

        // `inner` and `outer` hold the entries of L D in the row at hand.
        const auto couple = [&](unsigned row, unsigned k, vec sum, vec& slope)
                                STBC_INLINE_LAMBDA {
                                    triangle[triangle_index(row, k)] = sum;
                                    p[k] = hn::NegMulAdd(sum, all(0.5F), p[k]);
                                    slope = hn::NegMulAdd(sum, all(0.5F), slope);
                                };
        const auto to_group = [&](unsigned row, unsigned first, unsigned end, vec& slope)
                                  STBC_INLINE_LAMBDA {
                                      for (unsigned k = first; k < end; k++) {
                                          vec sum = inner[k] = f.at(row, k) * f.pivots[k];
                                          slope = hn::NegMulAdd(sum, centres[k], slope);
                                          for (unsigned j = groups.first_column(k); j < k;
                                               j++)
                                              sum = hn::MulAdd(inner[j], f.at(k, j), sum);
                                          couple(row, k, sum, slope);
                                      }
                                  };
        groups.for_each([&](unsigned, row_group rows) STBC_INLINE_LAMBDA {
            for (unsigned row = rows.first; row < rows.end(); row++) {
                vec slope = hn::Neg(f.pivots[row] * centres[row]);
                to_group(row, groups.first_column(row), row, slope);
                p[row] = slope;
            }
        });
        for (unsigned row = groups.rows(), size = d_rows; row < size; row++) {
            vec slope = hn::Neg(f.pivots[row] * centres[row]);
            groups.for_each([&](unsigned, row_group rows) STBC_INLINE_LAMBDA {
                to_group(row, rows.first, rows.end(), slope);
            });
#pragma GCC unroll 11
            for (unsigned i = 0; i < deepest_scan - 1; i++) {
                // With a known shape, every address in here is then a constant.
                const unsigned k = groups.rows() + i;
                if (k == row)
                    break;
                const vec* entries = &f.at(k, 0);
                vec sum = outer[k] = f.at(row, k) * f.pivots[k];
                slope = hn::NegMulAdd(sum, centres[k], slope);
                for (unsigned j = 0; j < groups.rows(); j++)
                    sum = hn::MulAdd(inner[j], entries[j], sum);
                for (unsigned j = groups.rows(); j < k; j++)
                    sum = hn::MulAdd(outer[j], entries[j], sum);
                couple(row, k, sum, slope);
            }
            p[row] = slope;
        }
    }

    //! Gives lane i the form that another has in lane lanes[i].
    void gather(const binary_metric& from, const std::int32_t* lanes) const
    {
        const auto indices = hn::SetTableIndices(floats, lanes);
        const vec* HWY_RESTRICT in = from.slopes();
        vec* HWY_RESTRICT out = slopes();
#pragma GCC unroll 4
        for (unsigned i = 0, size = d_size; i < size; i++)
            out[i] = hn::TableLookupLanes(in[i], indices);
    }

private:
    unsigned d_rows;
    unsigned d_size;
    vectors d_memory; //!< the slopes, the couplings, and room for a row
};

} // namespace gr::stbc::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
