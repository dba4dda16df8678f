// SPDX-License-Identifier: GPL-3.0-or-later
#include "known_sequence.h"

namespace gr::stbc::ofdm {

const std::uint8_t* sequence_bits()
{
    static const auto bits = [] {
        constexpr unsigned seed = 0xACE1;
        std::vector<std::uint8_t> c(sequence_period);
        for (unsigned n = 0; n < 16; n++)
            c[n] = (seed >> (15 - n)) & 1;
        for (unsigned n = 16; n < sequence_period; n++)
            c[n] = c[n - 16] ^ c[n - 14] ^ c[n - 13] ^ c[n - 11];
        return c;
    }();
    return bits.data();
}

} // namespace gr::stbc::ofdm
