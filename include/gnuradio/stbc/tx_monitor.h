// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/stbc/api.h>

#include <cstdint>

namespace gr::stbc {

struct tx_reports {
    std::uint64_t acknowledged = 0; //!< bursts that the device has sent to their end
    std::uint64_t late_bursts = 0;
    std::uint64_t underflows = 0;
    std::uint64_t sequence_errors = 0;
};

/*!
 * \brief Counts what a usrp_sink reports, from the message port "async_msgs".
 *
 * A device reports on packets. Connect a burst_timer's port "bursts" to the same port,
 * and each burst is counted once: by its first fault, or else as acknowledged.
 */
class STBC_API tx_monitor : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<tx_monitor>;

    //! The sinks of further radios, which send the same bursts, go to the ports
    //! "async_msgs1", "async_msgs2" and so on.
    static sptr make(unsigned num_radios = 1);

    //! With no burst_timer, each count is of reports, and the highest of any channel.
    virtual tx_reports reports() = 0;
};

} // namespace gr::stbc
