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
 * \brief G + diag(1 / v) = L^T D L, and what follows of its inverse S. Triangles are
 * packed.
 *
 * The rows are eliminated from the last up, so what is left always begins at the same
 * place. The plan's sliced symbols are the last. They do not interfere with one another,
 * so their part of L is zero, and their rows need no elimination.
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

//! Row j of L, once those under it are known. \tparam Length j
template <unsigned Length>
void factorise_row(const mmse_system& system, unsigned row)
{
    const mmse_system s = system; // a copy, which no store below can change
    const std::size_t j = Length == any_length ? row : Length;
    const std::size_t own = triangle_index(j, 0);
    vec sums[Length == any_length ? max_rows : Length + 1];
#pragma GCC unroll 16
    for (std::size_t i = 0; i < j; i++)
        sums[i] = s.triangle[own + i];
    vec left = s.diagonal[j];
    // The row that was finished last comes last, so the others need not wait for it.
    const vec* known = s.lower + triangle_index(s.size, 0);
    for (std::size_t k = s.size - 1; k > j; k--) {
        known -= k;
        const vec scaled = known[j] * s.pivots[k];
        left = hn::NegMulAdd(scaled, known[j], left);
#pragma GCC unroll 16
        for (std::size_t i = 0; i < j; i++)
            sums[i] = hn::NegMulAdd(known[i], scaled, sums[i]);
    }
    // Rounding can take a singular G below zero.
    const vec inverse = set_pivot(s, j, hn::Max(left, s.diagonal[j] * all(0x1p-21F)));
#pragma GCC unroll 16
    for (std::size_t i = 0; i < j; i++)
        s.lower[own + i] = sums[i] * inverse;
}

/*!
 * \brief S_jj = 1 / d_j + t for the rows from \p first up to \p end, where t comes from
 * row j of L^-1.
 *
 * \tparam Length \p first, which is all the entries that these rows have
 */
template <unsigned Length>
void invert_rows(const mmse_system& system, unsigned first, unsigned end)
{
    const mmse_system s = system;
    const std::size_t length = Length == any_length ? first : Length;
    const vec* own = s.lower + triangle_index(first, 0);
    for (std::size_t j = first; j < end; own += j++) {
        vec row[Length == any_length ? max_rows : Length + 1];
#pragma GCC unroll 16
        for (std::size_t i = 0; i < length; i++)
            row[i] = own[i];
        vec t = all(0);
#pragma GCC unroll 16
        for (std::size_t done = 0; done < length; done++) {
            const std::size_t k = length - 1 - done;
#pragma GCC unroll 16
            for (std::size_t i = 0; i < k; i++)
                row[i] = hn::NegMulAdd(s.lower[triangle_index(k, i)], row[k], row[i]);
            t = hn::MulAdd(row[k] * s.inverses[k], row[k], t);
        }
        s.excess[j] = s.pivots[j] * t;
    }
}

template <std::size_t... Lengths>
HWY_INLINE void factorise_with(const mmse_system& system, std::index_sequence<Lengths...>)
{
    static constexpr decltype(&factorise_row<0>) factorise[] = {
        factorise_row<Lengths>...
    };
    static constexpr decltype(&invert_rows<0>) invert[] = { invert_rows<Lengths>... };
    const mmse_system s = system;
    const unsigned full = s.size - s.sliced;
    for (std::size_t j = full, own = triangle_index(j, 0); j < s.size; own += j++) {
        const vec inverse = set_pivot(s, j, s.diagonal[j]);
#pragma GCC unroll 4
        for (std::size_t i = 0; i < full; i++)
            s.lower[own + i] = s.triangle[own + i] * inverse;
    }
    for (unsigned j = full; j-- > 0;)
        factorise[HWY_MIN(j, any_length)](system, j);
    for (unsigned j = 0; j <= full; j++)
        invert[HWY_MIN(j, any_length)](system, j, j < full ? j + 1 : s.size);
    // The precision is formed without subtracting 1 / v, which may be far larger than it.
    for (std::size_t j = 0; j < s.size; j++) {
        const vec excess = s.excess[j], shrink = all(1) / (all(1) + excess);
        s.shrink[j] = shrink;
        s.precision[j] =
            hn::Max(hn::NegMulAdd(s.pivots[j] * shrink, excess, s.precision[j]), all(0));
    }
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
    const unsigned full = size - Sliced;
    vec x[Size != 0 ? Size : max_rows];
    for_each_row<Size>(size, [&](unsigned done) STBC_INLINE_LAMBDA {
        const unsigned i = size - 1 - done;
        vec rest = matched[i];
        for_each_row<Size>(i < full ? done : 0, [&](unsigned n) STBC_INLINE_LAMBDA {
            const unsigned k = size - 1 - n;
            rest = hn::NegMulAdd(s.lower[triangle_index(k, i)], x[k], rest);
        });
        information[i] = hn::NegMulAdd(prior[i], s.excess[i], rest);
        x[i] = rest + prior[i];
    });
    for_each_row<Size>(size, [&](unsigned j) STBC_INLINE_LAMBDA {
        vec sum = all(0);
        for_each_row<Size>(HWY_MIN(j, full), [&](unsigned k) STBC_INLINE_LAMBDA {
            sum = hn::MulAdd(s.lower[triangle_index(j, k)], x[k], sum);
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
