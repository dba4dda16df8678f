// SPDX-License-Identifier: GPL-3.0-or-later
#include "front_end.h"

#include <cmath>

namespace gr::stbc::channel {

front_end::front_end(unsigned num_rx, const channel_options& options)
    : d_num_rx(num_rx), d_seed(options.seed), d_phases(max_count + vector_slack),
      d_oscillator(1, max_count)
{
    retune(options);
}

void front_end::retune(const channel_options& options)
{
    d_noise_var = std::pow(10, -options.snr_db / 10);
    d_phase_step = 2 * static_cast<std::uint64_t>(std::llround(
                           options.freq_offset / options.samp_rate * 0x1p63));
    // A walk with this variance in each step has a Lorentzian line of the given width.
    const double variance = 2 * M_PI * options.phase_noise / options.samp_rate;
    // The steps are the real parts of complex Gaussians, which hold half the power.
    d_walk_scale = static_cast<float>(std::sqrt(2 * variance) / (2 * M_PI) * 0x1p32);
}

void front_end::run_oscillator(std::size_t count, planar out)
{
    clear(out, count);
    if (d_walk_scale != 0)
        add_gaussians(random_key(d_seed, random_use::phase_noise),
                      d_count,
                      d_walk_scale,
                      count,
                      out);
    std::uint64_t phase = d_phase;
    for (std::size_t n = 0; n < count; n++) {
        d_phases[n] = phase >> 32;
        const auto walk = static_cast<std::int64_t>(out.re[n]);
        phase += d_phase_step + (static_cast<std::uint64_t>(walk) << 32);
    }
    d_phase = phase;
    phasors(d_phases.data(), count, out);
}

void front_end::apply(planar_buffer& antennas, std::size_t count)
{
    if (turns() || d_phase != 0) {
        run_oscillator(count, d_oscillator[0]);
        for (unsigned rx = 0; rx < d_num_rx; rx++)
            multiply(d_oscillator[0], count, antennas[rx]);
    }
    const std::uint64_t key = random_key(d_seed, random_use::noise);
    const auto scale = static_cast<float>(std::sqrt(d_noise_var));
    for (unsigned rx = 0; rx < d_num_rx && scale != 0; rx++)
        add_gaussians(random_word(key, rx), d_count, scale, count, antennas[rx]);
    d_count += count;
}

std::complex<float> front_end::rotation(std::int64_t ahead) const
{
    const std::uint64_t phase =
        d_phase + static_cast<std::uint64_t>(ahead) * d_phase_step;
    return std::polar<float>(1, 2 * M_PI * 0x1p-64 * static_cast<double>(phase));
}

} // namespace gr::stbc::channel
