// SPDX-License-Identifier: GPL-3.0-or-later
#include "preamble_detector.h"

#include <cstring>
#include <utility>

namespace gr::stbc::ofdm {
namespace {

struct antenna_sums {
    sample product;
    sample total;
    float energy;
};

//! All three sums in one pass: on 16 samples, three VOLK calls take several times as
//! long.
antenna_sums sum_period(const sample* samples, unsigned period)
{
    using floats [[gnu::vector_size(16)]] = float;
    const auto two_from = [](const sample* first) {
        floats parts;
        std::memcpy(&parts, first, sizeof(parts));
        return parts;
    };
    floats straight{};
    floats crossed{};
    floats total{};
    floats energy{};
    for (unsigned i = 0; i < period; i += 2) {
        const floats a = two_from(samples + i);
        const floats b = two_from(samples - period + i);
        straight += a * b;
        crossed += a * floats{ b[1], b[0], b[3], b[2] };
        total += a;
        energy += a * a;
    }
    return { { straight[0] + straight[1] + straight[2] + straight[3],
               crossed[1] - crossed[0] + crossed[3] - crossed[2] },
             { total[0] + total[2], total[1] + total[3] },
             energy[0] + energy[1] + energy[2] + energy[3] };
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
    std::complex<double> product = -d_sums[oldest].product;
    double energy = -0.5 * (d_sums[oldest].energy + d_sums[d_newest].energy);
    for (const period_sums& sums : d_sums) {
        product += sums.product;
        energy += sums.energy;
    }

    const double count = (span - 1) * d_period;
    double mean_energy = 0;
    for (const auto& totals : d_totals) {
        sample total;
        for (const sample part : totals)
            total += part;
        const std::complex<double> late = total - totals[oldest];
        const std::complex<double> early = total - totals[d_newest];
        product -= late * std::conj(early) * (1 / count);
        mean_energy += (std::norm(late) + std::norm(early)) * (0.5 / count);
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
    period_sums& newest = d_sums[d_newest] = {};
    for (unsigned rx = 0; rx < d_totals.size(); rx++) {
        const antenna_sums sums = sum_period(history.at(rx, d_position), d_period);
        newest.product += sums.product;
        newest.energy += sums.energy;
        d_totals[rx][d_newest] = sums.total;
    }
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
