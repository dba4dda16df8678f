// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/common/random.h"

#include <gnuradio/stbc/api.h>

#include <complex>
#include <cstddef>
#include <cstdint>

/*!
 * \file
 * The channel's inner loops, for the best instruction set of this machine.
 *
 * They work on whole vectors, so every buffer needs `vector_slack` spare values after the
 * `count` that matter. In return, no sample's result depends on where a call begins.
 */
namespace gr::stbc::channel {

inline constexpr std::size_t vector_slack = 16;

//! Complex samples with their real and imaginary parts in separate arrays.
struct planar {
    float* re;
    float* im;

    planar operator+(std::ptrdiff_t offset) const { return { re + offset, im + offset }; }
};

//! out[n] = sum over k of taps[k] in[n + offsets[k]].
STBC_API void filter(planar in,
                     const std::ptrdiff_t* offsets,
                     const std::complex<float>* taps,
                     std::size_t num_taps,
                     std::size_t count,
                     planar out);

//! What a random number is for. Each use has numbers of its own, so that changing one
//! part of a channel leaves the others as they were.
enum class random_use : std::uint8_t {
    scattering,
    arrival_angle,
    arrival_phase,
    line_of_sight,
    noise,
    phase_noise
};

constexpr std::uint64_t random_key(std::uint64_t seed, random_use use)
{
    return random_word(random_word(seed, 0), static_cast<std::uint64_t>(use));
}

//! Adds `scale` times values first, first + 1... of the endless sequence of unit-power
//! complex Gaussians that `key` names.
STBC_API void add_gaussians(
    std::uint64_t key, std::uint64_t first, float scale, std::size_t count, planar out);

//! out[n] = exp(2 pi j phases[n] / 2^32).
STBC_API void phasors(const std::uint32_t* phases, std::size_t count, planar out);

//! values[n] *= factors[n].
STBC_API void multiply(planar factors, std::size_t count, planar values);

} // namespace gr::stbc::channel
