// SPDX-License-Identifier: GPL-3.0-or-later
#include "chains.h"

#include <gnuradio/stbc/design.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/design/chain_kernel.cc"
#include <hwy/foreach_target.h>

#include "core/simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::stbc::design::HWY_NAMESPACE {

using namespace simd::HWY_NAMESPACE;
static_assert(chains_in_block % num_lanes == 0);

struct complex_vec {
    // GCC would compile an implicit constructor without the target's attributes, and
    // on ARM it could then not construct a vec.
    complex_vec() {}
    complex_vec(vec real_part, vec imag_part) : re(real_part), im(imag_part) {}

    vec re;
    vec im;
};

//! sum + conj(a) b
HWY_INLINE complex_vec plus_conj_product(complex_vec sum, complex_vec a, complex_vec b)
{
    return { hn::MulAdd(a.im, b.im, hn::MulAdd(a.re, b.re, sum.re)),
             hn::NegMulAdd(a.im, b.re, hn::MulAdd(a.re, b.im, sum.im)) };
}

//! sum - conj(a) b
HWY_INLINE complex_vec minus_conj_product(complex_vec sum, complex_vec a, complex_vec b)
{
    return { hn::NegMulAdd(a.im, b.im, hn::NegMulAdd(a.re, b.re, sum.re)),
             hn::MulAdd(a.im, b.re, hn::NegMulAdd(a.re, b.im, sum.im)) };
}

//! sum - a b
HWY_INLINE complex_vec minus_product(complex_vec sum, complex_vec a, complex_vec b)
{
    return { hn::MulAdd(a.im, b.im, hn::NegMulAdd(a.re, b.re, sum.re)),
             hn::NegMulAdd(a.im, b.re, hn::NegMulAdd(a.re, b.im, sum.im)) };
}

//! One vector of chains. \tparam Size the slots and antennas of the code, or 0 for any
template <unsigned Size>
class lane_chains
{
public:
    lane_chains(const chain_target& target, std::int32_t* differences)
        : d_target(target), d_changed_bits(target.changed_bits),
          d_levels(static_cast<std::int32_t>(target.changed_bits.size())),
          d_differences(differences)
    {
        std::fill_n(d_matrix, entries(), complex_vec{ all(0), all(0) });
        for (unsigned k = 0; k < target.num_weights; k++) {
            const int_vec value = entry(k);
            for (unsigned i = 0; i < entries(); i++)
                d_matrix[i] = plus_weight(d_matrix[i], real(value), k, i);
            d_bits = d_bits + mean_bits(value);
            d_distance = d_distance + hn::Abs(value);
        }
        factorise(d_matrix, d_factors);
        std::copy_n(d_factors.pivots, num_tx(), d_pivots);
    }

    //! Bit 0 of `random` steps the first entry up or down. Bits 1 to 3 do so for the
    //! second, one time in four. The top 24 decide whether the move is taken.
    HWY_INLINE void move(unsigned k, unsigned l, int_vec random)
    {
        const int_vec one = all_int(1), up = hn::And(random, one);
        const int_vec both = hn::And(hn::ShiftRight<1>(random), one);
        const int_vec old_k = entry(k), old_l = entry(l);
        const int_vec new_k = wrapped(old_k + up + up - one);
        const int_vec new_l = wrapped(old_l + hn::And(hn::ShiftRight<2>(random), both) -
                                      hn::And(hn::ShiftRight<3>(random), both));
        const vec step_k = real(new_k - old_k), step_l = real(new_l - old_l);
        for (unsigned i = 0; i < entries(); i++)
            d_trial[i] =
                plus_weight(plus_weight(d_matrix[i], step_k, k, i), step_l, l, i);
        factorise(d_trial, d_factors);

        // Pivot by pivot, since a whole determinant may be too large for a float.
        vec ratio = all(1);
        for (unsigned a = 0; a < num_tx(); a++)
            ratio = ratio * (d_pivots[a] * d_factors.inverse_pivots[a]);
        const vec bits = d_bits + (mean_bits(new_k) - mean_bits(old_k)) +
                         (mean_bits(new_l) - mean_bits(old_l));
        const int_vec distance = d_distance + hn::Abs(new_k) - hn::Abs(old_k) +
                                 hn::Abs(new_l) - hn::Abs(old_l);
        vec proposed = bits * starts(new_k) * starts(new_l);
        for (unsigned rx = 0; rx < d_target.num_rx; rx++)
            proposed = proposed * ratio;
        const vec uniform =
            hn::MulAdd(real(hn::ShiftRight<8>(random)), all(0x1p-24F), all(0.5F));
        const mask taken =
            hn::And(proposed > uniform * d_bits * starts(old_k) * starts(old_l),
                    real(distance) > all(0));

        const auto taken_ints = hn::RebindMask(ints, taken);
        hn::StoreU(hn::IfThenElse(taken_ints, new_k, old_k), ints, place_of(k));
        hn::StoreU(hn::IfThenElse(taken_ints, new_l, old_l), ints, place_of(l));
        d_distance = hn::IfThenElse(taken_ints, distance, d_distance);
        d_bits = hn::IfThenElse(taken, bits, d_bits);
        for (unsigned a = 0; a < num_tx(); a++)
            d_pivots[a] = hn::IfThenElse(taken, d_factors.pivots[a], d_pivots[a]);
        for (unsigned i = 0; i < entries(); i++)
            d_matrix[i] = { hn::IfThenElse(taken, d_trial[i].re, d_matrix[i].re),
                            hn::IfThenElse(taken, d_trial[i].im, d_matrix[i].im) };
    }

