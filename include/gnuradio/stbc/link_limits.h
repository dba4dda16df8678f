// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>

namespace gr::stbc {

//! What the OFDM link can carry. Python has the same names in stbc.link_limits.
struct link_limits {
    static constexpr unsigned max_packet_bytes = 8000;
    static constexpr unsigned max_tx = 16;
    static constexpr unsigned max_rx = 8;
    //! A frame's sequence number counts modulo this.
    static constexpr unsigned num_sequences = 4096;
    //! The longest cyclic prefix is fft_len / 4.
    static constexpr unsigned min_cp_len = 8;
    static constexpr std::array<unsigned, 5> fft_lens = { 64, 128, 256, 512, 1024 };
    static constexpr std::array<unsigned, 4> qam_orders = { 4, 16, 64, 256 };
    //! No FEC, the convolutional code's rates, and those of 5G NR's LDPC code.
    static constexpr std::array<const char*, 7> fec_names = {
        "none", "1/2", "3/4", "ldpc-1/2", "ldpc-2/3", "ldpc-3/4", "ldpc-5/6"
    };
};

} // namespace gr::stbc
