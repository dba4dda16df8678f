// SPDX-License-Identifier: GPL-3.0-or-later
#include "preamble_detector.h"

#include <utility>

namespace gr::stbc::ofdm {
namespace {

//! The correlation alone hardly falls while part of the window is silence; this peaks
//! sharply.
double peak_score(const preamble_candidate& candidate)
{
    return candidate.correlation * candidate.level;
}

} // namespace

preamble_detector::preamble_detector(const frame_layout& layout, unsigned num_rx)
    : d_period(layout.preamble_period()),
      // White noise passes with a probability of exp(-12) in each window. The least
      // threshold, 0.1, is the correlation of a preamble at -9.5 dB.
      d_threshold(std::max(0.1, std::sqrt(12.0 / ((periods - 1) * d_period * num_rx)))),
      d_mean_scale(1 / std::sqrt((periods - 1.0F) * d_period)), d_num_rx(num_rx),
      d_filtered(2 * d_period * num_rx)
{
}

void preamble_detector::restart(sample_index index)
{
    d_position = index;
    d_newest = d_untested = 0;
    d_sums = {};
    d_best.reset();
}

std::optional<preamble_candidate> preamble_detector::test_window()
{
    // The window's last nine periods are compared with its first nine.
    const unsigned oldest = d_newest + 1 == periods ? 0 : d_newest + 1;
    const auto& first = d_sums[oldest].of;
    const auto& last = d_sums[d_newest].of;
    period_sums window;
    for (unsigned i = 0; i < period_sums::totals + d_num_rx; i += 2) {
        // Two sums at a time, which the compiler keeps in one vector.
        float parts[4] = {};
        for (const period_sums& sums : d_sums)
            for (unsigned j = 0; j < 4; j++)
                parts[j] += reinterpret_cast<const float*>(&sums.of[i])[j];
        std::copy_n(parts, 4, reinterpret_cast<float*>(&window.of[i]));
    }
    const auto later = [&](unsigned i) { return window.of[i] - first[i]; };
    const auto earlier = [&](unsigned i) { return window.of[i] - last[i]; };
    const sample straight = later(period_sums::straight),
                 crossed = later(period_sums::crossed);
    const sample both = later(period_sums::energy) + earlier(period_sums::energy);
    const double energy = 0.5 * both.real() + 0.5 * both.imag();

    const unsigned count = (periods - 1) * d_period;
    sample periodic(straight.real() + straight.imag(), crossed.imag() - crossed.real());
    float mean_energy = 0;
    for (unsigned i = period_sums::totals; i < period_sums::totals + d_num_rx; i++) {
        const sample late = later(i) * d_mean_scale, early = earlier(i) * d_mean_scale;
        periodic -= times(late, std::conj(early));
        mean_energy += 0.5F * (power_of(late) + power_of(early));
    }
    const std::complex<double> product = periodic;
    const double variation = energy - mean_energy;
    const double bar = d_threshold * d_threshold * variation * variation;
    // A preamble's correlation builds up over ten periods. So while it is under 0.6 of
    // the threshold, the next two windows need no test.
    d_untested = d_best || std::norm(product) > 0.36 * bar ? 0 : 2;
    // Under the first bound, what is left beside the mean is rounding.
    if (variation <= 1e-5 * energy || std::norm(product) <= bar)
        return std::nullopt;
    return preamble_candidate{ d_position - periods * d_period,
                               4 * std::arg(product) / two_pi,
                               std::abs(product) / variation,
                               std::sqrt(variation / (count * d_num_rx)) };
}

std::optional<preamble_candidate> preamble_detector::step(const sample_history& history,
                                                          const notch_filter& notch)
{
    d_newest = d_newest + 1 == periods ? 0 : d_newest + 1;
    if (notch) {
        for (unsigned rx = 0; rx < d_num_rx; rx++)
            filter_samples(history.at(rx, d_position - d_period),
                           2 * d_period,
                           notch,
                           &d_filtered[2 * d_period * rx]);
        sum_period(
            &d_filtered[d_period], 2 * d_period, d_num_rx, d_period, d_sums[d_newest]);
    } else {
        sum_period(history.at(0, d_position),
                   history.stride(),
                   d_num_rx,
                   d_period,
                   d_sums[d_newest]);
    }
    d_position += d_period;

    if (d_untested > 0) {
        d_untested--;
        return std::nullopt;
    }
    const auto here = test_window();
    if (here && (!d_best || peak_score(*here) > peak_score(*d_best))) {
        d_best = here;
        d_best_age = 0;
    } else if (d_best && ++d_best_age == guard) {
        return std::exchange(d_best, std::nullopt);
    }
    return std::nullopt;
}

} // namespace gr::stbc::ofdm
