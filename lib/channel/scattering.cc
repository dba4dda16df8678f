// SPDX-License-Identifier: GPL-3.0-or-later
#include "scattering.h"

#include "options.h"

#include <cmath>
#include <numeric>

namespace gr::stbc::channel {
namespace {

// Shift times travel is a phase in units of 2^-64 turns, which wraps exactly.
constexpr double shift_unit = 0x1p30;
constexpr double travel_unit = 0x1p34;

} // namespace

scattering::scattering(std::uint64_t seed,
                       unsigned paths,
                       unsigned num_tx,
                       unsigned num_rx)
    : d_seed(seed), d_num_tx(num_tx), d_num_rx(num_rx),
      d_processes(paths * num_tx * num_rx), d_scratch(1, std::max(waves, max_tx))
{
}

std::uint64_t scattering::identity(std::size_t process) const
{
    const std::size_t row = process / d_num_tx;
    return (row / d_num_rx * max_rx + row % d_num_rx) * max_tx + process % d_num_tx;
}

void scattering::draw(std::uint64_t block, std::complex<float>* values)
{
    const std::uint64_t key = random_key(d_seed, random_use::scattering);
    const std::uint64_t first = block * max_paths * max_rx * max_tx;
    const planar row = d_scratch[0];
    for (std::size_t process = 0; process < d_processes; process += d_num_tx) {
        clear(row, d_num_tx);
        add_gaussians(key, first + identity(process), 1, d_num_tx, row);
        for (unsigned tx = 0; tx < d_num_tx; tx++)
            values[process + tx] = { row.re[tx], row.im[tx] };
    }
}

void scattering::draw_waves(std::uint64_t block)
{
    const auto angle_key = random_key(d_seed, random_use::arrival_angle);
    const auto phase_key =
        random_word(random_key(d_seed, random_use::arrival_phase), block);
    const bool first_time = d_shifts.empty();
    d_shifts.resize(d_processes * waves);
    d_start_phases.resize(d_processes * waves);
    for (std::size_t process = 0; process < d_processes; process++) {
        const std::uint64_t first = identity(process) * waves;
        for (unsigned wave = 0; wave < waves; wave++) {
            const std::size_t i = process * waves + wave;
            d_start_phases[i] = random_word(phase_key, first + wave);
            if (!first_time)
                continue;
            // One wave from each sector, so that a single process has the whole spectrum.
            const double sector = wave + random_fraction(angle_key, first + wave);
            d_shifts[i] = std::llround(std::cos(M_PI * sector / waves) * shift_unit);
        }
    }
    d_block = block;
}

void scattering::sum_waves(std::uint64_t block,
                           double travel,
                           std::complex<float>* values)
{
    if (d_shifts.empty() || block != d_block)
        draw_waves(block);
    // Travel is negative before a change of speed.
    const auto distance = static_cast<std::uint64_t>(std::llround(
                              std::remainder(travel, shift_unit) * (travel_unit / 2))) *
                          2;
    const float scale = 1 / std::sqrt(static_cast<float>(waves));
    const planar each = d_scratch[0];
    std::uint32_t phases[waves + vector_slack] = {};

    for (std::size_t process = 0; process < d_processes; process++) {
        for (unsigned wave = 0; wave < waves; wave++) {
            const std::size_t i = process * waves + wave;
            phases[wave] = (d_start_phases[i] + d_shifts[i] * distance) >> 32;
        }
        phasors(phases, waves, each);
        values[process] = { scale * std::reduce(each.re, each.re + waves),
                            scale * std::reduce(each.im, each.im + waves) };
    }
}

} // namespace gr::stbc::channel
