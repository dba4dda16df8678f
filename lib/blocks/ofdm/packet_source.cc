// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet_source.h"

#include "core/common/checks.h"
#include "link/frame/link_codes.h"

#include <climits>

namespace gr::stbc::ofdm {
namespace {

bool is_byte_pdu(const pmt::pmt_t& message)
{
    return pmt::is_pair(message) &&
           (pmt::is_u8vector(pmt::cdr(message)) || pmt::is_s8vector(pmt::cdr(message))) &&
           for_each_entry(pmt::car(message), [](const pmt::pmt_t&, const pmt::pmt_t&) {});
}

} // namespace

unsigned count_outputs(const code::sptr& code, unsigned num_tx)
{
    const unsigned needed = checked_link_code(code)->num_tx();
    if (num_tx > frame_header::max_tx)
        throw std::invalid_argument(fmt::format(
            "num_tx is {}; it must be at most {}", num_tx, frame_header::max_tx));
    if (num_tx != 0 && num_tx < needed)
        throw std::invalid_argument(
            fmt::format("the code needs {} antennas, and num_tx is {}", needed, num_tx));
    return num_tx == 0 ? needed : num_tx;
}

packet_source::packet_source(unsigned num_outputs,
                             const code::sptr& code,
                             unsigned qam_order,
                             const std::string& fec,
                             unsigned fft_len,
                             const std::string& length_tag,
                             unsigned max_queue,
                             unsigned num_tx)
    : burst_block(num_outputs, length_tag), d_coder(fft_len),
      d_input(*this, 1, length_tag, frame_header::max_length, d_counters.input_faults()),
      d_max_queue(in_range("max_queue", max_queue, 1, UINT_MAX))
{
    message_port_register_in(d_port);
    set_msg_handler(d_port, [this](const pmt::pmt_t& message) { enqueue(message); });
    d_mode.header.num_tx = count_outputs(code, num_tx);
    set_code(code);
    set_qam_order(qam_order);
    set_fec(fec);
}

void packet_source::set_code(const code::sptr& code)
{
    const std::lock_guard lock(d_mode_mutex);
    count_outputs(code, d_mode.header.num_tx);
    d_mode.payload_code = code;
    d_mode.header.code_id = code_id(*code);
}

void packet_source::set_qam_order(unsigned qam_order)
{
    bits_per_qam_symbol(qam_order);
    const std::lock_guard lock(d_mode_mutex);
    d_mode.header.qam_order = qam_order;
}

void packet_source::set_fec(const std::string& fec)
{
    const std::lock_guard lock(d_mode_mutex);
    d_mode.header.fec = fec_from_name(fec);
}

transmit_mode packet_source::mode() const
{
    const std::lock_guard lock(d_mode_mutex);
    return d_mode;
}

void packet_source::enqueue(const pmt::pmt_t& message)
{
    if (!is_byte_pdu(message))
        return d_counters.refused("a message is no PDU of bytes");
    const std::size_t length = pmt::length(pmt::cdr(message));
    if (length == 0 || length > frame_header::max_length)
        return d_counters.refused(
            fmt::format("a PDU has {} bytes; it must have from 1 to {}",
                        length,
                        frame_header::max_length));
    if (d_queue.size() == d_max_queue)
        return d_counters.queue_full(
            fmt::format("max_queue, {}, are waiting. The byte input pushes back on its "
                        "source instead",
                        d_max_queue));
    d_queue.push_back(message);
    d_counters.queued = d_queue.size();
}

void packet_source::encode(const std::uint8_t* packet,
                           std::size_t length,
                           antenna_streams& symbols)
{
    d_frame = mode();
    d_frame.header.length = length;
    d_frame.header.sequence = d_sequence++ % frame_header::num_sequences;
    d_coder.encode(d_frame.header, *d_frame.payload_code, packet, symbols);
    d_counters.sent(length);
}

bool packet_source::next_pdu(antenna_streams& symbols)
{
    // The scheduler may act on a source's "done" while its last PDUs are still waiting.
    while (d_queue.empty()) {
        const pmt::pmt_t waiting = delete_head_nowait(d_port);
        if (!waiting)
            return false;
        enqueue(waiting);
    }
    const pmt::pmt_t pdu = d_queue.front();
    d_queue.pop_front();

    d_packet_tags.clear();
    for_each_entry(pmt::car(pdu), [&](const pmt::pmt_t& key, const pmt::pmt_t& value) {
        d_packet_tags.push_back(own_tag(key, value));
    });
    std::size_t length = 0;
    const void* bytes = pmt::uniform_vector_elements(pmt::cdr(pdu), length);
    encode(static_cast<const std::uint8_t*>(bytes), length, symbols);
    d_counters.queued = d_queue.size();
    return true;
}

bool packet_source::next_from_stream(antenna_streams& symbols)
{
    if (!d_input.next())
        return false;
    d_packet_tags = d_input.packet_tags();
    encode(d_input.packet()[0], d_input.packet().length(), symbols);
    return true;
}

bool packet_source::next(antenna_streams& symbols)
{
    d_stream_first = !d_stream_first;
    return d_stream_first ? next_from_stream(symbols) || next_pdu(symbols)
                          : next_pdu(symbols) || next_from_stream(symbols);
}

} // namespace gr::stbc::ofdm
