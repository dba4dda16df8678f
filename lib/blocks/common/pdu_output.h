// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "counters.h"

#include <gnuradio/block.h>

#include <set>

namespace gr::stbc {

//! What a message output does for a reader that is far behind.
enum class slow_reader {
    waited_for, //!< for data: it misses messages only while it has stopped reading
    skipped     //!< for plots and monitors: it never holds the block up
};

/*!
 * \brief A message output whose readers' queues stay short.
 *
 * GNU Radio's queues have no limit, so a receiver that reads a recording faster than its
 * packets are handled would fill the memory.
 */
class pdu_output
{
public:
    //! Registers the port. \param drops counts each message that a reader misses
    pdu_output(gr::block& block,
               const char* name,
               slow_reader policy,
               fault_counter& drops);

    bool connected() const { return pmt::is_pair(d_block.message_subscribers(d_port)); }

    void publish(const pmt::pmt_t& metadata, const pmt::pmt_t& data);

    //! Call before the block ends: a reader told of that may leave its last PDUs unread.
    void drain();

    //! While the flowgraph stops, no reader is waited for. Safe from any thread.
    void set_stopping(bool stopping) { d_stopping = stopping; }

private:
    bool
    wait_for(const pmt::pmt_t& reader, std::size_t most_unread, unsigned patience_ms);

    gr::block& d_block;
    pmt::pmt_t d_port;
    bool d_waits;
    std::atomic<bool> d_stopping = false;
    fault_counter& d_drops;
    std::set<pmt::pmt_t> d_stalled; //!< readers that are not waited for until they read
};

//! What work() returns after drain(). A block that is done tells its readers to finish.
//! If a lock has cut the wait short, they would hear that only once they run again.
int done_unless_stopped();

} // namespace gr::stbc
