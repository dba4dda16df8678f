// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/stbc/api.h>

#include <cstdint>
#include <map>
#include <mutex>

namespace gr::stbc::radio {

struct tx_reports {
    std::uint64_t acknowledged = 0; //!< bursts that the device has sent to their end
    std::uint64_t late_bursts = 0;
    std::uint64_t underflows = 0;
    std::uint64_t sequence_errors = 0;
};

//! Counts what a usrp_sink reports, from the message port "async_msgs".
class STBC_API tx_monitor : public gr::block
{
public:
    tx_monitor();

    //! Every channel reports for itself, so each count is the highest of any channel.
    tx_reports reports();

private:
    void count(const pmt::pmt_t& message);

    const pmt::pmt_t d_port = pmt::intern("async_msgs");
    std::mutex d_mutex;
    std::map<std::uint64_t, tx_reports> d_channels;
};

} // namespace gr::stbc::radio
