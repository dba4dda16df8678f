// SPDX-License-Identifier: GPL-3.0-or-later
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "link/pilots/pilot_search.cc"
#include <hwy/foreach_target.h>

#include "pilot_search.h"

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::stbc::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<float, 16> d;
using vec = hn::Vec<decltype(d)>;

//! A correlation with one transmit antenna's pilots, for a start in each lane.
struct correlation {
    HWY_INLINE correlation() : rr(hn::Zero(d)), ii(rr), ir(rr), ri(rr) {}

    HWY_INLINE void add(vec re, vec im, const ofdm::sample& pilot)
    {
        const vec pilot_re = hn::Set(d, pilot.real()),
                  pilot_im = hn::Set(d, pilot.imag());
        rr = hn::MulAdd(re, pilot_re, rr);
        ii = hn::MulAdd(im, pilot_im, ii);
        ir = hn::MulAdd(im, pilot_re, ir);
        ri = hn::MulAdd(re, pilot_im, ri);
    }

    HWY_INLINE vec power_plus(vec sum) const
    {
        const vec re = hn::Add(rr, ii), im = hn::Sub(ir, ri);
        return hn::MulAdd(re, re, hn::MulAdd(im, im, sum));
    }

    vec rr, ii, ir, ri;
};

//! Adds the power of one receive antenna's correlations, for every start.
void add_antenna(const flat_pilots& pilots,
                 const float* real,
                 const float* imag,
                 float* correlated)
{
    const unsigned length = pilots.length(), last = pilots.num_tx() - 1;
    // Two at a time, since the four sums of one would wait for their last step.
    for (unsigned tx = 0; tx <= last; tx += 2) {
        const ofdm::sample* ones = &pilots.of(tx)[0];
        const ofdm::sample* others = &pilots.of(std::min(tx + 1, last))[0];
        for (std::size_t i = 0; i < pilot_search::starts; i += hn::Lanes(d)) {
            correlation one, other;
            for (unsigned n = 0; n < length; n++) {
                const vec re = hn::LoadU(d, real + i + n),
                          im = hn::LoadU(d, imag + i + n);
                one.add(re, im, ones[n]);
                other.add(re, im, others[n]);
            }
            const vec sum = one.power_plus(hn::LoadU(d, correlated + i));
            hn::StoreU(tx < last ? other.power_plus(sum) : sum, d, correlated + i);
        }
    }
}

//! Adds up `length` powers from every start.
void add_windows(const float* HWY_RESTRICT power,
                 unsigned length,
                 float* HWY_RESTRICT sums)
{
    for (unsigned n = 0; n < length; n++)
        for (std::size_t i = 0; i < pilot_search::starts; i += hn::Lanes(d))
            hn::StoreU(hn::Add(hn::LoadU(d, sums + i), hn::LoadU(d, power + i + n)),
                       d,
                       sums + i);
}

} // namespace gr::stbc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::stbc {

HWY_EXPORT(add_antenna);
HWY_EXPORT(add_windows);

pilot_search::pilot_search(const flat_pilots& pilots, unsigned num_rx)
    : d_pilots(pilots), d_num_rx(num_rx), d_real(symbols()), d_imag(symbols()),
      d_power(symbols())
{
}

void pilot_search::slide(const ofdm::sample* samples,
                         std::ptrdiff_t stride,
                         unsigned step,
                         shares& result)
{
    result.fill(0);
    std::fill(d_power.begin(), d_power.end(), 0);
    for (unsigned rx = 0; rx < d_num_rx; rx++, samples += stride) {
        for (std::size_t n = 0; n < d_real.size(); n++) {
            d_real[n] = samples[n * step].real();
            d_imag[n] = samples[n * step].imag();
            d_power[n] += std::norm(samples[n * step]);
        }
        HWY_DYNAMIC_DISPATCH(add_antenna)
        (d_pilots, d_real.data(), d_imag.data(), result.data());
    }
    shares energy{};
    HWY_DYNAMIC_DISPATCH(add_windows)(d_power.data(), d_pilots.length(), energy.data());
    const float scale = static_cast<float>(d_pilots.num_tx()) / d_pilots.length();
    for (unsigned i = 0; i < starts; i++)
        result[i] = energy[i] > 0 ? scale * result[i] / energy[i] : 0;
}

} // namespace gr::stbc
#endif
