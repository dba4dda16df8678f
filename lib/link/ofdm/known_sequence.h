// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "samples.h"

#include <cstdint>

namespace gr::stbc::ofdm {

//! The period of the pseudo-random sequence behind training, pilots and scrambling.
inline constexpr std::size_t sequence_period = 65535;

//! One period of the sequence, a bit to a byte.
const std::uint8_t* sequence_bits();

//! The unit-power QPSK value made of bits 2 * index and 2 * index + 1 of the sequence.
inline sample sequence_symbol(const std::uint8_t* bits, std::size_t index)
{
    constexpr float level[] = { -0.70710678F, 0.70710678F };
    return { level[bits[2 * index % sequence_period]],
             level[bits[(2 * index + 1) % sequence_period]] };
}

} // namespace gr::stbc::ofdm