    //! 1 in the lanes that are within listed_distance, and else 0.
    HWY_INLINE int_vec is_listed() const
    {
        return hn::IfThenZeroElse(d_distance > all_int(listed_distance), all_int(1));
    }

    //! See chain_sums::slopes.
    void add_slopes(float* HWY_RESTRICT sums)
    {
        factorise(d_matrix, d_factors);
        for (unsigned slot = 0; slot < num_slots(); slot++)
            solve_row(d_matrix + slot, d_trial + slot);
        for (unsigned k = 0; k < d_target.num_weights; k++) {
            const vec value = real(entry(k));
            for (unsigned i = 0; i < entries(); i++) {
                for (const vec part : { d_trial[i].re, d_trial[i].im }) {
                    const vec sum = hn::MulAdd(value, part, hn::LoadU(floats, sums));
                    hn::StoreU(sum, floats, sums);
                    sums += chains_in_block;
                }
            }
        }
    }

private:
    static constexpr unsigned most = Size != 0 ? Size : design_options::max_size;

    //! I + D^H D = L P L^H, with a unit diagonal in L and the pivots in P.
    struct factors {
        factors() {} // not implicit, for the same reason as in complex_vec
        complex_vec lower[most][most];
        vec pivots[most];
        vec inverse_pivots[most];
    };

    unsigned num_slots() const { return Size != 0 ? Size : d_target.num_slots; }
    unsigned num_tx() const { return Size != 0 ? Size : d_target.num_tx; }
    unsigned entries() const { return num_slots() * num_tx(); }
    std::int32_t* place_of(unsigned k) const
    {
        return d_differences + k * chains_in_block;
    }
    HWY_INLINE int_vec entry(unsigned k) const { return hn::LoadU(ints, place_of(k)); }
    static HWY_INLINE vec real(int_vec value) { return hn::ConvertTo(floats, value); }

    //! The levels from which a step of this size can start.
    HWY_INLINE vec starts(int_vec step) const
    {
        return real(all_int(d_levels) - hn::Abs(step));
    }

    HWY_INLINE vec mean_bits(int_vec step) const
    {
        return real(d_changed_bits(hn::Abs(step))) / starts(step);
    }

    //! One past either end is the other end. So a move is as likely as its reverse, and
    //! with QPSK none is wasted.
    HWY_INLINE int_vec wrapped(int_vec step) const
    {
        const int_vec top = all_int(d_levels - 1), bottom = all_int(1 - d_levels);
        return hn::IfThenElse(
            step > top, bottom, hn::IfThenElse(step < bottom, top, step));
    }

    HWY_INLINE complex_vec plus_weight(complex_vec sum,
                                       vec times,
                                       unsigned k,
                                       unsigned i) const
    {
        const float* weight = &d_target.weights[2 * (std::size_t{ k } * entries() + i)];
        return { hn::MulAdd(times, all(weight[0]), sum.re),
                 hn::MulAdd(times, all(weight[1]), sum.im) };
    }

