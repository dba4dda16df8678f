// SPDX-License-Identifier: GPL-3.0-or-later
#include "pdu_output.h"

#include <gnuradio/block_registry.h>

#include <boost/thread/thread_only.hpp>

#include <thread>
#include <utility>

namespace gr::stbc {
namespace {

//! Enough for a reader that the scheduler passes over, and only 2 MB of long packets.
constexpr std::size_t max_unread = 256;
//! Longer than a busy disk stalls a writer, yet a dead reader does not hang a flowgraph.
constexpr unsigned data_patience_ms = 10000;
//! At the end of the input, a monitor that keeps up needs far less for its last messages.
constexpr unsigned monitor_patience_ms = 1000;

//! \param reader a subscriber: the pair of a block's name and its port
gr::basic_block_sptr block_of(const pmt::pmt_t& reader)
{
    return global_block_registry.block_lookup(pmt::car(reader));
}

} // namespace

pdu_output::pdu_output(gr::block& block,
                       const char* name,
                       slow_reader policy,
                       fault_counter& drops)
    : d_block(block), d_port(pmt::intern(name)),
      d_waits(policy == slow_reader::waited_for), d_drops(drops)
{
    block.message_port_register_out(d_port);
}

//! False if the reader stays further behind than that.
bool pdu_output::wait_for(const pmt::pmt_t& reader,
                          std::size_t most_unread,
                          unsigned patience_ms)
{
    const gr::basic_block_sptr block = block_of(reader);
    std::size_t unread = block->nmsgs(pmt::cdr(reader));
    for (unsigned idle_ms = 0; unread > most_unread; idle_ms++) {
        if (idle_ms == patience_ms || (d_waits && d_stalled.count(reader) != 0)) {
            d_stalled.insert(reader);
            return false;
        }
        // Stopping the flowgraph interrupts threads. That must not unwind a block midway.
        if (d_stopping || boost::this_thread::interruption_requested())
            return true;
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
        const std::size_t before = std::exchange(unread, block->nmsgs(pmt::cdr(reader)));
        if (d_waits && unread < before)
            idle_ms = 0;
    }
    d_stalled.erase(reader);
    return true;
}

void pdu_output::publish(const pmt::pmt_t& metadata, const pmt::pmt_t& data)
{
    // Reader by reader, so that one that is behind costs the others nothing.
    const pmt::pmt_t pdu = pmt::cons(metadata, data);
    for (auto rest = d_block.message_subscribers(d_port); pmt::is_pair(rest);
         rest = pmt::cdr(rest)) {
        const pmt::pmt_t reader = pmt::car(rest);
        if (wait_for(reader, max_unread - 1, d_waits ? data_patience_ms : 0))
            block_of(reader)->post(pmt::cdr(reader), pdu);
        else
            d_drops(fmt::format("a reader of '{}' has {} unread",
                                pmt::symbol_to_string(d_port),
                                max_unread));
    }
}

void pdu_output::drain()
{
    for (auto rest = d_block.message_subscribers(d_port); pmt::is_pair(rest);
         rest = pmt::cdr(rest))
        wait_for(pmt::car(rest), 0, d_waits ? data_patience_ms : monitor_patience_ms);
}

int done_unless_stopped()
{
    return boost::this_thread::interruption_requested() ? 0 : gr::block::WORK_DONE;
}

} // namespace gr::stbc
