// SPDX-License-Identifier: GPL-3.0-or-later
//
// G = L D L^T for one part, with another G in each lane, and solving with it.
#if defined(STBC_FACTORS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef STBC_FACTORS_INL_H
#undef STBC_FACTORS_INL_H
#else
#define STBC_FACTORS_INL_H
#endif

#include "groups-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::stbc::simd::HWY_NAMESPACE {

//! A view of one part's factors. Before factorise(), `pivots` and `triangle` hold G.
struct part_factors {
    vec* pivots;   //!< D
    vec* inverses; //!< 1 / D
    //! Takes a centre to the value that it points at, once the ridge is taken out.
    vec* gains;
    vec* origins; //!< for a sorted row, the row that it was
    vec* triangle;
    const vec* mean; //!< of G's diagonal
    const float* ridge;

    HWY_INLINE vec& at(unsigned row, unsigned column) const
    {
        return triangle[triangle_index(row, column)];
    }
    HWY_INLINE vec ridge_of(unsigned row) const { return *mean * all(ridge[row]); }
};

HWY_INLINE void swap_where(mask lanes, vec& a, vec& b)
{
    const vec old = a;
    a = hn::IfThenElse(lanes, b, old);
    b = hn::IfThenElse(lanes, old, b);
}

//! Moves the weakest of the remaining rows to `row`. The strongest end up at the top of
//! the tree, where a wrong turn costs most. Columns before `inner` stay where they are.
HWY_INLINE void
bring_weakest(const part_factors f, unsigned row, unsigned inner, unsigned size)
{
    vec weakest = f.pivots[row];
    vec chosen = all(row);
    for (unsigned other = row + 1; other < size; other++) {
        chosen = hn::IfThenElse(f.pivots[other] < weakest, all(other), chosen);
        weakest = hn::Min(weakest, f.pivots[other]);
    }
    for (unsigned other = row + 1; other < size; other++) {
        const mask lanes = chosen == all(other);
        if (!any(lanes))
            continue;
        swap_where(lanes, f.pivots[row], f.pivots[other]);
        swap_where(lanes, f.origins[row], f.origins[other]);
        vec* first = &f.at(row, 0);
        vec* second = &f.at(other, 0);
        for (unsigned k = inner; k < row; k++)
            swap_where(lanes, first[k], second[k]);
        for (unsigned k = row + 1; k < other; k++)
            swap_where(lanes, f.at(k, row), second[k]);
        for (unsigned k = other + 1; k < size; k++)
            swap_where(lanes, f.at(k, row), f.at(k, other));
    }
}

HWY_INLINE vec least_pivot(const part_factors& f) { return *f.mean * all(0x1p-22F); }

HWY_INLINE void set_pivot(const part_factors& f, unsigned row, vec pivot, vec least)
{
    pivot = hn::Max(pivot, least);
    f.pivots[row] = pivot;
    f.inverses[row] = all(1) / pivot;
}

/*!
 * \brief Turns some of a row's entries of G into those of L, and returns what is left of
 * its pivot. The rows of these columns must be finished.
 *
 * \param scaled gets the entries of L D
 */
template <class Groups>
HWY_INLINE vec eliminate(const Groups& groups,
                         const part_factors& f,
                         unsigned first,
                         unsigned end,
                         const vec* of_g,
                         vec pivot,
                         vec* of_l,
                         vec* HWY_RESTRICT scaled)
{
    for (unsigned k = first; k < end; k++) {
        vec entry = of_g[k];
        for (unsigned j = groups.first_column(k); j < k; j++)
            entry = hn::NegMulAdd(scaled[j], f.at(k, j), entry);
        scaled[k] = entry;
        const vec factor = entry * f.inverses[k];
        of_l[k] = factor;
        pivot = hn::NegMulAdd(factor, entry, pivot);
    }
    return pivot;
}

//! Factorises what the groups have left of the searched rows. \param column room for one
inline HWY_NOINLINE void factorise_searched(const row_part& part,
                                            const part_factors& factors,
                                            vec* HWY_RESTRICT column)
{
    const part_factors f = factors;
    const unsigned inner = part.inner;
    const unsigned size = part.size;
    const vec least = least_pivot(f);
    for (unsigned row = inner; row < size; row++)
        f.origins[row] = all(static_cast<int>(row));

    for (unsigned i = inner; i < size; i++) {
        if (part.sorted)
            bring_weakest(f, i, inner, size);
        set_pivot(f, i, f.pivots[i], least);
        const vec inverse = f.inverses[i];
        f.gains[i] = f.pivots[i] / hn::Max(f.pivots[i] - f.ridge_of(i), least);
        for (unsigned row = i + 1; row < size; row++) {
            vec* entries = &f.at(row, 0);
            column[row] = entries[i];
            const vec factor = entries[i] * inverse;
            entries[i] = factor;
            f.pivots[row] = hn::NegMulAdd(factor, column[row], f.pivots[row]);
            for (unsigned k = i + 1; k < row; k++)
                entries[k] = hn::NegMulAdd(factor, column[k], entries[k]);
        }
    }
}

