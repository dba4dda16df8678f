// SPDX-License-Identifier: GPL-3.0-or-later
//
// The linear algebra of MMSE-PIC, for one block on the diagonal of G.
#if defined(STBC_MMSE_SYSTEM_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef STBC_MMSE_SYSTEM_INL_H
#undef STBC_MMSE_SYSTEM_INL_H
#else
#define STBC_MMSE_SYSTEM_INL_H
#endif

#include "core/detection/program/row_layout.h"
#include "core/simd/lanes-inl.h"

#include <gnuradio/stbc/code.h>

#include <array>
#include <utility>

HWY_BEFORE_NAMESPACE();
namespace gr::stbc::simd::HWY_NAMESPACE {

/*!
 * \brief G + diag(1 / v) = L D L^T, and what follows of its inverse S. Triangles are
 * packed.
 *
 * The plan's sliced symbols come first. They do not interfere with one another, so their
 * part of L is zero, and their columns need no elimination.
 */
struct mmse_system {
    unsigned size;
    unsigned sliced;
    const vec* diagonal; //!< of G
    const vec* triangle; //!< of G
    const vec* prior;    //!< 1 / v
    vec* lower;          //!< L
    vec* pivots;         //!< D
    vec* inverses;       //!< 1 / D
    vec* excess;         //!< d_i S_ii - 1
    vec* shrink;         //!< 1 / (d_i S_ii)
    vec* precision;      //!< 1 / S_ii - 1 / v_i
};

//! Loops of up to this length are compiled one by one, so that their operands stay in
//! registers. As a template argument it means any length.
constexpr unsigned any_length = 16;
constexpr unsigned max_rows = 2 * code::max_symbols;

//! Gives 1 / d_j. \param left the pivot without 1 / v, which waits in `precision`
HWY_INLINE vec set_pivot(const mmse_system& s, unsigned j, vec left)
{
    const vec pivot = left + s.prior[j];
    const vec inverse = all(1) / pivot;
    s.precision[j] = left;
    s.pivots[j] = pivot;
    return s.inverses[j] = inverse;
}

//! Column j of L, after the sliced ones. \tparam Known j
template <unsigned Known>
void factorise_column(const mmse_system& s, unsigned j)
{
    const unsigned known = Known == any_length ? j : Known;
    vec scaled[Known == any_length ? max_rows : Known + 1];
    const unsigned size = s.size;
    vec* HWY_RESTRICT row = s.lower + triangle_index(known, 0);
    const vec* HWY_RESTRICT gram = s.triangle + triangle_index(known, 0) + known;

    // Two sums halve the wait, and the latest column comes last.
    vec left[2] = { s.diagonal[known], all(0) };
#pragma GCC unroll 16
    for (unsigned k = 0; k < known; k++) {
        scaled[k] = row[k] * s.pivots[k];
        left[k % 2] = hn::NegMulAdd(scaled[k], row[k], left[k % 2]);
    }
    // Rounding can take a singular G below zero.
    const vec inverse = set_pivot(
        s, known, hn::Max(left[0] + left[1], s.diagonal[known] * all(0x1p-21F)));

    for (unsigned i = known + 1; i < size; i++) {
        row += i - 1;
        gram += i - 1;
        vec sum = *gram;
#pragma GCC unroll 16
        for (unsigned k = 0; k < known; k++)
            sum = hn::NegMulAdd(row[k], scaled[k], sum);
        row[known] = sum * inverse;
    }
}

/*!
 * \brief S_jj = 1 / d_j + t for the columns from \p first up to \p end, where t comes
 * from column j of L^-1.
 *
 * The precision is formed without subtracting 1 / v, which may be far larger than it.
 * \tparam Below the rows from \p end on, which are all that these columns have
 */
template <unsigned Below>
void invert_columns(const mmse_system& system, unsigned first, unsigned end)
{
    const mmse_system s = system; // a copy, which no store below can change
    const unsigned below = Below == any_length ? s.size - end : Below;
    for (unsigned j = first; j < end; j++) {
        vec column[Below == any_length ? max_rows : Below + 1];
        const vec* HWY_RESTRICT row = s.lower + triangle_index(end, 0);
        vec t = all(0);
#pragma GCC unroll 16
        for (unsigned i = 0; i < below; i++) {
            vec sum = row[j];
#pragma GCC unroll 16
            for (unsigned k = 0; k < i; k++)
                sum = hn::NegMulAdd(row[end + k], column[k], sum);
            column[i] = sum;
            t = hn::MulAdd(sum * s.inverses[end + i], sum, t);
            row += end + i;
        }
        const vec pivot = s.pivots[j], excess = pivot * t;
        const vec shrink = all(1) / (all(1) + excess);
        s.excess[j] = excess;
        s.shrink[j] = shrink;
        s.precision[j] =
            hn::Max(hn::NegMulAdd(pivot * shrink, excess, s.precision[j]), all(0));
    }
}

template <std::size_t... Lengths>
HWY_INLINE void factorise_with(const mmse_system& system, std::index_sequence<Lengths...>)
{
    static constexpr decltype(&factorise_column<0>) factorise[] = {
        factorise_column<Lengths>...
    };
    static constexpr decltype(&invert_columns<0>) invert[] = {
        invert_columns<Lengths>...
    };
    const mmse_system s = system;
    for (unsigned j = 0; j < s.sliced; j++) {
        const vec inverse = set_pivot(s, j, s.diagonal[j]);
        for (unsigned i = s.sliced, at = triangle_index(i, j); i < s.size; at += i++)
            s.lower[at] = s.triangle[at] * inverse;
    }
    for (unsigned j = s.sliced; j < s.size; j++)
        factorise[HWY_MIN(j, any_length)](system, j);
    for (unsigned first = 0, end = HWY_MAX(s.sliced, 1); first < s.size; first = end++)
        invert[HWY_MIN(s.size - end, any_length)](system, first, end);
}

//! Fills in all of the system from G and 1 / v.
inline void factorise(const mmse_system& s)
{
    factorise_with(s, std::make_index_sequence<any_length + 1>());
}

//! Calls visit(i) for i up to \p count. \tparam Size the most that it can be; 0 for any
template <unsigned Size, class Visit>
HWY_INLINE void for_each_row(unsigned count, Visit visit)
{
    if constexpr (Size == 0) {
        for (unsigned i = 0; i < count; i++)
            visit(i);
    } else {
#pragma GCC unroll 16
        for (unsigned i = 0; i < Size; i++)
            if (i < count)
                visit(i);
    }
}

//! The right-hand side z + m / v, and what follows from it.
struct mmse_solution {
    const vec* matched; //!< z
    const vec* prior;   //!< m / v
    vec* estimate;      //!< x = S (z + m / v)
    vec* information; //!< x_i / S_ii - m_i / v_i, which is found without that subtraction
};

//! \tparam Size that of the system, or 0 for any
//! \tparam Sliced no more than the system has
template <unsigned Size, unsigned Sliced = 0>
void solve_sized(const mmse_system& system, const mmse_solution& sides)
{
    const mmse_system s = system;
    const vec *matched = sides.matched, *prior = sides.prior;
    vec *estimate = sides.estimate, *information = sides.information;
    const unsigned size = Size != 0 ? Size : s.size;
    vec x[Size != 0 ? Size : max_rows];
    for_each_row<Size>(size, [&](unsigned i) STBC_INLINE_LAMBDA {
        vec rest = matched[i];
        for_each_row<Size>(i < Sliced ? 0 : i, [&](unsigned k) STBC_INLINE_LAMBDA {
            rest = hn::NegMulAdd(s.lower[triangle_index(i, k)], x[k], rest);
        });
        information[i] = hn::NegMulAdd(prior[i], s.excess[i], rest);
        x[i] = rest + prior[i];
    });
    for_each_row<Size>(size, [&](unsigned from_end) STBC_INLINE_LAMBDA {
        const unsigned j = size - 1 - from_end;
        vec sum = all(0);
        for_each_row<Size>(
            HWY_MIN(from_end, size - Sliced), [&](unsigned k) STBC_INLINE_LAMBDA {
                sum = hn::MulAdd(
                    s.lower[triangle_index(size - 1 - k, j)], x[size - 1 - k], sum);
            });
        estimate[j] = x[j] = hn::MulSub(x[j], s.inverses[j], sum);
        information[j] = hn::NegMulAdd(s.pivots[j], sum, information[j]) * s.shrink[j];
    });
}

inline void solve(const mmse_system& s, const mmse_solution& sides)
{
    if (s.sliced >= 6 && (s.size == 12 || s.size == 16))
        return (s.size == 12 ? solve_sized<12, 6> : solve_sized<16, 6>)(s, sides);
    (s.size == 1    ? solve_sized<1>
     : s.size == 4  ? solve_sized<4>
     : s.size == 12 ? solve_sized<12>
     : s.size == 16 ? solve_sized<16>
                    : solve_sized<0>)(s, sides);
}

} // namespace gr::stbc::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
