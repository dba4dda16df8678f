// SPDX-License-Identifier: GPL-3.0-or-later
//
// The matrix products that take a channel and samples to G and z.
#if defined(STBC_PRODUCTS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef STBC_PRODUCTS_INL_H
#undef STBC_PRODUCTS_INL_H
#else
#define STBC_PRODUCTS_INL_H
#endif

#include "core/detection/program/linear_maps.h"
#include "core/simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::stbc::simd::HWY_NAMESPACE {

template <unsigned Outputs>
HWY_INLINE void apply_some(const float* HWY_RESTRICT factors,
                           std::size_t stride,
                           std::size_t inputs,
                           const vec* HWY_RESTRICT in,
                           vec* HWY_RESTRICT out)
{
    vec sums[Outputs];
    for (unsigned i = 0; i < Outputs; i++)
        sums[i] = in[0] * all(factors[i]);
    for (std::size_t j = 1; j < inputs; j++) {
        factors += stride;
        for (unsigned i = 0; i < Outputs; i++)
            sums[i] = hn::MulAdd(in[j], all(factors[i]), sums[i]);
    }
    for (unsigned i = 0; i < Outputs; i++)
        out[i] = sums[i];
}

//! Eight sums at a time keep the multipliers busy.
HWY_INLINE void
apply(const float* factors, unsigned inputs, unsigned outputs, const vec* in, vec* out)
{
    unsigned i = 0;
    for (; i + 8 <= outputs; i += 8)
        apply_some<8>(factors + i, outputs, inputs, in, out + i);
    if (i < outputs)
        apply_some<4>(factors + i, outputs, inputs, in, out + i);
}

inline void apply(const dense_map& map, const vec* in, vec* out)
{
    apply(map.factors.data(), map.inputs, map.outputs, in, out);
}

//! The sum of a conj(b) over the receive antennas. Those of `a` are `stride` apart.
template <unsigned Rx>
HWY_INLINE void correlate(
    const vec* a, unsigned stride, const vec* b, unsigned num_rx, vec& real, vec& imag)
{
    vec re = hn::MulAdd(a[0], b[0], a[1] * b[1]);
    vec im = hn::NegMulAdd(a[0], b[1], a[1] * b[0]);
    for (unsigned r = 1; r < (Rx != 0 ? Rx : num_rx); r++) {
        a += stride;
        b += 2;
        re = hn::MulAdd(a[0], b[0], hn::MulAdd(a[1], b[1], re));
        im = hn::NegMulAdd(a[0], b[1], hn::MulAdd(a[1], b[0], im));
    }
    // In this order, so that the two may be one place, as on a diagonal.
    imag = im;
    real = re;
}

//! H H^H, as gram_map::forms takes it. \tparam Rx num_rx, or 0 for any
template <unsigned Rx>
void channel_products(const vec* HWY_RESTRICT h,
                      unsigned num_tx,
                      unsigned num_rx,
                      vec* HWY_RESTRICT out)
{
    for (unsigned a = 0; a < num_tx; a++)
        for (unsigned b = a; b < num_tx; b++)
            correlate<Rx>(h + 2 * num_rx * a,
                          2,
                          h + 2 * num_rx * b,
                          num_rx,
                          out[a * num_tx + b],
                          out[b * num_tx + a]);
}

//! Y H^H, from samples in the order (Nr, T, 2).
template <unsigned Rx>
void sample_products(const vec* HWY_RESTRICT y,
                     const vec* HWY_RESTRICT h,
                     unsigned num_slots,
                     unsigned num_tx,
                     unsigned num_rx,
                     vec* HWY_RESTRICT out)
{
    for (unsigned t = 0; t < num_slots; t++)
        for (unsigned a = 0; a < num_tx; a++, out += 2)
            correlate<Rx>(
                y + 2 * t, 2 * num_slots, h + 2 * num_rx * a, num_rx, out[0], out[1]);
}

} // namespace gr::stbc::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