//! Gives each searched row the entries under the groups that belong to its origin.
template <class Groups>
HWY_INLINE void place_couplings(const Groups& groups,
                                const row_part& part,
                                const part_factors& f,
                                const vec* HWY_RESTRICT couplings)
{
    constexpr unsigned width = Groups::rows_at_once;
    const unsigned inner = groups.rows();
    const unsigned size = part.size;
    for (unsigned row = inner; row < size; row++) {
        const unsigned first = part.sorted ? inner : row;
        const unsigned end = part.sorted ? size : row + 1;
        const vec origin = f.origins[row];
        for (unsigned k = 0; k < inner; k += width) {
            const vec* from = couplings + (first - inner) * inner + k;
            vec entries[width];
            for (unsigned j = 0; j < width; j++)
                entries[j] = from[j];
            vec candidate = all(static_cast<int>(first));
            for (unsigned other = first + 1; other < end; other++) {
                from += inner;
                candidate = candidate + all(1);
                for (unsigned j = 0; j < width; j++)
                    entries[j] = hn::IfThenElse(origin == candidate, from[j], entries[j]);
            }
            for (unsigned j = 0; j < width; j++)
                f.at(row, k + j) = entries[j];
        }
    }
}

//! The vectors that factorise() needs as room.
inline unsigned factorising_room(const row_part& part)
{
    return part.size + part.searched() * part.inner;
}

//! Works row by row, so that sums stay in registers, and skips the entries that the plan
//! knows to be zero.
template <class Groups>
void factorise(const row_part& part, const part_factors& factors, vec* spare)
{
    const part_factors f = factors;
    const Groups groups(part);
    const unsigned inner = groups.rows();
    const unsigned size = part.size;
    vec registers[fgd_groups::rows()];
    vec* const scaled = std::is_same_v<Groups, fgd_groups> ? registers : spare;

    const vec least = least_pivot(f);
    groups.for_each([&](unsigned, row_group rows) STBC_INLINE_LAMBDA {
        for (unsigned row = rows.first; row < rows.end(); row++) {
            vec* entries = &f.at(row, 0);
            const vec pivot = eliminate(groups,
                                        f,
                                        groups.first_column(row),
                                        row,
                                        entries,
                                        f.pivots[row],
                                        entries,
                                        scaled);
            set_pivot(f, row, pivot, least);
        }
    });
    if (inner == size)
        return;

    // The entries of L under the groups wait here until the rows have their order.
    vec* const couplings = spare + size;
    for (unsigned row = inner; row < size; row++) {
        vec* entries = &f.at(row, 0);
        vec* own = couplings + (row - inner) * inner;
        vec pivot = f.pivots[row];
        groups.for_each([&](unsigned, row_group rows) STBC_INLINE_LAMBDA {
            pivot =
                eliminate(groups, f, rows.first, rows.end(), entries, pivot, own, scaled);
        });
        f.pivots[row] = pivot;
        const vec* earlier = couplings;
        for (unsigned other = inner; other < row; other++, earlier += inner) {
            vec entry = entries[other];
            for (unsigned k = 0; k < inner; k++)
                entry = hn::NegMulAdd(scaled[k], earlier[k], entry);
            entries[other] = entry;
        }
    }
    factorise_searched(part, factors, spare);
    place_couplings(groups, part, f, couplings);
}

