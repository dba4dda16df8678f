// SPDX-License-Identifier: GPL-3.0-or-later
#include "header_judge.h"

namespace gr::stbc::ofdm {

//! Why this receiver cannot follow a header that passed its check; empty if it can.
std::string header_judge::objection(header_status status,
                                    const frame_header& header) const
{
    if (status == header_status::unknown_version)
        return "its format's version is not from 1 to " +
               std::to_string(fec_schemes.back().header_version);
    if (status == header_status::unknown_fec)
        return "it names an unknown FEC rate";
    if (status == header_status::bad_length)
        return "its length is not from 1 to " + std::to_string(frame_header::max_length);
    if (header.num_tx > d_layout.ports)
        return "it names " + std::to_string(header.num_tx) + " antennas; set num_tx";

    const code::sptr code = d_codes.find(header.code_id);
    if (!code)
        return "its code, id " + std::to_string(header.code_id) +
               ", is not built in; give it to the receiver too";
    if (code->num_tx() > header.num_tx)
        return "its code needs more antennas than it was sent from";
    if (code->min_rx() > d_readers.size())
        return "its code needs " + std::to_string(code->min_rx()) + " receive antennas";
    return {};
}

std::optional<header_verdict> header_judge::judge(const sample_history& history,
                                                  const acquired_frame& acquired)
{
    sighted_frame frame;
    header_status status{};
    bool certain = false;
    head_reader* head = nullptr;
    const auto read = [&](const acquisition& each) {
        const unsigned used = d_readers.size() - each.sync.left_out.count();
        if (!d_readers[used - 1])
            d_readers[used - 1] = std::make_unique<head_reader>(d_layout, used);
        head = d_readers[used - 1].get();
        extract_frame(
            history, each.sync, d_layout.fft_len, d_layout.head_len(), head->samples);
        frame = { each.sync };
        status = parse_header(head->reader.read(head->samples), frame.header);
        certain = each.finding == acquisition::certain;
        return status != header_status::bad_check;
    };
    // The notch is kept only if it plainly helps. It costs a part of the prefix, and the
    // peaks of a faded signal can look like interference.
    constexpr float least_gain = 0.3F; // in bits; about 1 dB
    if (std::min(acquired.plain.finding, acquired.notched.finding) <
        acquisition::likely) {
        read(acquired.better());
    } else if (!read(acquired.plain)) {
        read(acquired.notched);
    } else {
        const float without = head->reader.capacity();
        if (!read(acquired.notched) || head->reader.capacity() <= without + least_gain)
            read(acquired.plain);
    }

    if (status == header_status::bad_check && !certain)
        return std::nullopt;
    frame.snr_db = head->reader.snr_db() + frame.alignment.used_db(d_readers.size());
    const bool failed = status == header_status::bad_check;
    const std::string reason =
        failed ? "its header failed its check" : objection(status, frame.header);
    if (reason.empty())
        frame.payload_code = d_codes.find(frame.header.code_id);
    frame.tx_delays =
        head->delays.measure(head->samples,
                             head->reader.aligner(),
                             reason.empty() ? frame.header.num_tx : d_layout.ports);
    return {
        { frame, failed ? frame_loss::header_failure : frame_loss::unsupported, reason }
    };
}

} // namespace gr::stbc::ofdm
