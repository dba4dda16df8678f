// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/frame/frame_header.h"

#include <boost/crc.hpp>
#include <gtest/gtest.h>

namespace gr::stbc::ofdm {
namespace {

TEST(frame_header, any_one_or_two_wrong_bits_fail_the_check)
{
    const header_bytes good = pack_header({ 16, 0xBEEF, 64, fec_rate::none, 8000, 4095 });
    frame_header parsed;
    ASSERT_EQ(parse_header(good, parsed), header_status::good);
    EXPECT_EQ(pack_header(parsed), good);
    for (unsigned a = 0; a < 8 * good.size(); a++) {
        for (unsigned b = a; b < 8 * good.size(); b++) {
            header_bytes bad = good;
            bad[a / 8] ^= 1 << a % 8;
            bad[b / 8] ^= a == b ? 0 : 1 << b % 8;
            ASSERT_EQ(parse_header(bad, parsed), header_status::bad_check);
        }
    }
}

// The packet's CRC and the channel's estimate both take the header from pack_header().
TEST(frame_header, packs_to_the_bytes_received_in_every_version_and_scheme)
{
    unsigned accepted = 0;
    for (unsigned version = 0; version < 16; version++) {
        for (unsigned fec = 0; fec < 4; fec++) {
            header_bytes bytes = { 0x03, 0xBE, 0xEF, 0x01, 0x02, 0x8A, 0xBC };
            bytes[0] |= version << 4;
            bytes[5] |= fec << 4;
            boost::crc_ccitt_type crc;
            crc.process_bytes(bytes.data(), header_field_bytes);
            bytes[7] = crc.checksum() >> 8;
            bytes[8] = crc.checksum();
            frame_header parsed;
            if (parse_header(bytes, parsed) != header_status::good)
                continue;
            EXPECT_EQ(pack_header(parsed), bytes);
            EXPECT_EQ(parsed.fec, fec_from_name(link_limits::fec_names.at(accepted++)));
        }
    }
    EXPECT_EQ(accepted, fec_schemes.size());
}

} // namespace
} // namespace gr::stbc::ofdm