//! Replaces x by D^-1 L^-1 x. \param spare room for a vector for each row
template <class Groups>
void solve_for_centres(const row_part& part,
                       const part_factors& factors,
                       vec* HWY_RESTRICT x,
                       vec* HWY_RESTRICT spare)
{
    const part_factors f = factors;
    const Groups groups(part);
    const unsigned inner = groups.rows();
    vec registers[fgd_groups::rows()];
    vec* const solved = std::is_same_v<Groups, fgd_groups> ? registers : spare;

    groups.for_each([&](unsigned, row_group rows) STBC_INLINE_LAMBDA {
        for (unsigned row = rows.first; row < rows.end(); row++) {
            vec sum = x[row];
            for (unsigned k = groups.first_column(row); k < row; k++)
                sum = hn::NegMulAdd(f.at(row, k), solved[k], sum);
            solved[row] = sum;
            x[row] = sum * f.inverses[row];
        }
    });
    for (unsigned row = inner, size = part.size; row < size; row++) {
        const vec* entries = &f.at(row, 0);
        vec sum = x[row];
        for (unsigned k = 0; k < inner; k++)
            sum = hn::NegMulAdd(entries[k], solved[k], sum);
        for (unsigned k = inner; k < row; k++)
            sum = hn::NegMulAdd(entries[k], spare[k], sum);
        spare[row] = sum;
        x[row] = sum * f.inverses[row];
    }
}

//! Replaces x by L^-1 x. Rows before `from` are taken as zero.
HWY_INLINE void solve_lower(const row_part& part,
                            const part_factors f,
                            vec* HWY_RESTRICT x,
                            unsigned from)
{
    const unsigned* first_column = part.first_column.data();
    for (unsigned row = from + 1, size = part.size; row < size; row++) {
        const vec* entries = &f.at(row, 0);
        vec sum = x[row];
        for (unsigned k = HWY_MAX(first_column[row], from); k < row; k++)
            sum = hn::NegMulAdd(entries[k], x[k], sum);
        x[row] = sum;
    }
}

//! Replaces x by L^-T x.
inline void solve_upper(const row_part& part, const part_factors f, vec* HWY_RESTRICT x)
{
    for (unsigned row = part.size; row-- > 1;)
        for (unsigned k = part.first_column[row]; k < row; k++)
            x[k] = hn::NegMulAdd(f.at(row, k), x[row], x[k]);
}

/*!
 * \brief Prepares a linear equaliser, whose G had `noise` times each row's
 * `inverse_power` added to its diagonal.
 *
 * The gains then remove the estimate's bias, and the pivots become each symbol's own
 * weight in the metric, with the other symbols counted as noise.
 */
inline void weigh_equaliser(const row_part& part,
                            const part_factors f,
                            vec noise,
                            const float* inverse_power,
                            vec* column)
{
    for (unsigned k = 0; k < part.size; k++) {
        std::fill(column + k, column + part.size, all(0));
        column[k] = all(1);
        solve_lower(part, f, column, k);
        vec variance = all(0);
        for (unsigned row = k; row < part.size; row++)
            variance = hn::MulAdd(column[row] * f.inverses[row], column[row], variance);
        const vec added = hn::MulAdd(noise, all(inverse_power[k]), f.ridge_of(k));
        const vec share = hn::Max(hn::NegMulAdd(added, variance, all(1)), all(0x1p-20F));
        f.gains[k] = all(1) / share;
        f.pivots[k] = share / variance;
    }
}

//! Puts the values of the searched rows in the order that factorise() chose.
inline void
sort_rows(const row_part& part, const part_factors f, vec* x, vec* HWY_RESTRICT spare)
{
    const unsigned inner = part.inner;
    const unsigned size = part.size;
    for (unsigned row = inner; row < size; row++)
        spare[row] = x[row];
    for (unsigned row = inner; row < size; row++) {
        vec value = spare[inner];
        for (unsigned k = inner + 1; k < size; k++)
            value = hn::IfThenElse(f.origins[row] == all(k), spare[k], value);
        x[row] = value;
    }
}

//! The inverse of sort_rows(), for values that are `stride` apart.
//! \param alike all lanes have the same channel, and so the same order
inline void unsort_rows(const row_part& part,
                        const part_factors f,
                        vec* x,
                        unsigned stride,
                        bool alike,
                        vec* HWY_RESTRICT spare)
{
    const unsigned inner = part.inner;
    const unsigned size = part.size;
    for (unsigned row = inner; row < size; row++)
        spare[row] = x[row * stride];
    for (unsigned row = inner; alike && row < size; row++)
        x[static_cast<int>(hn::GetLane(f.origins[row])) * stride] = spare[row];
    for (unsigned row = inner; !alike && row < size; row++) {
        const vec wanted = all(row);
        vec value = spare[inner];
        for (unsigned k = inner + 1; k < size; k++)
            value = hn::IfThenElse(f.origins[k] == wanted, spare[k], value);
        x[row * stride] = value;
    }
}

} // namespace gr::stbc::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
