// SPDX-License-Identifier: GPL-3.0-or-later
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "link/estimation/row_kernels.cc"
#include <hwy/foreach_target.h>

#include "core/simd/rows-inl.h"
#include "row_kernels.h"

HWY_BEFORE_NAMESPACE();
namespace gr::stbc::ofdm::HWY_NAMESPACE {

using namespace simd::HWY_NAMESPACE;

void turn_lanes(complex_row* rows,
                unsigned count,
                const float* gains,
                const real_row& frequency,
                double phase,
                double slope)
{
    const double turns = phase / two_pi;
    const vec first = all(turns - std::floor(turns));
    for (unsigned lane = 0; lane < band_carriers; lane += num_lanes) {
        const complex_vec turn =
            phasors(hn::MulAdd(load(frequency, lane), all(slope / two_pi), first));
        for (unsigned i = 0; i < count; i++)
            store(
                scaled(product(load(rows[i], lane), turn), all(gains[i])), rows[i], lane);
    }
}

template <unsigned Vectors>
HWY_INLINE void combine_some(const real_row* matrix,
                             unsigned inputs,
                             unsigned lane,
                             const complex_row& from,
                             complex_row& to)
{
    complex_vec sums[Vectors];
    for (complex_vec& sum : sums)
        sum = all_complex(0);
    for (unsigned i = 0; i < inputs; i++) {
        const complex_vec amount = all_complex(from.get(i));
        for (unsigned v = 0; v < Vectors; v++) {
            const vec basis = load(matrix[i], lane + v * num_lanes);
            sums[v] = { hn::MulAdd(basis, amount.re, sums[v].re),
                        hn::MulAdd(basis, amount.im, sums[v].im) };
        }
    }
    for (unsigned v = 0; v < Vectors; v++)
        store(sums[v], to, lane + v * num_lanes);
}

void combine_lanes(const real_row* matrix,
                   unsigned inputs,
                   unsigned outputs,
                   const complex_row* from,
                   std::size_t count,
                   complex_row* to)
{
    // Several vectors at once hide the latency of the sums.
    for (std::size_t row = 0; row < count; row++) {
        for (unsigned lane = 0; lane < outputs;) {
            const unsigned vectors = HWY_MIN(divide_up(outputs - lane, num_lanes), 4);
            if (vectors == 4)
                combine_some<4>(matrix, inputs, lane, from[row], to[row]);
            else if (vectors == 3)
                combine_some<3>(matrix, inputs, lane, from[row], to[row]);
            else if (vectors == 2)
                combine_some<2>(matrix, inputs, lane, from[row], to[row]);
            else
                combine_some<1>(matrix, inputs, lane, from[row], to[row]);
            lane += vectors * num_lanes;
        }
    }
}

//! \tparam Tx the transmit antennas, or 0 for any number
template <unsigned Tx>
void correlate_sized(const residual_job& given)
{
    const residual_job job = given; // a copy, which no store below can change
    const unsigned num_tx = Tx != 0 ? Tx : job.num_tx;
    for (unsigned symbol = 0; symbol < job.symbols; symbol++) {
        const complex_row* sent = job.sent + symbol * num_tx;
        for (unsigned rx = 0; rx < job.num_rx; rx++) {
            complex_vec match = all_complex(0);
            vec expected_power = all(0), residual_power = all(0);
            for (unsigned lane = 0; lane < band_carriers; lane += num_lanes) {
                complex_vec expected = all_complex(0);
                // Only an addition then waits for the antenna before.
                for (unsigned tx = 0; tx < num_tx; tx++) {
                    const complex_vec part =
                        product(load(sent[tx], lane),
                                load(job.channel[tx * job.num_rx + rx], lane));
                    expected = tx == 0 ? part
                                       : complex_vec{ expected.re + part.re,
                                                      expected.im + part.im };
                }
                const complex_vec cell =
                    load(job.received[symbol * job.num_rx + rx], lane);
                const complex_vec residual{ cell.re - expected.re,
                                            cell.im - expected.im };
                const vec weight = load(*job.weights, lane);
                const complex_vec weighted = scaled(residual, weight);
                for (unsigned tx = 0; tx < num_tx; tx++) {
                    complex_row& sum = job.correlation[tx * job.num_rx + rx];
                    store(
                        add_correlation(weighted, load(sent[tx], lane), load(sum, lane)),
                        sum,
                        lane);
                }
                const vec power = squared_size(residual);
                store(load(*job.power, lane) + power, *job.power, lane);
                match = add_correlation(weighted, expected, match);
                expected_power =
                    hn::MulAdd(squared_size(expected), weight, expected_power);
                residual_power = hn::MulAdd(power, weight, residual_power);
            }
            symbol_fit& fit = job.fits[symbol * job.num_rx + rx];
            fit.match += lane_sum(match);
            fit.expected += lane_sum(expected_power);
            fit.residual += lane_sum(residual_power);
        }
    }
}

void correlate_lanes(const residual_job& job)
{
    (job.num_tx == 4 ? correlate_sized<4> : correlate_sized<0>)(job);
}

} // namespace gr::stbc::ofdm::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::stbc::ofdm {

HWY_EXPORT(turn_lanes);
HWY_EXPORT(combine_lanes);
HWY_EXPORT(correlate_lanes);

void turn_rows(complex_row* rows,
               unsigned count,
               const float* gains,
               const real_row& frequency,
               double phase,
               double slope)
{
    HWY_DYNAMIC_DISPATCH(turn_lanes)(rows, count, gains, frequency, phase, slope);
}

void combine_rows(const real_row* matrix,
                  unsigned inputs,
                  unsigned outputs,
                  const complex_row* from,
                  std::size_t count,
                  complex_row* to)
{
    HWY_DYNAMIC_DISPATCH(combine_lanes)(matrix, inputs, outputs, from, count, to);
}

void correlate_residual(const residual_job& job)
{
    HWY_DYNAMIC_DISPATCH(correlate_lanes)(job);
}

} // namespace gr::stbc::ofdm
#endif
