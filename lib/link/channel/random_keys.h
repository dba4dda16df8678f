// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::stbc::channel {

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

//! Value `index` of the SplitMix64 sequence that starts from `key`.
constexpr std::uint64_t random_word(std::uint64_t key, std::uint64_t index)
{
    std::uint64_t word = key + (index + 1) * 0x9E3779B97F4A7C15U;
    word = (word ^ (word >> 30)) * 0xBF58476D1CE4E5B9U;
    word = (word ^ (word >> 27)) * 0x94D049BB133111EBU;
    return word ^ (word >> 31);
}

//! The same, as a number from 0 up to 1.
constexpr double random_fraction(std::uint64_t key, std::uint64_t index)
{
    return static_cast<double>(random_word(key, index) >> 11) * 0x1p-53;
}

constexpr std::uint64_t random_key(std::uint64_t seed, random_use use)
{
    return random_word(random_word(seed, 0), static_cast<std::uint64_t>(use));
}

} // namespace gr::stbc::channel
