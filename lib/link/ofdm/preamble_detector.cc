// SPDX-License-Identifier: GPL-3.0-or-later
#include "preamble_detector.h"

#include <utility>

namespace gr::stbc::ofdm {
namespace {

double sum_of_parts(sample_pair pair)
{
    return (pair[0] + pair[2]) + (pair[1] + pair[3]);
}

//! Likeness alone hardly falls while part of the window is silence; this peaks sharply.
double peak_score(const preamble_candidate& candidate)
{
    return candidate.likeness * candidate.level;
}

} // namespace

preamble_detector::preamble_detector(const frame_layout& layout, unsigned num_rx)
    : d_period(layout.preamble_period()),
      // White noise passes with a probability of exp(-12) in each window.
      d_threshold(std::max(0.1, std::sqrt(12.0 / ((span - 1) * d_period * num_rx)))),
      d_totals(num_rx)
{
}

void preamble_detector::restart(sample_index index)
{
    d_position = index;
    d_newest = 0;
    d_sums = {};
    for (auto& totals : d_totals)
        totals = {};
    d_best.reset();
}

std::optional<preamble_candidate> preamble_detector::test_window() const
{
    // The window's last span - 1 periods are compared with its first span - 1.
    const unsigned oldest = d_newest + 1 == span ? 0 : d_newest + 1;
    period_sums window{ -d_sums[oldest].straight,
                        -d_sums[oldest].crossed,
                        -0.5F * (d_sums[oldest].energy + d_sums[d_newest].energy) };
    for (const period_sums& sums : d_sums) {
        window.straight += sums.straight;
        window.crossed += sums.crossed;
        window.energy += sums.energy;
    }
    const sample crossed = sum_of(window.crossed);
    std::complex<double> product(sum_of_parts(window.straight),
                                 crossed.imag() - crossed.real());
    const double energy = sum_of_parts(window.energy);

    const double count = (span - 1) * d_period;
    const double share = 1 / count;
    double mean_energy = 0;
    for (const auto& totals : d_totals) {
        sample_pair total{};
        for (const sample_pair part : totals)
            total += part;
        const std::complex<double> late = sum_of(total - totals[oldest]);
        const std::complex<double> early = sum_of(total - totals[d_newest]);
        product -= late * std::conj(early) * share;
        mean_energy += (std::norm(late) + std::norm(early)) * 0.5 * share;
    }
    const double variation = energy - mean_energy;
    // Under the first bound, what is left beside the mean is rounding.
    if (variation <= 1e-5 * energy ||
        std::norm(product) <= d_threshold * d_threshold * variation * variation)
        return std::nullopt;
    return preamble_candidate{ d_position - span * d_period,
                               4 * std::arg(product) / two_pi,
                               std::abs(product) / variation,
                               std::sqrt(variation / (count * d_totals.size())) };
}

std::optional<preamble_candidate> preamble_detector::step(const sample_history& history)
{
    d_newest = d_newest + 1 == span ? 0 : d_newest + 1;
    period_sums sums{};
    for (unsigned rx = 0; rx < d_totals.size(); rx++) {
        const sample* samples = history.at(rx, d_position);
        sample_pair total{};
        for (unsigned i = 0; i < d_period; i += 2) {
            const sample_pair now = load_pair(samples + i);
            const sample_pair before = load_pair(samples + i - d_period);
            sums.straight += now * before;
            sums.crossed += now * swap_parts(before);
            sums.energy += now * now;
            total += now;
        }
        d_totals[rx][d_newest] = total;
    }
    d_sums[d_newest] = sums;
    d_position += d_period;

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
