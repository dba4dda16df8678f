// SPDX-License-Identifier: GPL-3.0-or-later
#include "symbol_sampler.h"

#include <cmath>
#include <cstring>

namespace gr::stbc {

symbol_sampler::symbol_sampler() : d_filters(1U << phase_bits)
{
    constexpr double beta = 5; // for side lobes 54 dB down, by Kaiser's formula
    for (std::size_t phase = 0; phase < d_filters.size(); phase++) {
        for (int tap = 0; tap < taps; tap++) {
            const int whole = tap + 1 - taps / 2;
            const double t = whole - std::ldexp(static_cast<double>(phase), -phase_bits);
            const double sinc = phase == 0 ? static_cast<double>(whole == 0)
                                           : std::sin(M_PI * t) / (M_PI * t);
            const double edge = 2 * t / taps;
            const double window =
                std::cyl_bessel_i(0, beta * std::sqrt(1 - edge * edge)) /
                std::cyl_bessel_i(0, beta);
            d_filters[phase][2 * tap] = static_cast<float>(sinc * window);
            d_filters[phase][2 * tap + 1] = d_filters[phase][2 * tap];
        }
    }
}

void symbol_sampler::read(const ofdm::sample_history& history,
                          unsigned antenna,
                          sample_time start,
                          double period,
                          span<ofdm::sample> symbols) const
{
    using two_samples = float __attribute__((vector_size(2 * sizeof(ofdm::sample))));
    const auto load = [](const void* from) {
        two_samples value;
        std::memcpy(&value, from, sizeof value);
        return value;
    };
    // Times in 2^-32 samples, with half a filter's step added to round to the nearest.
    constexpr int fraction_bits = 32, fine_bits = fraction_bits - phase_bits;
    constexpr double unit = std::uint64_t{ 1 } << fraction_bits;
    const auto whole = static_cast<std::int64_t>(std::floor(start));
    auto time = static_cast<std::uint64_t>(static_cast<double>(start - whole) * unit) +
                (1U << (fine_bits - 1));
    const std::uint64_t step = std::llround(period * unit);
    const ofdm::sample* const first = history.at(antenna, whole + 1 - taps / 2);
    for (ofdm::sample& symbol : symbols) {
        const ofdm::sample* const x = first + (time >> fraction_bits);
        const float* const h =
            d_filters[static_cast<std::uint32_t>(time) >> fine_bits].data();
        const two_samples sum = (load(x) * load(h) + load(x + 2) * load(h + 4)) +
                                (load(x + 4) * load(h + 8) + load(x + 6) * load(h + 12));
        symbol = { sum[0] + sum[2], sum[1] + sum[3] };
        time += step;
    }
}

} // namespace gr::stbc
