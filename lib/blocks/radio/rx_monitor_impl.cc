// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/common/counters.h"
#include "blocks/common/ports.h"
#include "blocks/common/time_tags.h"
#include "buffer_size.h"
#include "core/common/checks.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/stbc/link_limits.h>
#include <gnuradio/stbc/rx_monitor.h>
#include <volk/volk.h>

#include <mutex>

namespace gr::stbc {

class rx_monitor_impl : public rx_monitor
{
public:
    rx_monitor_impl(unsigned num_channels, double samp_rate)
        : sync_block("rx_monitor", complex_ports(num_channels), no_ports()),
          d_time(samp_rate, true, std::ref(d_bad_tags))
    {
        d_levels.clipped.resize(num_channels);
        d_levels.energy.resize(num_channels);
    }

    rx_levels levels() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_levels;
    }

    bool start() override
    {
        // The usrp_source cannot do this for itself.
        keep_min_output_buffer(*detail()->input(0)->buffer()->link(),
                               detail()->ninputs());
        d_time.forget_time();
        return true;
    }

    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star&) override
    {
        const std::lock_guard lock(d_mutex);
        count_gaps(count);
        // Full scale is 1, less what the device's filters take from a clipped peak.
        constexpr float clipping_level = 0.99F;
        const unsigned num_parts = 2 * count;
        for (std::size_t channel = 0; channel < inputs.size(); ++channel) {
            const auto* parts = static_cast<const float*>(inputs[channel]);
            float energy = 0;
            volk_32f_x2_dot_prod_32f(&energy, parts, parts, num_parts);
            unsigned clipped = 0;
            for (unsigned i = 0; i < num_parts; ++i)
                clipped += std::abs(parts[i]) >= clipping_level;
            d_levels.energy[channel] += energy;
            d_levels.clipped[channel] += clipped;
        }
        d_levels.samples += count;
        const std::uint64_t next = nitems_read(0) + count;
        d_levels.time = static_cast<double>(d_time.latest().time_at(next).value_or(
            static_cast<double>(next) / d_time.rate()));
        return count;
    }

private:
    void count_gaps(int count)
    {
        get_tags_in_window(d_tags, 0, 0, count);
        for (const gr::tag_t& tag : d_tags) {
            const double lost = d_time.read_tags({ tag });
            d_levels.overflows += lost != 0 ? 1 : 0;
            d_levels.lost_samples += std::llround(std::max(lost, 0.0));
        }
    }

    fault_counter d_bad_tags{ *d_logger, "ignored" };
    stream_time d_time;
    std::vector<gr::tag_t> d_tags;
    mutable std::mutex d_mutex;
    rx_levels d_levels;
};

rx_monitor::sptr rx_monitor::make(unsigned num_channels, double samp_rate)
{
    return gnuradio::make_block_sptr<rx_monitor_impl>(
        in_range("the number of channels", num_channels, 1, link_limits::max_rx),
        samp_rate);
}

} // namespace gr::stbc
