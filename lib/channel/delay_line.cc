// SPDX-License-Identifier: GPL-3.0-or-later
#include "delay_line.h"

#include <algorithm>
#include <cmath>
#include <set>

namespace gr::stbc::channel {

interpolator interpolator_at(double position)
{
    // Seconds times a sample rate may miss the whole number that was meant.
    if (std::abs(position - std::round(position)) < 1e-6)
        return { std::lround(position), { 1 } };

    constexpr double beta = 6.6;
    interpolator result{ std::lround(std::floor(position)) - interpolator_reach + 1, {} };
    double sum = 0;
    for (std::ptrdiff_t k = 0; k < 2 * interpolator_reach; k++) {
        const double distance = static_cast<double>(result.first + k) - position;
        const double edge = distance / interpolator_reach;
        const double weight = std::sin(M_PI * distance) / distance *
                              std::cyl_bessel_i(0, beta * std::sqrt(1 - edge * edge));
        result.weights.push_back(static_cast<float>(weight));
        sum += weight;
    }
    for (float& weight : result.weights)
        weight = static_cast<float>(weight / sum);
    return result;
}

delay_line::delay_line(unsigned num_tx, unsigned num_rx, const channel_options& options)
    : d_num_tx(num_tx), d_num_rx(num_rx)
{
    const auto delay_of = [](const std::vector<double>& delays, unsigned antenna) {
        return delays.empty() ? 0 : delays[antenna];
    };
    for (const path& each : delay_profile(options)) {
        for (unsigned pair = 0; pair < num_tx * num_rx; pair++) {
            const double delay =
                options.samp_rate *
                (each.delay + delay_of(options.tx_delays, pair % num_tx) +
                 delay_of(options.rx_delays, pair / num_tx));
            d_echoes.push_back({ delay, interpolator_at(-delay), 0 });
            d_lead =
                std::min<std::ptrdiff_t>(d_lead, std::lround(std::floor(delay + 1e-6)));
            d_tail = std::max<std::ptrdiff_t>(d_tail, std::ceil(delay - 1e-6));
        }
    }
    for (unsigned rx = 0; rx < num_rx; rx++) {
        d_first_tap.push_back(d_taps.size());
        for (unsigned tx = 0; tx < num_tx; tx++)
            add_taps(tx, rx);
    }
    d_first_tap.push_back(d_taps.size());
}

void delay_line::add_taps(unsigned tx, unsigned rx)
{
    const std::size_t pair = rx * d_num_tx + tx;
    const std::size_t pairs = d_num_tx * d_num_rx;

    std::set<std::ptrdiff_t> positions;
    for (std::size_t i = pair; i < d_echoes.size(); i += pairs)
        for (std::size_t k = 0; k < d_echoes[i].shape.weights.size(); k++)
            positions.insert(d_echoes[i].shape.first + static_cast<std::ptrdiff_t>(k));
    for (std::size_t i = pair; i < d_echoes.size(); i += pairs)
        d_echoes[i].first_tap =
            d_taps.size() +
            std::distance(positions.begin(), positions.find(d_echoes[i].shape.first));

    for (const std::ptrdiff_t position : positions)
        d_taps.push_back({ tx, rx, position });
    d_history = std::max(d_history, -*positions.begin());
    d_lookahead = std::max(d_lookahead, *positions.rbegin());
}

void delay_line::spread(const std::vector<std::complex<float>>& gains,
                        std::vector<std::complex<float>>& values) const
{
    values.assign(d_taps.size(), 0);
    for (std::size_t i = 0; i < d_echoes.size(); i++) {
        const std::complex<float> gain = gains[i];
        std::complex<float>* value = &values[d_echoes[i].first_tap];
        for (const float weight : d_echoes[i].shape.weights)
            *value++ += weight * gain;
    }
}

void delay_line::response(const std::vector<std::complex<float>>& gains,
                          double frequency,
                          std::complex<float>* matrix) const
{
    std::fill_n(matrix, d_num_tx * d_num_rx, 0);
    for (std::size_t i = 0; i < d_echoes.size(); i++) {
        const double turns = std::remainder(frequency * d_echoes[i].delay, 1);
        matrix[i % d_num_tx * d_num_rx + i / d_num_tx % d_num_rx] +=
            gains[i] * std::polar<float>(1, -2 * M_PI * turns);
    }
}

} // namespace gr::stbc::channel
