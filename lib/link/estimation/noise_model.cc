// SPDX-License-Identifier: GPL-3.0-or-later
#include "noise_model.h"

#include <gnuradio/stbc/link_limits.h>

#include <numeric>
#include <utility>

namespace gr::stbc::ofdm {

noise_model::noise_model(const frame_layout& layout, unsigned num_rx)
    : d_layout(layout), d_num_rx(num_rx), d_scales(num_rx), d_levels(layout.carriers),
      d_weights(layout.bands())
{
    d_sums.resize(layout.bands(), num_rx, num_rx);
    d_whitener.resize(layout.bands(), num_rx, num_rx);
}

void noise_model::clear()
{
    d_sums.clear();
    d_count = 0;
}

void noise_model::add(const channel_rows& raw, const channel_rows& smoothed)
{
    std::array<complex_row, link_limits::max_rx> rest;
    for (unsigned band = 0; band < d_layout.bands(); band++) {
        for (unsigned port = 0; port < raw.outer(); port++) {
            for (unsigned a = 0; a < d_num_rx; a++) {
                for (unsigned lane = 0; lane < band_carriers; lane++)
                    rest[a].set(lane,
                                raw.at(band, port)[a].get(lane) -
                                    smoothed.at(band, port)[a].get(lane));
                for (unsigned b = 0; b <= a; b++) {
                    complex_row& sum = d_sums.at(band, a)[b];
                    for (unsigned lane = 0; lane < band_carriers; lane++)
                        sum.set(lane,
                                sum.get(lane) + times(rest[a].get(lane),
                                                      std::conj(rest[b].get(lane))));
                }
            }
        }
    }
    d_count += raw.outer();
}

//! A mean over a carrier and its two neighbours.
sample noise_model::covariance(unsigned carrier, unsigned a, unsigned b) const
{
    const unsigned middle = std::clamp(carrier, 1U, d_layout.carriers - 2);
    return (d_sums.get(middle - 1, a, b) + d_sums.get(middle, a, b) +
            d_sums.get(middle + 1, a, b)) *
           (d_scales[a] * d_scales[b] / 3);
}

//! The squared correlation between two antennas on one carrier: 1 / d_count by chance.
float noise_model::mean_coherence() const
{
    float sum = 0;
    for (unsigned band = 0; band < d_layout.bands(); band++)
        for (unsigned a = 1; a < d_num_rx; a++)
            for (unsigned b = 0; b < a; b++)
                for (unsigned lane = 0; lane < band_carriers; lane++)
                    sum +=
                        power_of(d_sums.at(band, a)[b].get(lane)) /
                        (d_sums.at(band, a)[a].re[lane] * d_sums.at(band, b)[b].re[lane] +
                         1e-12F);
    return sum / (d_layout.carriers * std::max(d_num_rx * (d_num_rx - 1) / 2, 1U));
}

//! Each carrier's covariance() with itself, in the mean over the antennas.
void noise_model::measure_levels()
{
    const unsigned carriers = d_layout.carriers;
    std::fill(d_levels.begin(), d_levels.end(), 0);
    for (unsigned rx = 0; rx < d_num_rx; rx++) {
        float total = 1e-12F;
        for (unsigned band = 0; band < d_layout.bands(); band++)
            total += std::accumulate(d_sums.at(band, rx)[rx].re.lanes,
                                     d_sums.at(band, rx)[rx].re.lanes + band_carriers,
                                     0.0F);
        d_scales[rx] = std::sqrt(carriers / total);
        const float share = carriers / (3 * d_num_rx * total);
        for (unsigned band = 0; band < d_layout.bands(); band++) {
            const real_row& powers = d_sums.at(band, rx)[rx].re;
            for (unsigned i = 0; i < band_carriers; i++)
                d_levels[band * band_carriers + i] += share * powers[lane_of_carrier[i]];
        }
    }
    float before = d_levels[0];
    for (unsigned c = 1; c + 1 < carriers; c++)
        before = std::exchange(d_levels[c], before + d_levels[c] + d_levels[c + 1]);
    d_levels.front() = d_levels[1];
    d_levels.back() = d_levels[carriers - 2];
}

void noise_model::fit(bool coloured)
{
    const unsigned carriers = d_layout.carriers;
    measure_levels();
    const float median = std::max(median_of(d_levels), 1e-3F);
    const float loudest = *std::max_element(d_levels.begin(), d_levels.end());

    // White noise passes either test about once in 10,000 frames. Less than twice the
    // median is not worth a weight of its own.
    const float deviation = 1 / std::sqrt(3.0F * d_count * d_num_rx);
    const bool spatial = mean_coherence() > 1.0F / d_count + 0.2F;
    d_white =
        !coloured || (!spatial && loudest < median * std::max(1 + 8 * deviation, 2.0F));
    d_quiet = d_white ? 1 : median;
    for (unsigned c = 0; c < carriers; c++) {
        const bool measured = !d_white && (spatial || d_levels[c] > 2 * median);
        set_level(c, measured ? d_levels[c] : d_quiet);
        if (!d_white)
            set_whitener(c, measured);
    }
}

void noise_model::set_level(unsigned carrier, float level)
{
    d_levels[carrier] = level;
    d_weights[carrier / band_carriers][lane_of_carrier[carrier % band_carriers]] =
        level > d_quiet ? d_quiet / level : 1;
}

//! \param measured from the carrier's own covariance; else white noise of its level
void noise_model::set_whitener(unsigned carrier, bool measured)
{
    // Diagonal loading: so few cells cannot be trusted for a null deeper than 25 dB, and
    // no direction is taken for much quieter than its neighbours' mean.
    const float loading =
        measured ? 3e-3F * std::max(d_levels[carrier], d_quiet) : d_levels[carrier];
    const unsigned lane = lane_of_carrier[carrier % band_carriers];
    complex_row* factor = d_whitener.at(carrier / band_carriers);
    const auto at = [&](unsigned a, unsigned b) -> complex_row& {
        return factor[a * d_num_rx + b];
    };
    for (unsigned a = 0; a < d_num_rx; a++) {
        for (unsigned b = 0; b <= a; b++) {
            sample rest = measured ? covariance(carrier, a, b) : 0;
            for (unsigned k = 0; k < b; k++)
                rest -= times(at(a, k).get(lane), std::conj(at(b, k).get(lane)));
            // The diagonal is kept as its reciprocal.
            at(a, b).set(lane,
                         a == b ? 1 / std::sqrt(std::max(rest.real(), 0.0F) + loading)
                                : rest * at(b, b).re[lane]);
        }
    }
}

void noise_model::raise(unsigned carrier, float level)
{
    if (level < 2 * d_levels[carrier])
        return;
    for (unsigned c = 0; d_white && c < d_layout.carriers; c++)
        set_whitener(c, false);
    d_white = false;
    set_level(carrier, level);
    set_whitener(carrier, false);
}

row_window noise_model::whiten(row_window from, channel_rows& spare) const
{
    if (d_white)
        return from;
    spare.resize(d_layout.bands(), from.count, d_num_rx);
    for (unsigned band = 0; band < d_layout.bands(); band++) {
        for (std::size_t i = 0; i < from.count * d_num_rx; i++) {
            const unsigned a = i % d_num_rx;
            const complex_row* factor = d_whitener.at(band, a);
            complex_row* to = spare.at(band, i / d_num_rx);
            complex_row rest = from.at(band)[i];
            for (unsigned b = 0; b < a; b++)
                for (unsigned lane = 0; lane < band_carriers; lane++)
                    rest.set(lane,
                             rest.get(lane) -
                                 times(factor[b].get(lane), to[b].get(lane)));
            for (unsigned lane = 0; lane < band_carriers; lane++)
                to[a].set(lane, rest.get(lane) * factor[a].re[lane]);
        }
    }
    return { spare };
}

std::pair<float, unsigned> noise_model::interference() const
{
    float excess = 0;
    for (const float level : d_levels)
        excess += level > 2 * d_quiet ? level - d_quiet : 0;
    return { excess / d_levels.size(),
             std::max_element(d_levels.begin(), d_levels.end()) - d_levels.begin() };
}

} // namespace gr::stbc::ofdm
