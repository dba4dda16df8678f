// SPDX-License-Identifier: GPL-3.0-or-later
#include "carrier_offset.h"

#include <volk/volk.h>

namespace gr::stbc::ofdm {
namespace {

//! The log-likelihood of a turn from one period to the next is the sum over the lags k of
//! Re(terms[k - 1] exp(-j k turn)).
struct turn_likelihood {
    static constexpr unsigned lags = frame_layout::preamble_periods - 2;
    std::array<sample, lags> terms{};

    struct point {
        float value = 0;
        float slope = 0;
        float curvature = 1e-9F; //!< at the peak, 1 / the variance of the turn
    };
    point at(double turn, unsigned longest = lags) const
    {
        point sum;
        const sample step = phasor(-turn);
        sample back = step;
        for (unsigned k = 1; k <= longest; k++, back = times(back, step)) {
            const sample term = times(terms[k - 1], back);
            sum.value += term.real();
            sum.slope += k * term.imag();
            sum.curvature += k * k * std::sqrt(power_of(term));
        }
        return sum;
    }

    //! One step of Newton's method.
    double climb(double turn, unsigned longest = lags) const
    {
        const point here = at(turn, longest);
        return turn + here.slope / here.curvature;
    }
    //! The short lags tell on which of their peaks the long ones are.
    double peak() const { return climb(climb(climb(std::arg(terms[0]), 3), 6)); }
};

turn_likelihood likelihood_of(const sample* samples, unsigned count, unsigned period)
{
    const auto lagged = [&](unsigned k) {
        return correlate(samples + k * period, samples, count - k * period);
    };
    turn_likelihood result;
    result.terms[0] = lagged(1);
    const float power = lagged(0).real() / count;
    const float signal = std::sqrt(power_of(result.terms[0])) / (count - period);
    // The noise is a difference, which cannot be trusted 20 dB under the signal.
    const float noise = std::max({ power - signal, 0.01F * power, 1e-12F });
    const float weight = 2 * signal / (noise + signal * count / period) / noise;
    result.terms[0] *= weight;
    // Above 6 dB, a lag of two thirds of the samples does nearly as well as all of them.
    const unsigned stride = signal > 4 * noise ? 3 : 1;
    for (unsigned k = std::max(stride, 2U); k <= turn_likelihood::lags; k += stride)
        result.terms[k - 1] = weight * lagged(k);
    return result;
}

} // namespace

// In VOLK 2.5, the kernel for a real b crashes on unaligned input.
sample correlate(const sample* a, const sample* b, unsigned count)
{
    sample sum;
    volk_32fc_x2_conjugate_dot_prod_32fc(&sum, a, b, count);
    return sum;
}

void refine_carrier_offset(const frame_layout& layout,
                           const antenna_streams& preamble,
                           sync_estimate& sync)
{
    constexpr double carriers_per_radian = 4 / two_pi;
    struct estimate {
        turn_likelihood likelihood;
        double turn = 0;
        turn_likelihood::point top{ 0, 0, 0 };
    };
    std::array<estimate, link_limits::max_rx> antennas;
    unsigned best = 0;
    for (unsigned rx = 0; rx < preamble.count(); rx++) {
        if (sync.left_out[rx])
            continue;
        estimate& own = antennas[rx];
        own.likelihood = likelihood_of(preamble[rx] + layout.cp_len,
                                       layout.preamble_len() - layout.cp_len,
                                       layout.preamble_period());
        own.turn = own.likelihood.peak();
        own.top = own.likelihood.at(own.turn);
        best = own.top.curvature > antennas[best].top.curvature ? rx : best;
    }

    // An antenna is apart from the best one at 4 standard deviations. Under 0.02 carriers
    // the pilots measure the difference better, and it leaks only -29 dB between
    // carriers.
    const estimate& lead = antennas[best];
    const double lead_trim = sync.trims[best].offset;
    turn_likelihood pooled;
    antenna_set apart;
    for (unsigned rx = 0; rx < preamble.count(); rx++) {
        const estimate& own = antennas[rx];
        if (sync.left_out[rx])
            continue;
        const double gap = std::remainder(own.turn - lead.turn, two_pi);
        apart[rx] = sync.trims[rx].offset != lead_trim ||
                    (std::abs(gap) * carriers_per_radian > 0.02 &&
                     gap * gap > 16 * (1 / own.top.curvature + 1 / lead.top.curvature) &&
                     own.top.value > own.likelihood.at(lead.turn).value + 8);
        for (unsigned k = 0; k < turn_likelihood::lags && !apart[rx]; k++)
            pooled.terms[k] += own.likelihood.terms[k];
    }
    const double turn = pooled.climb(pooled.climb(lead.turn));
    sync.carrier_offset += lead_trim + turn * carriers_per_radian;
    for (unsigned rx = 0; rx < preamble.count(); rx++) {
        const double more = std::remainder(antennas[rx].turn - turn, two_pi);
        double& offset = sync.trims[rx].offset;
        offset = apart[rx] ? offset - lead_trim + more * carriers_per_radian : 0;
    }
}

} // namespace gr::stbc::ofdm
