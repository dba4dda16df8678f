// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::stbc::analysis {

//! SplitMix64, started at a point that depends on all three of its keys.
class random_bits
{
public:
    random_bits(std::uint64_t seed, std::uint64_t unit, std::uint64_t purpose)
        : d_state(mix(mix(mix(seed + increment) + unit) + purpose))
    {
    }

    std::uint64_t operator()() { return mix(d_state += increment); }

private:
    static constexpr std::uint64_t increment = 0x9e3779b97f4a7c15;

    static std::uint64_t mix(std::uint64_t z)
    {
        z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
        z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
        return z ^ (z >> 31);
    }

    std::uint64_t d_state;
};

} // namespace gr::stbc::analysis
