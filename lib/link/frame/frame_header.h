// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec_scheme.h"

#include <gnuradio/stbc/api.h>
#include <gnuradio/stbc/link_limits.h>

#include <cstdint>
#include <string>

namespace gr::stbc::ofdm {

//! \throws std::invalid_argument unless a scheme has this name
STBC_API fec_rate fec_from_name(const std::string& name);
inline const char* fec_name(fec_rate fec) { return scheme_of(fec).name; }

//! \throws std::invalid_argument unless the order is 4, 16, 64 or 256
STBC_API unsigned bits_per_qam_symbol(unsigned qam_order);

//! What a frame says of itself.
struct frame_header {
    static constexpr unsigned max_tx = link_limits::max_tx;
    static constexpr unsigned max_length = link_limits::max_packet_bytes;
    static constexpr unsigned num_sequences = link_limits::num_sequences;

    unsigned num_tx = 1; //!< the transmitter's antennas; the code may use fewer
    unsigned code_id = 0;
    unsigned qam_order = 4;
    fec_rate fec = fec_rate::half;
    unsigned length = 1; //!< of the packet, in bytes
    unsigned sequence = 0;
};

//! Seven bytes of fields, then their CRC-16.
using header_bytes = std::array<std::uint8_t, 9>;
inline constexpr std::size_t header_field_bytes = 7;

enum class header_status { good, bad_check, unknown_version, unknown_fec, bad_length };

//! The FEC scheme sets the version, so a parsed header gives the very bytes received.
STBC_API header_bytes pack_header(const frame_header& header);

//! Takes any bytes. It sets \p header only when they are good.
STBC_API header_status parse_header(const header_bytes& bytes, frame_header& header);

} // namespace gr::stbc::ofdm
