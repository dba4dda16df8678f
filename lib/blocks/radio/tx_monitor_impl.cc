// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/common/ports.h"
#include "burst_fates.h"
#include "core/common/checks.h"

#include <gnuradio/stbc/link_limits.h>
#include <gnuradio/stbc/tx_monitor.h>

#include <algorithm>
#include <atomic>
#include <map>
#include <mutex>

namespace gr::stbc {

class tx_monitor_impl : public tx_monitor
{
public:
    explicit tx_monitor_impl(unsigned num_radios)
        : block("tx_monitor", no_ports(), no_ports())
    {
        for (unsigned radio = 0; radio < num_radios; ++radio) {
            d_ports.push_back(
                pmt::intern("async_msgs" + (radio == 0 ? "" : std::to_string(radio))));
            message_port_register_in(d_ports.back());
            set_msg_handler(d_ports.back(), [this, radio](const pmt::pmt_t& message) {
                // A burst must be known before any report on it.
                if (radio != 0)
                    count_waiting(0);
                count(message, radio);
            });
        }
    }

    bool start() override { return d_is_running = true; }

    bool stop() override
    {
        d_is_running = false;
        return true;
    }

    tx_reports reports() override
    {
        // Reports on the last bursts come after this block's thread has ended. Until then
        // that thread alone takes them, which keeps them in order.
        for (unsigned radio = 0; !d_is_running && radio < d_ports.size(); ++radio)
            count_waiting(radio);

        const std::lock_guard lock(d_mutex);
        if (d_fates)
            return d_fates->counts();
        tx_reports most;
        for (const auto& [channel, seen] : d_channels) {
            most.acknowledged = std::max(most.acknowledged, seen.acknowledged);
            most.late_bursts = std::max(most.late_bursts, seen.late_bursts);
            most.underflows = std::max(most.underflows, seen.underflows);
            most.sequence_errors = std::max(most.sequence_errors, seen.sequence_errors);
        }
        return most;
    }

private:
    void count_waiting(unsigned radio)
    {
        while (const pmt::pmt_t message = delete_head_nowait(d_ports[radio]))
            count(message, radio);
    }

    void count(const pmt::pmt_t& message, unsigned radio)
    {
        const auto field = [&](const char* key) {
            return pmt::dict_ref(pmt::cdr(message), pmt::intern(key), pmt::PMT_NIL);
        };
        const std::lock_guard lock(d_mutex);
        if (pmt::eq(pmt::car(message), pmt::intern("burst"))) {
            if (!d_fates)
                d_fates.emplace();
            return d_fates->expect(time_of(field("start")).value_or(0),
                                   time_of(field("end")).value_or(0),
                                   pmt::to_uint64(field("channels")));
        }

        // Each radio numbers its channels from 0.
        const std::pair own(radio, pmt::to_uint64(field("channel")));
        const std::size_t channel =
            d_numbers.emplace(own, d_numbers.size()).first->second;
        std::optional<device_time> time;
        if (const pmt::pmt_t spec = field("time_spec"); pmt::is_pair(spec))
            time = static_cast<device_time>(pmt::to_long(pmt::car(spec))) +
                   pmt::to_double(pmt::cdr(spec));
        for (const auto& [event, what] :
             { std::pair{ "burst_ack", &tx_reports::acknowledged },
               { "time_error", &tx_reports::late_bursts },
               { "underflow", &tx_reports::underflows },
               { "underflow_in_packet", &tx_reports::underflows },
               { "seq_error", &tx_reports::sequence_errors },
               { "seq_error_in_burst", &tx_reports::sequence_errors } }) {
            if (!pmt::list_has(field("event_code"), pmt::intern(event)))
                continue;
            d_channels[channel].*what += 1;
            if (d_fates)
                d_fates->report(what, channel, time);
        }
    }

    std::vector<pmt::pmt_t> d_ports; //!< one for each radio
    std::atomic<bool> d_is_running{};
    std::mutex d_mutex;
    std::map<std::pair<unsigned, std::uint64_t>, std::size_t> d_numbers;
    std::map<std::uint64_t, tx_reports> d_channels; //!< the reports as they came
    std::optional<burst_fates> d_fates;             //!< once a burst_timer has spoken
};

tx_monitor::sptr tx_monitor::make(unsigned num_radios)
{
    return gnuradio::make_block_sptr<tx_monitor_impl>(
        in_range("the number of radios", num_radios, 1, link_limits::max_tx));
}

} // namespace gr::stbc
