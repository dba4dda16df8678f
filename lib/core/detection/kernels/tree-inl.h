// SPDX-License-Identifier: GPL-3.0-or-later
//
// What the hard and the soft search share. Both walk the tree depth first with all lanes
// in step: at each level every lane takes its own nearest value, then its second nearest,
// and so on. A lane that has left a subtree carries an infinite cost through it, so that
// nothing it finds or counts depends on its neighbours.
//
// G is regularised with a constant on its diagonal, the ridge, whose effect the search
// subtracts from the metric. The decision stays ML, but the tree is pruned sooner in a
// fade.
#if defined(STBC_TREE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef STBC_TREE_INL_H
#undef STBC_TREE_INL_H
#else
#define STBC_TREE_INL_H
#endif

#include "search-inl.h"
#include "slicer-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::stbc::simd::HWY_NAMESPACE {

//! The children of a node, cheapest first (Schnorr-Euchner order).
template <class Slicer>
class children
{
public:
    HWY_INLINE
    children(Slicer levels, const part_factors& f, unsigned row, vec centre, vec cost)
        : d_top(levels.top()), d_centre(centre), d_pivot(f.pivots[row]), d_parent(cost)
    {
        if constexpr (Slicer::two_levels) {
            d_value = levels.nearest(centre);
        } else {
            d_ridge = f.ridge_of(row);
            d_aim = centre * f.gains[row];
            d_value = d_low = d_high = levels.nearest(d_aim);
        }
    }

    HWY_INLINE vec value() const { return d_value; }

    HWY_INLINE vec cost() const
    {
        const vec miss = d_centre - d_value;
        vec sum = d_parent;
        // The ridge added r v^2. This makes it the constant r top^2, and is never
        // negative.
        if constexpr (!Slicer::two_levels)
            sum = hn::MulAdd(
                d_ridge, hn::NegMulAdd(d_value, d_value, all(d_top * d_top)), sum);
        return hn::MulAdd(d_pivot * miss, miss, sum);
    }

    //! Moves to the next child, in the lanes that go on.
    HWY_INLINE void next(mask going_on)
    {
        d_parent = hn::IfThenElse(going_on, d_parent, all(infinity));
        if constexpr (Slicer::two_levels) {
            d_value = hn::Neg(d_value);
        } else {
            const mask nearer = d_aim + d_aim < d_low + d_high;
            const mask down =
                hn::Or(hn::And(nearer, d_low > all(-d_top)), d_high == all(d_top));
            d_value = hn::IfThenElse(down, d_low - all(1), d_high + all(1));
            d_low = hn::Min(d_low, d_value);
            d_high = hn::Max(d_high, d_value);
        }
    }

private:
    float d_top;
    vec d_centre;
    vec d_pivot;
    vec d_parent;
    vec d_value;
    vec d_ridge;
    vec d_aim;
    vec d_low;
    vec d_high;
};

//! The centres of the rows from `first` up to `row`, once that has a value.
HWY_INLINE void step_down(const part_factors& f,
                          unsigned first,
                          unsigned row,
                          vec value,
                          const vec* HWY_RESTRICT centres,
                          vec* HWY_RESTRICT below)
{
    const vec* HWY_RESTRICT entries = &f.at(row, 0);
    // The next node waits for the highest of them.
    for (unsigned k = row; k-- > first;)
        below[k] = hn::NegMulAdd(entries[k], value, centres[k]);
}

//! A path through the tree, for rows whose centres are wanted only at its end.
struct tree_path {
    const part_factors& factors;
    const vec* root;   //!< the centres while all symbols are zero
    const vec* levels; //!< of the rows from `known` up to `size`
    unsigned known;
    unsigned size;

    //! For `Count` rows from `first`.
    template <unsigned Count>
    HWY_INLINE void find_centres(unsigned first, vec* HWY_RESTRICT centres) const
    {
        vec sums[Count];
        for (unsigned i = 0; i < Count; i++)
            sums[i] = root[first + i];
        const vec* entries = &factors.at(known, first);
        for (unsigned row = known; row < size; entries += row++)
            for (unsigned i = 0; i < Count; i++)
                sums[i] = hn::NegMulAdd(entries[i], levels[row], sums[i]);
        for (unsigned i = 0; i < Count; i++)
            centres[first + i] = sums[i];
    }

    template <class Groups>
    HWY_INLINE void
    find_centres(const Groups& /*groups*/, row_group rows, vec* centres) const
    {
        for (unsigned row = rows.first; row < rows.end(); row += Groups::rows_at_once)
            find_centres<Groups::rows_at_once>(row, centres);
    }
};

//! The vectors that the centres of all levels of a tree need.
constexpr unsigned stack_size(unsigned rows) { return triangle_index(rows + 1, 0); }

} // namespace gr::stbc::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
