// SPDX-License-Identifier: GPL-3.0-or-later
#include "pilot_fit.h"

#include <volk/volk.h>

#include <cmath>

namespace gr::stbc {
namespace {

//! A residual under this share of the energy is rounding.
constexpr double least_residual = 1e-6;

//! The sum of a conj(b). Always the unaligned kernel, for one order of summation.
sample inner_product(const sample* a, const sample* b, unsigned length)
{
    sample sum;
    volk_32fc_x2_conjugate_dot_prod_32fc_u(&sum, a, b, length);
    return sum;
}

//! One unknown of two normal equations, with the other eliminated.
weighted
solve_for(double own, double own_own, double other, double other_other, double both)
{
    const double part = other_other > 0 ? both / other_other : 0;
    const double weight = own_own - part * both;
    return weight > 0 ? weighted{ (own - part * other) / weight, weight } : weighted{};
}

} // namespace

std::complex<double> channel_turn(span<const sample> before, span<const sample> after)
{
    return inner_product(after.data(), before.data(), before.size());
}

offset_equations& offset_equations::operator+=(const offset_equations& other)
{
    timing += other.timing;
    freq += other.freq;
    timing_timing += other.timing_timing;
    timing_freq += other.timing_freq;
    freq_freq += other.freq_freq;
    return *this;
}

weighted offset_equations::timing_error() const
{
    return solve_for(timing, timing_timing, freq, freq_freq, timing_freq);
}

weighted offset_equations::freq_error() const
{
    return solve_for(freq, freq_freq, timing, timing_timing, timing_freq);
}

pilot_fit::pilot_fit(const flat_pilots& pilots, unsigned num_rx)
    : d_num_tx(pilots.num_tx()), d_num_rx(num_rx), d_length(pilots.length()),
      d_carrier(d_length, 1), d_symbols(num_rx * d_length)
{
    d_shapes.fill({ pilots.of(0), pilots.of(0) + d_num_tx * d_length });
    d_match.channel.resize(d_num_tx * num_rx);
    fill_slopes();
    fill_evidence();
}

void pilot_fit::fill_slopes()
{
    // The slope of a raised cosine with a roll-off of 0.35, one and two symbols from its
    // peak. Another pulse changes the size of a timing error, but not where it is zero.
    constexpr float near = 0.89F, far = -0.3F;
    const int length = static_cast<int>(d_length);
    const auto row = [&](unsigned shape, unsigned tx) {
        return &d_shapes[shape][tx * d_length];
    };
    for (unsigned tx = 0; tx < d_num_tx; tx++) {
        const auto at = [&](int n) {
            return n >= 0 && n < length ? row(0, tx)[n] : sample();
        };
        for (int n = 0; n < length; n++) {
            row(1, tx)[n] =
                near * (at(n - 1) - at(n + 1)) + far * (at(n - 2) - at(n + 2));
            row(2, tx)[n] = at(n) * sample(0, two_pi * (n - (length - 1) / 2.0));
        }
        for (const unsigned shape : { 1, 2 })
            for (unsigned other = 0; other < d_num_tx; other++) {
                const sample part = inner_product(row(shape, tx), row(0, other), length) *
                                    (static_cast<float>(d_num_tx) / length);
                for (int n = 0; n < length; n++)
                    row(shape, tx)[n] -= part * row(0, other)[n];
            }
    }
    for (unsigned a = 0; a < d_num_tx; a++)
        for (unsigned b = 0; b < d_num_tx; b++) {
            d_grams[0].push_back(inner_product(row(1, a), row(1, b), length));
            d_grams[1].push_back(inner_product(row(1, a), row(2, b), length));
            d_grams[2].push_back(inner_product(row(2, a), row(2, b), length));
        }
}

void pilot_fit::fill_evidence()
{
    // The share of white noise is Beta(Nt, length - Nt), whose tail is a binomial sum.
    const double trials = d_length - 1;
    for (std::size_t i = 0; i < d_evidence.size(); i++) {
        const double share = static_cast<double>(i) / d_evidence.size();
        long double term = 1, sum = 1;
        for (unsigned j = 1; j < d_num_tx; j++) {
            term *= (trials - j + 1) / j * share / (1 - share);
            sum += term;
        }
        d_evidence[i] = static_cast<float>(-trials * std::log1p(-share) - std::log(sum));
    }
}

const pilot_match&
pilot_fit::match(const sample* symbols, std::ptrdiff_t stride, double freq)
{
    if (freq != d_freq) {
        d_freq = freq;
        const auto step = std::polar(1.0, -two_pi * freq);
        auto carrier = std::polar(1.0, two_pi * freq * (d_length - 1) / 2);
        for (sample& each : d_carrier) {
            each = sample(carrier);
            carrier = ofdm::times(carrier, step);
        }
    }
    const float scale = static_cast<float>(d_num_tx) / static_cast<float>(d_length);
    double explained = 0;
    d_match.energy = 0;
    for (unsigned rx = 0; rx < d_num_rx; rx++) {
        sample* const own = &d_symbols[rx * d_length];
        volk_32fc_x2_multiply_32fc_u(
            own, symbols + rx * stride, d_carrier.data(), d_length);
        d_match.energy += inner_product(own, own, d_length).real();
        for (unsigned tx = 0; tx < d_num_tx; tx++) {
            const sample sum = inner_product(own, &d_shapes[0][tx * d_length], d_length);
            d_match.channel[rx * d_num_tx + tx] = scale * sum;
            explained += scale * ofdm::power_of(sum);
        }
    }
    d_match.residual =
        std::max(d_match.energy - explained, least_residual * d_match.energy);
    return d_match;
}

offset_equations pilot_fit::offsets(bool with_timing)
{
    std::array<double, 2> sides{};
    std::array<double, 3> grams{};
    for (unsigned rx = 0; rx < d_num_rx; rx++) {
        const sample* const channel = &d_match.channel[rx * d_num_tx];
        for (unsigned a = 0; a < d_num_tx; a++) {
            for (unsigned i = 0; i < sides.size(); i++) {
                const sample sum = inner_product(
                    &d_symbols[rx * d_length], &d_shapes[i + 1][a * d_length], d_length);
                sides[i] += ofdm::times(sum, std::conj(channel[a])).real();
            }
            for (unsigned b = 0; b < d_num_tx; b++) {
                const sample pair = ofdm::times(channel[a], std::conj(channel[b]));
                for (unsigned i = 0; i < grams.size(); i++)
                    grams[i] += ofdm::times(pair, d_grams[i][a * d_num_tx + b]).real();
            }
        }
    }
    if (!(d_match.residual > 0))
        return {};
    // Two over the noise variance, which makes the matrix the Fisher information.
    const double weight = 2.0 * d_num_rx * (d_length - d_num_tx) / d_match.residual;
    const double timing_weight = with_timing ? weight : 0;
    return { timing_weight * sides[0],
             weight * sides[1],
             timing_weight * grams[0],
             timing_weight * grams[1],
             weight * grams[2] };
}

double pilot_fit::lead(double share, double over) const
{
    return (d_length - d_num_tx) * std::log((1 - over) / (1 - share));
}

} // namespace gr::stbc
