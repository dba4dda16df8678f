// SPDX-License-Identifier: GPL-3.0-or-later
#include "propagation.h"

#include <algorithm>
#include <cmath>

namespace virtual_usrp {

propagation::propagation(unsigned seed)
    : d_fading_random(seed), d_noise_random(seed), d_noise(1 << 17)
{
    std::generate(d_noise.begin(), d_noise.end(), [this] { return gaussian(1); });
}

sample propagation::gaussian(float power)
{
    std::normal_distribution<float> part(0, std::sqrt(power / 2));
    return { part(d_fading_random), part(d_fading_random) };
}

const sample* propagation::noise()
{
    return &d_noise[d_noise_random() % (d_noise.size() - packet_samples)];
}

void propagation::carry(const air_packet& packet,
                        std::size_t num_rx,
                        double cycles_per_sample)
{
    // A receiver may begin to listen in the middle of a burst.
    if (packet.starts_burst || d_gains[0][0][0] == sample()) {
        for (auto& row : d_gains)
            for (auto& paths : row)
                paths = { gaussian(0.8F), gaussian(0.2F) };
        d_previous.fill(0);
    }

    std::array<sample, packet_samples> carrier;
    const std::complex<double> step = std::polar(1.0, 2 * M_PI * cycles_per_sample);
    for (std::size_t n = 0; n < packet.length; ++n)
        carrier[n] = sample(d_carrier *= step);
    d_carrier /= std::abs(d_carrier);

    for (std::size_t to = 0; to < num_rx; ++to) {
        auto& sum = d_heard[to];
        sum.fill(0);
        for (std::size_t from = 0; from < packet.num_antennas; ++from) {
            const auto& sent = packet.samples[from];
            const auto [direct, echo] = d_gains[to][from];
            sum[0] += direct * sent[0] + echo * d_previous[from];
            for (std::size_t n = 1; n < packet.length; ++n)
                sum[n] += direct * sent[n] + echo * sent[n - 1];
        }
        for (std::size_t n = 0; n < packet.length; ++n)
            sum[n] *= carrier[n];
    }
    for (std::size_t from = 0; from < packet.num_antennas; ++from)
        d_previous[from] = packet.samples[from][packet.length - 1];
}

} // namespace virtual_usrp
