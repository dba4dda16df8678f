// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/common/counters.h"
#include "blocks/common/packet_input.h"

#include <gnuradio/stbc/ofdm_stats.h>

// The counters of the link's blocks, and the warnings that go with them. They are safe
// from any thread.
namespace gr::stbc::ofdm {

struct tx_counters {
    gr::logger& log;
    atomic_count frames{}, bytes{}, untagged_items{}, queued{};
    fault_counter refused{ log, "refused" };
    fault_counter queue_full{ log, "dropped a PDU" };
    fault_counter untagged{ log, "dropped" };

    void sent(std::size_t length)
    {
        bytes += length;
        frames++;
    }

    packet_fault_handler input_faults()
    {
        return [this](packet_fault fault, std::size_t items, const std::string& what) {
            if (fault == packet_fault::untagged) {
                untagged_items += items;
                untagged(what);
            } else if (fault != packet_fault::skipped)
                refused(what);
        };
    }

    ofdm_tx_stats stats() const
    {
        return { frames,         bytes, refused.count(), queue_full.count(),
                 untagged_items, queued };
    }
};

struct rx_counters {
    gr::logger& log;
    // Each frame seen ends in one of these six, or is delivered().
    fault_counter header_failed{ log, "dropped a frame" };
    fault_counter unsupported{ log, "dropped a frame" };
    fault_counter cut{ log, "dropped a frame" };
    fault_counter crc_failures{ log, "dropped a frame" };
    fault_counter stopped{ log, "abandoned a frame" };
    fault_counter failed{ log, "abandoned a frame" };

    fault_counter time_jumped{ log, "rx_time shows a break" };
    fault_counter bad_tag{ log, "ignored" };
    fault_counter untagged{ log, "dropped" };
    fault_counter pdu_drops{ log, "dropped a packet" };
    fault_counter monitor_drops{ log, "dropped a message" };
    atomic_count packets{}, bytes{}, budget_hits{};

    void crc_failed() { crc_failures("its payload failed its CRC-32"); }
    void delivered(std::size_t length)
    {
        bytes += length;
        packets++;
    }

    packet_fault_handler input_faults()
    {
        return [this](packet_fault fault, std::size_t, const std::string& what) {
            if (fault == packet_fault::cut)
                cut(what);
            else if (fault == packet_fault::bad_length)
                bad_tag(what);
            else if (fault == packet_fault::untagged)
                untagged(what);
        };
    }

    ofdm_rx_stats stats() const
    {
        ofdm_rx_stats stats;
        stats.header_failures = header_failed.count();
        stats.unsupported = unsupported.count();
        stats.frames_abandoned = stopped.count() + failed.count();
        stats.frames_cut = cut.count() + stats.frames_abandoned;
        stats.crc_failures = crc_failures.count();
        stats.packets = packets;
        stats.frames_seen = stats.header_failures + stats.unsupported + stats.frames_cut +
                            stats.crc_failures + stats.packets;
        stats.bytes = bytes;
        stats.time_jumps = time_jumped.count();
        stats.bad_tags = bad_tag.count();
        stats.budget_hits = budget_hits;
        stats.pdu_drops = pdu_drops.count();
        stats.monitor_drops = monitor_drops.count();
        return stats;
    }
};

} // namespace gr::stbc::ofdm
