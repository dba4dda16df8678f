// SPDX-License-Identifier: GPL-3.0-or-later
#include "antenna_offsets.h"

namespace gr::stbc::ofdm {
namespace {

//! For each pilot of each antenna, the mean product with itself so many symbols before.
std::vector<sample> pilot_products(const pilot_grid& pilots, std::size_t lag)
{
    const std::size_t row = pilots.num_rx * pilots.width, count = pilots.symbols() - lag;
    std::vector<sample> means(row);
    for (std::size_t first = 0; first < row; first += band_pilots) {
        // Part by part, which the compiler keeps in vectors.
        float straight[2 * band_pilots] = {}, crossed[2 * band_pilots] = {};
        const auto* early = reinterpret_cast<const float*>(&pilots.gains[first]);
        for (std::size_t symbol = 0; symbol < count; symbol++, early += 2 * row) {
            const float* late = early + 2 * row * lag;
            for (unsigned i = 0; i < 2 * band_pilots; i++) {
                straight[i] += late[i] * early[i];
                crossed[i] += late[i] * early[i ^ 1];
            }
        }
        for (unsigned j = 0; j < band_pilots; j++)
            means[first + j] = sample(straight[2 * j] + straight[2 * j + 1],
                                      crossed[2 * j + 1] - crossed[2 * j]) /
                               static_cast<float>(count);
    }
    return means;
}

} // namespace

std::vector<double> measure_antenna_offsets(const pilot_grid& pilots)
{
    const unsigned num_rx = pilots.num_rx, width = pilots.width;
    std::vector<double> offsets(num_rx), variances(num_rx, 1e9), first(num_rx);
    if (num_rx == 1)
        return offsets;
    const std::vector<sample> powers = pilot_products(pilots, 0);

    // Each lag tells how many whole turns there are in the next, which is more exact.
    unsigned best = 0;
    for (std::size_t lag = pilots.ports; 3 * lag <= 2 * pilots.symbols(); lag *= 4) {
        const std::vector<sample> products = pilot_products(pilots, lag);
        std::vector<double> coherence(num_rx);
        for (unsigned rx = 0; rx < num_rx; rx++) {
            double size = 0, power = 1e-30;
            for (unsigned j = rx * width; j < (rx + 1) * width; j++) {
                size += std::sqrt(std::norm(std::complex<double>(products[j])));
                power += powers[j].real();
            }
            coherence[rx] = std::clamp(size / power, 1e-3, 0.999);
        }
        if (lag == pilots.ports) {
            first = coherence;
            best = std::max_element(first.begin(), first.end()) - first.begin();
        }
        const auto phase_variance = [&](unsigned rx) {
            return (1 / (coherence[rx] * coherence[rx]) - 1) /
                   (2.0 * width * (pilots.symbols() - lag));
        };
        for (unsigned rx = 0; rx < num_rx; rx++) {
            // An offset keeps the coherence at every lag, and a moving channel does not.
            if (rx == best || coherence[rx] < 0.7 * first[rx] ||
                coherence[best] < 0.7 * first[best] ||
                (lag > pilots.ports && variances[rx] * lag * lag > 1))
                continue;
            // Pilot by pilot, since a clock offset turns each at a rate of its own.
            std::complex<double> difference;
            for (unsigned j = 0; j < width; j++)
                difference +=
                    times(std::complex<double>(products[rx * width + j]),
                          std::complex<double>(std::conj(products[best * width + j])));
            offsets[rx] +=
                std::remainder(std::arg(difference) - offsets[rx] * lag, two_pi) / lag;
            variances[rx] = (phase_variance(rx) + phase_variance(best)) / (lag * lag);
        }
    }
    // Chance passes 3.5 standard deviations in one frame of 2000.
    for (unsigned rx = 0; rx < num_rx; rx++)
        offsets[rx] =
            offsets[rx] * offsets[rx] > 3.5 * 3.5 * variances[rx] ? offsets[rx] : 0;
    return offsets;
}

} // namespace gr::stbc::ofdm
