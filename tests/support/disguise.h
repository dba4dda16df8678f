// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/code.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

namespace gr::stbc::support {

//! The same code with its real symbols shuffled and its antennas mixed by a unitary
//! matrix.
inline code::sptr disguised(const code::sptr& original, unsigned seed)
{
    std::mt19937 random(seed);
    const unsigned num_tx = original->num_tx();
    const unsigned size = original->num_slots() * num_tx;
    std::vector<unsigned> order(2 * original->num_symbols());
    std::iota(order.begin(), order.end(), 0);
    std::shuffle(order.begin(), order.end(), random);

    std::vector<std::complex<double>> weights;
    for (const unsigned k : order)
        for (unsigned i = 0; i < size; i++)
            weights.push_back(original->weights()[k * size + i]);

    // A random rotation of every pair of columns.
    std::uniform_real_distribution<double> angle(0, 2 * M_PI);
    for (unsigned a = 0; a < num_tx; a++) {
        for (unsigned b = 0; b < a; b++) {
            const double turn = angle(random);
            const auto c = std::cos(turn) * std::polar(1.0, angle(random));
            const auto s = std::sin(turn) * std::polar(1.0, angle(random));
            for (std::size_t row = 0; row < weights.size(); row += num_tx) {
                const auto first = weights[row + a];
                weights[row + a] = c * first + s * weights[row + b];
                weights[row + b] = std::conj(c) * weights[row + b] - std::conj(s) * first;
            }
        }
    }
    return code_from_weights(weights, original->num_slots(), num_tx, "disguised");
}

} // namespace gr::stbc::support
