// SPDX-License-Identifier: GPL-3.0-or-later
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "link/sync/sample_kernels.cc"
#include <hwy/foreach_target.h>

#include "core/simd/rows-inl.h"
#include "sample_kernels.h"

HWY_BEFORE_NAMESPACE();
namespace gr::stbc::ofdm::HWY_NAMESPACE {

using namespace simd::HWY_NAMESPACE;

// Samples stay interleaved, since parting them would cost more than the work itself.
#if HWY_TARGET == HWY_SCALAR
//! The least that holds a sample.
using samples_vec = float __attribute__((vector_size(sizeof(sample))));
constexpr unsigned samples_per_vec = 1;

HWY_INLINE samples_vec each_sample(sample s) { return samples_vec{ s.real(), s.imag() }; }
HWY_INLINE sample sample_sum(samples_vec v) { return { v[0], v[1] }; }
HWY_INLINE samples_vec load_samples(const sample* from) { return each_sample(*from); }
HWY_INLINE void store_samples(samples_vec v, sample* to) { *to = sample_sum(v); }
HWY_INLINE samples_vec swapped(samples_vec v) { return samples_vec{ v[1], v[0] }; }
HWY_INLINE samples_vec MulAdd(samples_vec a, samples_vec b, samples_vec c)
{
    return a * b + c;
}
HWY_INLINE samples_vec clamped(samples_vec v, float low, float high)
{
    return v < low ? low : (v > high ? high : v);
}
#else
using samples_vec = vec;
constexpr unsigned samples_per_vec = num_lanes / 2;

HWY_INLINE vec load_samples(const sample* from)
{
    return hn::LoadU(floats, reinterpret_cast<const float*>(from));
}
HWY_INLINE void store_samples(vec v, sample* to)
{
    hn::StoreU(v, floats, reinterpret_cast<float*>(to));
}
HWY_INLINE vec each_sample(sample value)
{
    return hn::OddEven(all(value.imag()), all(value.real()));
}
HWY_INLINE vec swapped(vec v) { return hn::Reverse2(floats, v); }

template <class Tag = float_tag>
HWY_INLINE sample sample_sum(hn::Vec<Tag> v)
{
    if constexpr (hn::MaxLanes(Tag()) == 2) {
        float parts[2];
        hn::StoreU(v, Tag(), parts);
        return { parts[0], parts[1] };
    } else {
        using half = hn::Half<Tag>;
        return sample_sum<half>(hn::LowerHalf(half(), v) + hn::UpperHalf(half(), v));
    }
}
#endif

//! Stores the sum of each vector's samples, one after the other.
HWY_INLINE void store_sums(samples_vec a, samples_vec b, sample* to)
{
#if HWY_TARGET == HWY_AVX2
    const hn::Half<float_tag> half;
    const hn::Repartition<double, float_tag> pairs;
    const auto x = hn::BitCast(pairs, a), y = hn::BitCast(pairs, b);
    const vec both = hn::BitCast(floats, hn::InterleaveLower(pairs, x, y)) +
                     hn::BitCast(floats, hn::InterleaveUpper(pairs, x, y));
    hn::StoreU(hn::LowerHalf(half, both) + hn::UpperHalf(half, both),
               half,
               reinterpret_cast<float*>(to));
#else
    to[0] = sample_sum(a);
    to[1] = sample_sum(b);
#endif
}

//! Calls step(from, to) on each vector. The last, if it is not whole, goes through a
//! copy.
template <class Step>
HWY_INLINE void for_each_vector(
    const sample* from, std::size_t count, sample* to, std::size_t history, Step step)
{
    const std::size_t whole = count / samples_per_vec * samples_per_vec;
    for (std::size_t i = 0; i < whole; i += samples_per_vec)
        store_samples(step(from + i), to + i);
    if (whole == count)
        return;
    sample last[notch_filter::max_taps + samples_per_vec];
    std::copy(from + whole - history, from + count, last);
    store_samples(step(last + history), last);
    std::copy_n(last, count - whole, to + whole);
}

void copy_lanes(const sample* from, std::size_t count, part_range range, sample* to)
{
    for_each_vector(from, count, to, 0, [&](const sample* in) STBC_INLINE_LAMBDA {
        const samples_vec value = load_samples(in);
#if HWY_TARGET == HWY_SCALAR
        const samples_vec size = value < 0 ? -value : value;
        return size >= range.least && size <= range.most ? value : 0.0F;
#else
        const vec size = hn::Abs(value);
        return hn::IfThenElseZero(hn::And(size >= all(range.least), size <= all(range.most)), value);
#endif
    });
}

void correct_lanes(const sample* from,
                   std::size_t count,
                   const sample_correction& how,
                   sample* to)
{
    // A sample is turned by its place in a run, from a table, and then by its run. The
    // table holds the cosine for both parts, and the sine with the sign that each part
    // needs.
    constexpr std::size_t run = 64;
    HWY_ALIGN float cosines[2 * run], sines[2 * run];
    for (unsigned part = 0; part < 2 * run; part += num_lanes) {
        const vec halves = hn::Iota(floats, part) * all(0.5F);
        const vec place = hn::Floor(halves);
        const complex_vec turn = phasors(place * all(how.turns));
        hn::Store(turn.re, floats, cosines + part);
        hn::Store(hn::IfThenElse(place == halves, hn::Neg(turn.im), turn.im),
                  floats,
                  sines + part);
    }
    const std::complex<double> turn = std::polar(1.0, two_pi * how.turns * run);
    const auto* cosine_at = reinterpret_cast<const sample*>(cosines);
    const auto* sine_at = reinterpret_cast<const sample*>(sines);

    const samples_vec offset = each_sample(how.offset);
    const float limit = how.limit / how.gain;
    std::complex<double> start = how.gain;
    for (std::size_t first = 0; first < count; first += run, start = times(start, turn)) {
        const samples_vec cosine = each_sample(sample(start.real(), start.real()));
        const samples_vec sine = each_sample(sample(-start.imag(), start.imag()));
        std::size_t i = 0;
        for_each_vector(from + first,
                        HWY_MIN(run, count - first),
                        to + first,
                        0,
                        [&](const sample* in) STBC_INLINE_LAMBDA {
                            const samples_vec level =
                                clamped(load_samples(in) - offset, -limit, limit);
                            const samples_vec turned =
                                MulAdd(level,
                                       load_samples(cosine_at + i),
                                       swapped(level) * load_samples(sine_at + i));
                            i += samples_per_vec;
                            return MulAdd(turned, cosine, swapped(turned) * sine);
                        });
    }
}

void filter_lanes(const sample* from,
                  std::size_t count,
                  const notch_filter& filter,
                  sample* to)
{
    // Taps beyond the filter's size are zero.
    const auto taps = filter.taps;
    for_each_vector(
        from, count, to, taps.size() - 1, [&](const sample* in) STBC_INLINE_LAMBDA {
            samples_vec by_real = each_sample(0), by_imag = by_real;
            for (unsigned k = 0; k < taps.size(); k++) {
                by_real = MulAdd(load_samples(in - k),
                                 each_sample({ taps[k].real(), taps[k].real() }),
                                 by_real);
                by_imag = MulAdd(load_samples(in - k),
                                 each_sample({ taps[k].imag(), -taps[k].imag() }),
                                 by_imag);
            }
            return by_real + swapped(by_imag);
        });
}

void sum_lanes(const sample* samples, unsigned period, unsigned count, period_sums* sums)
{
    for (; count > 0; count--, samples += period, sums++) {
        samples_vec straight = each_sample(0), crossed = straight, energy = straight,
                    total = straight;
        for (const sample* run = samples; run < samples + period; run += 16) {
#pragma GCC unroll 4
            for (unsigned i = 0; i < 16; i += samples_per_vec) {
                const samples_vec now = load_samples(run + i),
                                  before = load_samples(run + i - period);
                straight = MulAdd(now, before, straight);
                crossed = MulAdd(now, swapped(before), crossed);
                energy = MulAdd(now, now, energy);
                total = total + now;
            }
        }
        store_sums(straight, crossed, sums->of.data() + period_sums::straight);
        store_sums(energy, total, sums->of.data() + period_sums::energy);
    }
}

unsigned peak_lanes(const sample* samples, unsigned count, float share)
{
    const auto* parts = reinterpret_cast<const float*>(samples);
    for (unsigned block = 0; block < count; block++, parts += 2 * peak_block) {
        vec energy = all(0), peak = energy;
#pragma GCC unroll 8
        for (unsigned i = 0; i < peak_block; i += num_lanes) {
            const vec a = hn::LoadU(floats, parts + i),
                      b = hn::LoadU(floats, parts + peak_block + i);
            energy = energy + (a * a + b * b);
            peak = hn::Max(peak, hn::Max(a * a, b * b));
        }
        if (!hn::AllFalse(floats, peak > all(share) * hn::SumOfLanes(floats, energy)))
            return block;
    }
    return count;
}

} // namespace gr::stbc::ofdm::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::stbc::ofdm {

