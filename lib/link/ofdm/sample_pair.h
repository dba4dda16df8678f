// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "samples.h"

#include <cstring>

// Every sample passes through a few loops too short or too odd for VOLK. They work on two
// samples at once, in the 128-bit vectors that every 64-bit CPU has.
namespace gr::stbc::ofdm {

using sample_pair [[gnu::vector_size(16)]] = float;

inline sample_pair load_pair(const sample* first)
{
    sample_pair pair;
    std::memcpy(&pair, first, sizeof(pair));
    return pair;
}

inline void store_pair(sample_pair pair, sample* first)
{
    std::memcpy(static_cast<void*>(first), &pair, sizeof(pair));
}

inline sample_pair swap_parts(sample_pair a)
{
    return sample_pair{ a[1], a[0], a[3], a[2] };
}

inline sample sum_of(sample_pair a) { return { a[0] + a[2], a[1] + a[3] }; }

//! The sizes that a real or imaginary part may have.
struct part_range {
    float least;
    float most;
};

//! to = (from - offset) * gain, but zero for each part that is NaN or out of range.
inline void copy_in_range(const sample* from,
                          std::size_t count,
                          part_range range,
                          sample* to,
                          sample offset = 0,
                          float gain = 1)
{
    using bits [[gnu::vector_size(16)]] = int;
    const sample_pair offsets{
        offset.real(), offset.imag(), offset.real(), offset.imag()
    };
    const auto copy = [&](std::size_t first, std::size_t bytes) {
        sample_pair pair{};
        std::memcpy(&pair, from + first, bytes);
        const auto value = reinterpret_cast<bits>((pair - offsets) * gain);
        const auto size = reinterpret_cast<sample_pair>(value & 0x7FFFFFFF);
        const bits kept = value & (size >= range.least) & (size <= range.most);
        std::memcpy(static_cast<void*>(to + first), &kept, bytes);
    };
    for (std::size_t i = 0; i + 1 < count; i += 2)
        copy(i, sizeof(sample_pair));
    if (count % 2 != 0)
        copy(count - 1, sizeof(sample));
}

} // namespace gr::stbc::ofdm
