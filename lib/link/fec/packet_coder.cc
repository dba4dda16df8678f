// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet_coder.h"

#include <gnuradio/stbc/qam_points.h>

#include <boost/endian/conversion.hpp>
#include <zlib.h>

namespace gr::stbc::ofdm {
namespace {

//! It covers the header too, so a packet never passes under a header that is not its own.
std::uint32_t packet_check(const frame_header& header, const std::uint8_t* packet)
{
    return crc32(
        crc32(0, pack_header(header).data(), header_field_bytes), packet, header.length);
}

} // namespace

packet_coder::packet_coder(unsigned fft_len)
    : d_data_carriers(count_data_carriers(fft_len))
{
}

std::size_t packet_coder::max_bits(const code& code) const
{
    const frame_header longest{ 1, 0, 256, fec_rate::half, frame_header::max_length };
    const bit_grid grid = format(longest, code).grid;
    return grid.size() + grid.size() / grid.blocks;
}

void packet_coder::encode(const frame_header& header,
                          const code& code,
                          const std::uint8_t* packet,
                          antenna_streams& symbols)
{
    const bit_format payload = format(header, code);
    d_bytes.resize(payload.bytes);
    std::copy_n(packet, header.length, d_bytes.begin());
    boost::endian::store_little_u32(&d_bytes[header.length],
                                    packet_check(header, packet));
    d_bits.resize(payload.grid.size());
    d_coder.encode(payload, d_bytes.data(), d_bits.data());

    if (d_points.size() != header.qam_order)
        d_points = qam_points(header.qam_order);
    const unsigned width = bits_per_qam_symbol(header.qam_order);
    symbols.resize(d_bits.size() / width);
    const std::uint8_t* bit = d_bits.data();
    sample* out = symbols[0];
    for (std::size_t i = 0; i < symbols.length(); i++) {
        unsigned index = 0;
        for (unsigned j = 0; j < width; j += 2, bit += 2)
            index = index << 2 | bit[0] << 1 | bit[1];
        out[i] = d_points[index];
    }
}

const std::uint8_t* packet_coder::decode(const frame_header& header,
                                         const code& code,
                                         const float* llrs,
                                         bit_order order,
                                         bool resume)
{
    const bit_format payload = format(header, code);
    d_bytes.resize(payload.bytes);
    d_coder.decode(payload, llrs, d_bytes.data(), order, resume);
    const bool intact = boost::endian::load_little_u32(&d_bytes[header.length]) ==
                        packet_check(header, d_bytes.data());
    return intact ? d_bytes.data() : nullptr;
}

} // namespace gr::stbc::ofdm
