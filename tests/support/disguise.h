// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/code.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

namespace gr::stbc::support {

//! Multiplies rows of num_tx values by the unitary matrix that the seed gives.
inline void
mix_antennas(std::vector<std::complex<double>>& rows, unsigned num_tx, unsigned seed)
{
    // A random rotation of every pair of columns.
    std::mt19937 random(seed);
    std::uniform_real_distribution<double> angle(0, 2 * M_PI);
    for (unsigned a = 0; a < num_tx; a++) {
        for (unsigned b = 0; b < a; b++) {
            const double turn = angle(random);
            const auto c = std::cos(turn) * std::polar(1.0, angle(random));
            const auto s = std::sin(turn) * std::polar(1.0, angle(random));
            for (std::size_t row = 0; row < rows.size(); row += num_tx) {
                const auto first = rows[row + a];
                rows[row + a] = c * first + s * rows[row + b];
                rows[row + b] = std::conj(c) * rows[row + b] - std::conj(s) * first;
            }
        }
    }
}

//! The same code with its real symbols shuffled and its antennas mixed.
inline code::sptr disguised(const code::sptr& original, unsigned seed)
{
    const unsigned num_tx = original->num_tx();
    const unsigned size = original->num_slots() * num_tx;
    std::vector<unsigned> order(2 * original->num_symbols());
    std::iota(order.begin(), order.end(), 0);
    std::shuffle(order.begin(), order.end(), std::mt19937(seed));

    std::vector<std::complex<double>> weights;
    for (const unsigned k : order)
        for (unsigned i = 0; i < size; i++)
            weights.push_back(original->weights()[k * size + i]);
    mix_antennas(weights, num_tx, seed);
    return code_from_weights(weights, original->num_slots(), num_tx, "disguised");
}

//! The channels, [tx][rx], through which disguised() looks as its original did through
//! the given ones.
inline std::vector<std::complex<float>>
disguised_channels(std::vector<std::complex<float>> channels,
                   unsigned num_tx,
                   unsigned num_rx,
                   unsigned seed)
{
    // X U (U^H H) = X H, and the rows of (U^H H)^H are those of H^H, mixed.
    const auto place = [=](std::size_t i) {
        const std::size_t within = i % (num_tx * num_rx);
        return i - within + within % num_tx * num_rx + within / num_tx;
    };
    std::vector<std::complex<double>> rows(channels.size());
    for (std::size_t i = 0; i < rows.size(); i++)
        rows[i] = std::conj(channels[place(i)]);
    mix_antennas(rows, num_tx, seed);
    for (std::size_t i = 0; i < rows.size(); i++)
        channels[place(i)] = std::conj(rows[i]);
    return channels;
}

} // namespace gr::stbc::support