HWY_EXPORT(copy_lanes);
HWY_EXPORT(correct_lanes);
HWY_EXPORT(filter_lanes);
HWY_EXPORT(sum_lanes);
HWY_EXPORT(peak_lanes);

void copy_in_range(const sample* from, std::size_t count, part_range range, sample* to)
{
    HWY_DYNAMIC_DISPATCH(copy_lanes)(from, count, range, to);
}

void correct_samples(const sample* from,
                     std::size_t count,
                     const sample_correction& how,
                     sample* to)
{
    HWY_DYNAMIC_DISPATCH(correct_lanes)(from, count, how, to);
}

void filter_samples(const sample* from,
                    std::size_t count,
                    const notch_filter& filter,
                    sample* to)
{
    HWY_DYNAMIC_DISPATCH(filter_lanes)(from, count, filter, to);
}

void sum_periods(const sample* samples,
                 unsigned period,
                 unsigned count,
                 period_sums* sums)
{
    HWY_DYNAMIC_DISPATCH(sum_lanes)(samples, period, count, sums);
}

unsigned find_peaky_block(const sample* samples, unsigned count, float share)
{
    return HWY_DYNAMIC_DISPATCH(peak_lanes)(samples, count, share);
}

} // namespace gr::stbc::ofdm
#endif