    HWY_INLINE void factorise(const complex_vec* HWY_RESTRICT matrix,
                              factors& HWY_RESTRICT out) const
    {
        const unsigned rows = num_slots(), columns = num_tx();
#pragma GCC unroll 4
        for (unsigned a = 0; a < columns; a++) {
            const complex_vec* column = matrix + std::size_t{ a } * rows;
            complex_vec scaled[most]; // row a of L P
            vec pivot = all(1);
#pragma GCC unroll 4
            for (unsigned t = 0; t < rows; t++)
                pivot =
                    pivot +
                    hn::MulAdd(column[t].re, column[t].re, column[t].im * column[t].im);
#pragma GCC unroll 4
            for (unsigned b = 0; b < a; b++) {
                complex_vec sum{ all(0), all(0) };
#pragma GCC unroll 4
                for (unsigned t = 0; t < rows; t++)
                    sum = plus_conj_product(sum, column[t], matrix[b * rows + t]);
#pragma GCC unroll 4
                for (unsigned c = 0; c < b; c++)
                    sum = minus_conj_product(sum, out.lower[b][c], scaled[c]);
                scaled[b] = sum;
                out.lower[a][b] = { sum.re * out.inverse_pivots[b],
                                    sum.im * out.inverse_pivots[b] };
                pivot = minus_conj_product({ pivot, all(0) }, out.lower[a][b], sum).re;
            }
            // Only rounding, at a very high SNR, can bring a pivot below 1.
            out.pivots[a] = hn::Max(pivot, all(1));
            out.inverse_pivots[a] = all(1) / out.pivots[a];
        }
    }

    //! out = row (L P L^H)^-1, by substitution. The entries of both are num_slots()
    //! apart.
    HWY_INLINE void solve_row(const complex_vec* row, complex_vec* out) const
    {
        const std::size_t stride = num_slots();
        for (unsigned a = 0; a < num_tx(); a++) {
            complex_vec sum = row[a * stride];
            for (unsigned b = 0; b < a; b++)
                sum = minus_conj_product(sum, d_factors.lower[a][b], out[b * stride]);
            out[a * stride] = sum;
        }
        for (unsigned a = num_tx(); a-- > 0;) {
            complex_vec sum{ out[a * stride].re * d_factors.inverse_pivots[a],
                             out[a * stride].im * d_factors.inverse_pivots[a] };
            for (unsigned b = a + 1; b < num_tx(); b++)
                sum = minus_product(sum, d_factors.lower[b][a], out[b * stride]);
            out[a * stride] = sum;
        }
    }

    complex_vec d_matrix[most * most]; //!< D, by columns
    vec d_pivots[most];                //!< those of D
    vec d_bits = all(0);
    int_vec d_distance = all_int(0);
    complex_vec d_trial[most * most]; //!< scratch, like d_factors
    factors d_factors;
    const chain_target& d_target;
    byte_table d_changed_bits;
    std::int32_t d_levels;
    std::int32_t* d_differences;
};

template <unsigned Size>
void walk_sized(const chain_target& target,
                const std::vector<chain_move>& moves,
                std::int32_t* differences,
                chain_sums& sums)
{
    for (std::size_t lane = 0; lane < chains_in_block; lane += num_lanes) {
        lane_chains<Size> chains(target, differences + lane);
        int_vec visits = hn::LoadU(ints, sums.listed_visits + lane);
        for (std::size_t i = 0; i < moves.size(); i++) {
            const chain_move& move = moves[i];
            chains.move(move.first, move.second, hn::LoadU(ints, move.random + lane));
            visits = visits + chains.is_listed();
            if (!sums.slopes.empty() && (i + 1) % moves_per_sample == 0)
                chains.add_slopes(sums.slopes.data() + lane);
        }
        hn::StoreU(visits, ints, sums.listed_visits + lane);
    }
}

void walk(const chain_target& target,
          const std::vector<chain_move>& moves,
          std::int32_t* differences,
          chain_sums& sums)
{
    if (target.num_slots == 4 && target.num_tx == 4)
        walk_sized<4>(target, moves, differences, sums);
    else
        walk_sized<0>(target, moves, differences, sums);
}

} // namespace gr::stbc::design::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::stbc::design {

const simd::variants<chain_walk>& chain_kernels()
{
    static const auto usable = STBC_VARIANTS(chain_walk, walk);
    return usable;
}

} // namespace gr::stbc::design
#endif
