// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_header.h"

#include <boost/crc.hpp>
#include <boost/endian/conversion.hpp>

#include <stdexcept>

namespace gr::stbc::ofdm {
namespace {

static_assert(fec_schemes.size() == link_limits::fec_names.size());

//! A field of the header's 56 bits.
struct header_field {
    unsigned shift;
    unsigned bits;

    constexpr unsigned mask() const { return (1U << bits) - 1; }
    std::uint64_t put(unsigned value) const
    {
        return std::uint64_t{ value & mask() } << shift;
    }
    unsigned get(std::uint64_t word) const { return (word >> shift) & mask(); }
};

constexpr header_field version_field{ 52, 4 };
constexpr header_field num_tx_field{ 48, 4 };
constexpr header_field code_field{ 32, 16 };
constexpr header_field length_field{ 16, 16 };
constexpr header_field qam_field{ 14, 2 };
constexpr header_field fec_field{ 12, 2 };
constexpr header_field sequence_field{ 0, 12 };

unsigned header_check(const header_bytes& bytes)
{
    boost::crc_ccitt_type crc;
    crc.process_bytes(bytes.data(), header_field_bytes);
    return crc.checksum();
}

} // namespace

fec_rate fec_from_name(const std::string& name)
{
    std::string names;
    for (unsigned i = 0; i < fec_schemes.size(); i++) {
        if (name == fec_schemes[i].name)
            return static_cast<fec_rate>(i);
        names += i == 0 ? "'" : (i + 1 < fec_schemes.size() ? "', '" : "' or '");
        names += fec_schemes[i].name;
    }
    throw std::invalid_argument("fec is '" + name + "'; it must be " + names + "'");
}

unsigned bits_per_qam_symbol(unsigned qam_order)
{
    for (unsigned i = 0; i < link_limits::qam_orders.size(); i++)
        if (qam_order == link_limits::qam_orders[i])
            return 2 * (i + 1);
    throw std::invalid_argument("qam_order is " + std::to_string(qam_order) +
                                "; it must be 4, 16, 64 or 256");
}

header_bytes pack_header(const frame_header& header)
{
    const fec_scheme& scheme = scheme_of(header.fec);
    const std::uint64_t word =
        version_field.put(scheme.header_version) | num_tx_field.put(header.num_tx - 1) |
        code_field.put(header.code_id) | length_field.put(header.length) |
        qam_field.put(bits_per_qam_symbol(header.qam_order) / 2 - 1) |
        fec_field.put(scheme.header_value) | sequence_field.put(header.sequence);

    header_bytes bytes{};
    boost::endian::store_big_u56(bytes.data(), word);
    boost::endian::store_big_u16(&bytes[header_field_bytes], header_check(bytes));
    return bytes;
}

header_status parse_header(const header_bytes& bytes, frame_header& header)
{
    if (boost::endian::load_big_u16(&bytes[header_field_bytes]) != header_check(bytes))
        return header_status::bad_check;

    const std::uint64_t word = boost::endian::load_big_u56(bytes.data());
    header_status status = header_status::unknown_version;
    unsigned fec = 0;
    for (; fec < fec_schemes.size(); fec++) {
        if (fec_schemes[fec].header_version != version_field.get(word))
            continue;
        if (fec_schemes[fec].header_value == fec_field.get(word))
            break;
        status = header_status::unknown_fec;
    }
    if (fec == fec_schemes.size())
        return status;
    const unsigned length = length_field.get(word);
    if (length == 0 || length > frame_header::max_length)
        return header_status::bad_length;

    header.num_tx = num_tx_field.get(word) + 1;
    header.code_id = code_field.get(word);
    header.qam_order = 4U << (2 * qam_field.get(word));
    header.fec = static_cast<fec_rate>(fec);
    header.length = length;
    header.sequence = sequence_field.get(word);
    return header_status::good;
}

} // namespace gr::stbc::ofdm
