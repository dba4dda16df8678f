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
#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128
HWY_INLINE void store_sums(samples_vec a, samples_vec b, float* to)
{
    const sample sums[] = { sample_sum(a), sample_sum(b) };
    std::copy_n(reinterpret_cast<const float*>(sums), 4, to);
}
#else
template <class Tag = float_tag>
HWY_INLINE void store_folded(hn::Vec<Tag> v, float* to)
{
    using half = hn::Half<Tag>;
    if constexpr (hn::MaxLanes(Tag()) == 4)
        hn::StoreU(v, Tag(), to);
    else
        store_folded<half>(hn::LowerHalf(half(), v) + hn::UpperHalf(half(), v), to);
}
HWY_INLINE void store_sums(vec a, vec b, float* to)
{
    const hn::Repartition<std::uint64_t, float_tag> pairs;
    const auto x = hn::BitCast(pairs, a), y = hn::BitCast(pairs, b);
    store_folded(hn::BitCast(floats, hn::InterleaveLower(pairs, x, y)) +
                     hn::BitCast(floats, hn::InterleaveUpper(pairs, x, y)),
                 to);
}
#endif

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

//! Each lane has one window, and no sum runs on from one to the next.
HWY_INLINE void correlate_windows(period_correlator& to, unsigned period, unsigned first)
{
    using self = period_correlator;
    const auto at = [&](unsigned kind, unsigned i) STBC_INLINE_LAMBDA {
        return hn::LoadU(floats, &to.sums[kind][first + i]);
    };
    vec early[self::kinds], late[self::kinds];
    for (unsigned kind = 0; kind < self::kinds; kind++) {
        vec shared = at(kind, 1);
        for (unsigned i = 2; i + 1 < self::periods; i++)
            shared = shared + at(kind, i);
        early[kind] = shared + at(kind, 0);
        late[kind] = shared + at(kind, self::periods - 1);
    }
    // This takes a total to a value whose power is the energy of the mean.
    const vec scale = all(1 / std::sqrt((self::periods - 1.0F) * period));
    const vec a = late[self::total_real] * scale, b = late[self::total_imag] * scale,
              c = early[self::total_real] * scale, d = early[self::total_imag] * scale;
    const vec energy = all(0.5F) * (early[self::power] + late[self::power]);
    const vec variation = energy - all(0.5F) * (a * a + b * b + c * c + d * d);
    // Under this bound, what is left beside the mean is rounding.
    const auto heard = variation > all(1e-5F) * energy;
    const vec divisor = hn::IfThenElse(heard, variation, all(1));
    const auto put = [&](vec value, self::row& row) STBC_INLINE_LAMBDA {
        hn::StoreU(hn::IfThenElseZero(heard, value), floats, &row[first]);
    };
    put((late[self::product_real] - (a * c + b * d)) / divisor, to.real);
    put((late[self::product_imag] - (b * c - a * d)) / divisor, to.imag);
    put(variation, to.energy);
}

void sum_lanes(const sample* samples,
               unsigned period,
               unsigned count,
               period_correlator& to)
{
    using self = period_correlator;
    for (unsigned index = 0; index < count; index++, samples += period) {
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
        float parts[8];
        store_sums(straight, crossed, parts);
        store_sums(energy, total, parts + 4);
        const unsigned place = self::periods - 1 + index;
        to.sums[self::product_real][place] = parts[0] + parts[1];
        to.sums[self::product_imag][place] = parts[3] - parts[2];
        to.sums[self::power][place] = parts[4] + parts[5];
        to.sums[self::total_real][place] = parts[6];
        to.sums[self::total_imag][place] = parts[7];
    }
    for (unsigned first = 0; first < count; first += num_lanes)
        correlate_windows(to, period, first);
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

void period_correlator::add(const sample* samples, unsigned period, unsigned count)
{
    HWY_DYNAMIC_DISPATCH(sum_lanes)(samples, period, count, *this);
}

void period_correlator::advance(unsigned count)
{
    for (auto& kind : sums) {
        row kept;
        std::copy_n(&kind[count], batch, kept.begin());
        std::copy_n(kept.begin(), batch, kind.begin());
    }
}

unsigned find_peaky_block(const sample* samples, unsigned count, float share)
{
    return HWY_DYNAMIC_DISPATCH(peak_lanes)(samples, count, share);
}

} // namespace gr::stbc::ofdm
#endif
