// SPDX-License-Identifier: GPL-3.0-or-later
#include "pilot_tracker.h"

#include <algorithm>

namespace gr::stbc::ofdm {
namespace {

//! Square radians in each symbol: an oscillator with a linewidth of some tens of hertz.
constexpr double phase_wander = 1e-3;
//! Two crystals of 50 ppm, at opposite ends of their range.
constexpr double expected_ppm = 100;
//! However clean the training was, trust pilots no further than this SNR.
constexpr double max_pilot_snr = 1e5;

double squared(double value) { return value * value; }

} // namespace

ramp_filter::belief ramp_filter::advanced(const belief& before, double steps) const
{
    return { ramp(steps) * before.mean,
             kalman::propagate(ramp(steps), before.covariance, d_noise * steps) };
}

void ramp_filter::start(kalman::state<double> variances, double steps_ago)
{
    d_run.assign(
        1,
        advanced({ {}, { { variances.value, 0 }, { 0, variances.rate } } }, steps_ago));
}

double ramp_filter::predict()
{
    return d_run.emplace_back(advanced(d_run.back(), 1)).mean.value;
}

void ramp_filter::correct(double innovation, double precision)
{
    belief& now = d_run.back();
    now.mean = now.mean + kalman::correct(now.covariance, precision) * innovation;
}

void ramp_filter::smooth()
{
    for (std::size_t i = d_run.size() - 1; i-- > 1;) {
        belief& own = d_run[i];
        const belief next = advanced(own, 1);
        own.mean =
            own.mean + kalman::smoother_gain(own.covariance, ramp(1), next.covariance) *
                           (d_run[i + 1].mean - next.mean);
    }
}

// Over a segment of 64 symbols, the carrier offset may drift by 1e-4 of a carrier, the
// clock offset by 0.08 ppm, and the delay by 0.002 of a sample: none of these is felt.
pilot_tracker::pilot_tracker(const frame_layout& layout)
    : d_layout(layout), d_phase({ phase_wander, 1e-8 }),
      d_slope({ squared(1e-3 / layout.carriers), squared(0.01 * slope_per_ppm()) })
{
}

double pilot_tracker::slope_per_ppm() const
{
    return -1e-6 * two_pi * d_layout.symbol_len() / d_layout.fft_len;
}

void pilot_tracker::start(double snr, double slope)
{
    d_common_slope = slope;
    // The phase and slope that the training gives, by the Cramer-Rao bounds of a line's
    // fit.
    const double variance = 1 / (2.0 * d_layout.ports * d_layout.carriers * (snr + 0.1));
    const double since_middle = 0.5 * (d_layout.ports - 1);
    // The rate is about what the preamble's estimate of the carrier offset leaves.
    d_phase.start({ variance, 1e-5 + 2 / (d_layout.fft_len * (snr + 0.1)) },
                  since_middle);
    d_slope.start({ 12 * variance / squared(d_layout.carriers),
                    squared(expected_ppm * slope_per_ppm()) },
                  since_middle);
}

void pilot_tracker::add_symbol(const std::vector<pilot>& pilots)
{
    const double phase = d_phase.predict();
    const double slope = d_common_slope + d_slope.predict();

    // A weighted fit of a line to the pilots' phases against their frequencies.
    std::complex<double> match;
    std::complex<double> match_moment;
    double weight = 0;
    double moment = 0;
    double inertia = 0;
    // The phasor goes from pilot to pilot, and most are the same distance apart.
    sample turn = phasor(-phase - slope * pilots[0].frequency);
    sample step = 1;
    int frequency = pilots[0].frequency;
    int distance = 0;
    for (const pilot& each : pilots) {
        if (each.frequency - frequency != distance) {
            distance = each.frequency - frequency;
            step = phasor(-slope * distance);
        }
        turn = times(turn, step);
        const double k = frequency = each.frequency;
        const std::complex<double> turned = times(each.match, turn);
        match += turned;
        match_moment += k * turned;
        weight += each.weight;
        moment += k * each.weight;
        inertia += k * k * each.weight;
    }
    const double size = std::sqrt(std::norm(match));
    const double centre = weight > 0 ? moment / weight : 0;
    const double spread = inertia - centre * moment;
    const double trust = 2 / (1 + weight / max_pilot_snr);

    const bool has_phase = size > 0;
    d_phase.correct(has_phase ? std::arg(sample(match)) : 0, trust * weight);
    // With one live pilot there is no slope to see.
    if (has_phase && spread > 1e-3 * inertia) {
        const double tilt = std::imag((match_moment - centre * match) * std::conj(match));
        const double limit = 2.0 / d_layout.carriers;
        d_slope.correct(std::clamp(tilt / (size * spread), -limit, limit),
                        trust * spread);
    }
}

void pilot_tracker::smooth()
{
    d_phase.smooth();
    d_slope.smooth();
}

double pilot_tracker::carrier_offset() const
{
    return d_phase.rate() / two_pi * d_layout.fft_len / d_layout.symbol_len();
}

double pilot_tracker::clock_offset_ppm() const
{
    return d_slope.rate() / slope_per_ppm();
}

} // namespace gr::stbc::ofdm
