// SPDX-License-Identifier: GPL-3.0-or-later
#include "counters.h"

namespace gr::stbc::ofdm {

void tx_counters::sent(std::size_t bytes)
{
    d_bytes += bytes;
    d_frames++;
}

void tx_counters::refused(const std::string& why)
{
    d_refused.raise(d_log, "refused: {}", why);
}

void tx_counters::queue_full(unsigned max_queue)
{
    d_queue_drops.raise(
        d_log,
        "dropped a PDU: max_queue, {}, are waiting. The byte input pushes "
        "back on its source instead",
        max_queue);
}

void tx_counters::input_fault(packet_fault fault,
                              std::size_t items,
                              const std::string& what)
{
    if (fault != packet_fault::untagged)
        return refused(what);
    d_untagged_items += items;
    d_untagged.raise(d_log, "dropped: {}", what);
}

ofdm_tx_stats tx_counters::stats() const
{
    ofdm_tx_stats stats;
    stats.frames = d_frames;
    stats.bytes = d_bytes;
    stats.refused = d_refused.count();
    stats.queue_drops = d_queue_drops.count();
    stats.untagged_bytes = d_untagged_items;
    stats.queued = d_queued;
    return stats;
}

void rx_counters::header_failed()
{
    d_header_failures.raise(d_log, "dropped a frame: its header failed its check");
}

void rx_counters::unsupported(const std::string& why)
{
    d_unsupported.raise(d_log, "dropped a frame: {}", why);
}

void rx_counters::cut(const std::string& why)
{
    d_cut.raise(d_log, "dropped a frame: {}", why);
}

void rx_counters::crc_failed()
{
    d_crc_failures.raise(d_log, "dropped a frame: its payload failed its CRC-32");
}

void rx_counters::delivered(std::size_t bytes)
{
    d_bytes += bytes;
    d_packets++;
}

void rx_counters::time_jumped(double samples)
{
    d_time_jumps.raise(d_log, "rx_time shows a break of {:.0f} samples", samples);
}

void rx_counters::bad_tag(const std::string& what)
{
    d_bad_tags.raise(d_log, "ignored: {}", what);
}

void rx_counters::input_fault(packet_fault fault, const std::string& what)
{
    if (fault == packet_fault::cut)
        cut(what);
    else if (fault == packet_fault::bad_length)
        bad_tag(what);
    else
        d_untagged.raise(d_log, "dropped: {}", what);
}

ofdm_rx_stats rx_counters::stats() const
{
    ofdm_rx_stats stats;
    stats.header_failures = d_header_failures.count();
    stats.unsupported = d_unsupported.count();
    stats.frames_cut = d_cut.count();
    stats.crc_failures = d_crc_failures.count();
    stats.packets = d_packets;
    stats.frames_seen = stats.header_failures + stats.unsupported + stats.frames_cut +
                        stats.crc_failures + stats.packets;
    stats.bytes = d_bytes;
    stats.time_jumps = d_time_jumps.count();
    stats.bad_tags = d_bad_tags.count();
    stats.budget_hits = d_budget_hits;
    return stats;
}

} // namespace gr::stbc::ofdm
