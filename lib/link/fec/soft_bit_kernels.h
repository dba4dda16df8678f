// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec_codec.h"

#include <boost/endian/conversion.hpp>

// LLRs between a detector's floats and the decoder's whole steps.
namespace gr::stbc::ofdm {

//! to[i] = from[i] * scale, rounded, and held within +-limit. NaN counts as 0.
void round_soft_bits(span<const float> from, float scale, float limit, soft_bit* to);
//! The same in the lanes of each row that hold data.
void round_soft_rows(span<const float> from, float scale, float limit, soft_bit* to);

//! to[i] = from[i] * scale, in the lanes of each row that hold data.
void expand_soft_rows(span<const soft_bit> from, float scale, float* to);

//! Negates each LLR whose bit is 1. The bits are one to a byte.
void negate_soft_bits(span<soft_bit> llrs, const std::uint8_t* bits);

//! Bit i of some bytes, with the first bit highest.
inline unsigned bit_of(const std::uint8_t* bytes, std::size_t i)
{
    return (bytes[i / 8] >> (7 - i % 8)) & 1;
}

//! Makes \p count bytes of bits that are one to a byte, with the first bit highest.
inline void pack_bits(const std::uint8_t* bits, std::size_t count, std::uint8_t* bytes)
{
    // The product moves bit 0 of byte i to bit 63 - i.
    for (std::size_t i = 0; i < count; i++)
        bytes[i] =
            boost::endian::load_little_u64(bits + 8 * i) * 0x8040201008040201U >> 56;
}

inline constexpr std::size_t transposed_tile = 16;

//! Row i of `to` becomes column i of `from`. Both sizes are at least a tile.
void transpose_soft_bits(const soft_bit* from,
                         std::size_t from_stride,
                         std::size_t rows,
                         std::size_t columns,
                         soft_bit* to,
                         std::size_t to_stride);

} // namespace gr::stbc::ofdm
