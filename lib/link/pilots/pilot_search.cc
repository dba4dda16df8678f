// SPDX-License-Identifier: GPL-3.0-or-later
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "link/pilots/pilot_search.cc"
#include <hwy/foreach_target.h>

#include "pilot_search.h"

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::stbc::pilot_kernel::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

//! Adds one antenna's energy, and its correlations' power, for a start in each lane.
void add_antenna(const flat_pilots& pilots,
                 const float* real,
                 const float* imag,
                 float* energy,
                 float* correlated)
{
    const hn::CappedTag<float, 16> d;
    const unsigned length = pilots.length();
    for (std::size_t i = 0; i < pilot_search::starts; i += hn::Lanes(d)) {
        auto sum = hn::LoadU(d, energy + i);
        for (unsigned n = 0; n < length; n++) {
            const auto re = hn::LoadU(d, real + i + n), im = hn::LoadU(d, imag + i + n);
            sum = hn::Add(sum, hn::MulAdd(re, re, hn::Mul(im, im)));
        }
        hn::StoreU(sum, d, energy + i);

        sum = hn::LoadU(d, correlated + i);
        for (unsigned tx = 0; tx < pilots.num_tx(); tx++) {
            auto rr = hn::Zero(d), ii = rr, ir = rr, ri = rr;
            for (unsigned n = 0; n < length; n++) {
                const auto re = hn::LoadU(d, real + i + n),
                           im = hn::LoadU(d, imag + i + n);
                const auto pilot_re = hn::Set(d, pilots.of(tx)[n].real());
                const auto pilot_im = hn::Set(d, pilots.of(tx)[n].imag());
                rr = hn::MulAdd(re, pilot_re, rr);
                ii = hn::MulAdd(im, pilot_im, ii);
                ir = hn::MulAdd(im, pilot_re, ir);
                ri = hn::MulAdd(re, pilot_im, ri);
            }
            const auto re = hn::Add(rr, ii), im = hn::Sub(ir, ri);
            sum = hn::MulAdd(re, re, hn::MulAdd(im, im, sum));
        }
        hn::StoreU(sum, d, correlated + i);
    }
}

} // namespace gr::stbc::pilot_kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::stbc {
namespace pilot_kernel {

HWY_EXPORT(add_antenna);

auto best_add_antenna() { return &HWY_DYNAMIC_DISPATCH(add_antenna); }

} // namespace pilot_kernel

pilot_search::pilot_search(const flat_pilots& pilots, unsigned num_rx)
    : d_pilots(pilots), d_num_rx(num_rx), d_real(symbols()), d_imag(symbols())
{
}

void pilot_search::slide(const ofdm::sample* samples,
                         std::ptrdiff_t stride,
                         unsigned step,
                         shares& result)
{
    shares energy{};
    result.fill(0);
    for (unsigned rx = 0; rx < d_num_rx; rx++, samples += stride) {
        for (std::size_t n = 0; n < d_real.size(); n++) {
            d_real[n] = samples[n * step].real();
            d_imag[n] = samples[n * step].imag();
        }
        pilot_kernel::best_add_antenna()(
            d_pilots, d_real.data(), d_imag.data(), energy.data(), result.data());
    }
    const float scale = static_cast<float>(d_pilots.num_tx()) / d_pilots.length();
    for (unsigned i = 0; i < starts; i++)
        result[i] = energy[i] > 0 ? scale * result[i] / energy[i] : 0;
}

} // namespace gr::stbc
#endif
