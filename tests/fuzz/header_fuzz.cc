// SPDX-License-Identifier: GPL-3.0-or-later
//
// A libFuzzer harness for the frame header. scripts/fuzz builds and runs it.
#include "../link/frames.h"

#include <boost/crc.hpp>

#include <cstdlib>

namespace gr::stbc::ofdm::trial {
namespace {

void require(bool condition)
{
    if (!condition)
        std::abort();
}

//! What passes must be in range, and must be the only spelling of its fields.
void check_parser(const header_bytes& raw)
{
    frame_header header;
    if (parse_header(raw, header) != header_status::good)
        return;
    require(header.num_tx >= 1 && header.num_tx <= frame_header::max_tx);
    require(header.length >= 1 && header.length <= frame_header::max_length);
    require(pack_header(header) == raw);
}

/*!
 * \brief Sends a frame under a changed header, then a good frame.
 *
 * The first must be counted and must not be delivered, unless nothing changed. The second
 * must arrive, whatever the first one claimed.
 */
void check_receiver(const std::uint8_t* changes,
                    bool mend_check,
                    bool swap_code,
                    fec_rate fec)
{
    static frame_sender sender(4, 64, 16);
    static frame_listener listener(sender.layout(), 2);
    static const code::sptr sent_code = code::make("fgd_rate1");
    static const std::vector<unsigned> known_ids = [] {
        std::vector<unsigned> ids;
        for (const auto& name : code_names())
            ids.push_back(code_id(*code::make(name)));
        return ids;
    }();

    const bytes first(30, 1);
    const bytes second(1, 2);
    frame_header header = sender.send(first, *sent_code, 4, fec);
    const header_bytes honest = pack_header(header);
    // A guess would hardly ever hit a known id, or a good check.
    if (swap_code)
        header.code_id = known_ids[changes[1] % known_ids.size()];
    header_bytes raw = pack_header(header);
    for (unsigned i = 0; i < raw.size(); i++)
        raw[i] ^= swap_code && (i == 1 || i == 2) ? 0 : changes[i];
    if (mend_check) {
        boost::crc_ccitt_type crc;
        crc.process_bytes(raw.data(), header_field_bytes);
        raw[header_field_bytes] = crc.checksum() >> 8;
        raw[header_field_bytes + 1] = crc.checksum();
    }
    check_parser(raw);

    streams heard(2);
    sender.replace_header(raw);
    sender.append_to(heard);
    sender.send(second, *sent_code, 4, fec);
    sender.append_to(heard);

    const auto packets = listener.listen(heard, [] { return 1000; });
    if (raw == honest)
        require(packets == std::vector({ first, second }) && listener.lost() == 0);
    else
        require(packets == std::vector<bytes>{ second } && listener.lost() == 1);
}

} // namespace
} // namespace gr::stbc::ofdm::trial

//! The input is a byte of options, then nine that change a header.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size)
{
    using namespace gr::stbc::ofdm;
    std::array<std::uint8_t, 1 + sizeof(header_bytes)> input{};
    std::copy_n(data, std::min(size, input.size()), input.begin());

    header_bytes raw;
    std::copy(input.begin() + 1, input.end(), raw.begin());
    trial::check_parser(raw);
    const auto fec = static_cast<fec_rate>((input[0] >> 3) % fec_schemes.size());
    trial::check_receiver(raw.data(), (input[0] & 3) != 0, (input[0] & 4) != 0, fec);
    return 0;
}
