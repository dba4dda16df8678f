// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/common/burst_block.h"
#include "blocks/common/counters.h"
#include "blocks/common/packet_input.h"
#include "blocks/common/ports.h"
#include "buffer_size.h"
#include "core/common/checks.h"
#include "link/transmit/peak_limiter.h"
#include "stream_timer.h"

#include <gnuradio/stbc/link_limits.h>

#include <utility>

namespace gr::stbc {

class burst_timer_impl : public burst_timer, public burst_block
{
public:
    burst_timer_impl(unsigned num_channels,
                     float gain,
                     std::size_t padding,
                     long buffered,
                     std::optional<burst_schedule> schedule,
                     const std::string& length_tag)
        : gr::block("usrp_tx", complex_ports(num_channels), complex_ports(num_channels)),
          burst_block(num_channels, length_tag), d_gain(gain), d_padding(padding),
          d_input(*this,
                  num_channels,
                  length_tag,
                  max_burst_samples,
                  [this](packet_fault fault, std::size_t items, const std::string& what) {
                      count_fault(fault, items, what);
                  }),
          d_schedule(std::move(schedule))
    {
        message_port_register_out(d_bursts_port);
        for (unsigned channel = 0; channel < num_channels; ++channel)
            set_min_output_buffer(static_cast<int>(channel), buffered);
    }

    std::uint64_t bursts() const override { return d_bursts; }
    std::uint64_t scaled_down() const override { return d_scaled_down; }
    std::uint64_t dropped() const override { return d_dropped.count(); }
    std::uint64_t untagged_samples() const override { return d_untagged_samples; }
    double end_time() const override { return d_end_time; }
    std::uint64_t retimed() const override { return d_retimed.count(); }

    bool start() override
    {
        keep_min_output_buffer(*this, d_burst.count());
        if (d_schedule)
            d_schedule->reset();
        // The buffers start empty, and the sink has forgotten the burst that it was in.
        d_send_again = busy();
        d_clock_failed = false;
        return true;
    }

    bool stop() override
    {
        if (d_schedule)
            d_schedule->wait_for_end();
        return true;
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        if (std::exchange(d_send_again, false))
            time_and_send();
        if (d_clock_failed)
            return WORK_DONE;
        const int written = burst_block::general_work(room, available, inputs, outputs);
        d_bursts = d_begun - (busy() ? 1 : 0);
        return written == 0 && d_clock_failed ? WORK_DONE : written;
    }

private:
    input_cursor& input() override { return d_input; }

    void count_fault(packet_fault fault, std::size_t items, const std::string& what)
    {
        if (fault == packet_fault::bad_length || fault == packet_fault::cut)
            return d_dropped(what);
        d_untagged_samples += items;
        d_untagged(fault == packet_fault::untagged
                       ? what + ". For an endless stream, leave length_tag empty"
                       : what);
    }

    bool next_packet() override
    {
        if (d_clock_failed || !d_input.next())
            return false;
        const auto peak = ofdm::scale_burst(d_input.packet(), d_gain, d_padding, d_burst);
        d_scaled_down += peak == ofdm::peak_status::scaled_down ? 1 : 0;
        if (peak == ofdm::peak_status::not_finite)
            d_dropped("it has samples that are not finite");
        else if (time_and_send())
            d_begun++;
        return true;
    }

    bool time_and_send()
    {
        try {
            if (d_schedule)
                schedule();
        } catch (const std::exception& error) {
            d_logger->error("stopped: cannot read the device's clock: {}", error.what());
            d_clock_failed = true;
            return false;
        }
        for (const gr::tag_t& own : d_input.packet_tags())
            if (own.key != d_time_key)
                tag(own.key, own.value);
        send();
        return true;
    }

    void schedule()
    {
        pmt::pmt_t asked;
        for (const gr::tag_t& own : d_input.packet_tags())
            if (own.key == d_time_key)
                asked = own.value;
        const auto wanted = time_of(asked);
        const std::size_t length = d_burst.length();
        const auto [start, zeros, as_wanted] =
            d_schedule->place(length, wanted.value_or(0));
        if (asked && !as_wanted)
            d_retimed(wanted ? "its tx_time cannot be met"
                             : "its tx_time is no tuple of whole and fractional seconds");
        d_burst.resize(length + zeros);
        for (unsigned i = 0; zeros != 0 && i < d_burst.count(); ++i) {
            std::copy_backward(
                d_burst[i], d_burst[i] + length, d_burst[i] + length + zeros);
            std::fill_n(d_burst[i], zeros, gr_complex());
        }
        tag(d_time_key, time_tag(start));
        d_end_time = static_cast<double>(d_schedule->end());
        message_port_pub(d_bursts_port,
                         burst_message(start, d_schedule->end(), d_burst.count()));
    }

    const float d_gain;
    const std::size_t d_padding;
    const pmt::pmt_t d_time_key = pmt::intern("tx_time");
    const pmt::pmt_t d_bursts_port = pmt::intern("bursts");
    packet_input<gr_complex> d_input;
    std::optional<burst_schedule> d_schedule;
    bool d_send_again = false;
    bool d_clock_failed = false;

    std::uint64_t d_begun = 0;
    atomic_count d_bursts{}, d_scaled_down{}, d_untagged_samples{};
    std::atomic<double> d_end_time{};
    fault_counter d_dropped{ *d_logger, "dropped a burst" };
    fault_counter d_retimed{ *d_logger, "gave a burst the first free time" };
    fault_counter d_untagged{ *d_logger, "dropped samples" };
};

burst_timer::sptr burst_timer::make(unsigned num_channels,
                                    double samp_rate,
                                    clock_reader clock,
                                    double backoff_db,
                                    long padding,
                                    double lead_time,
                                    const std::string& length_tag)
{
    in_range("the number of channels", num_channels, 1, link_limits::max_tx);
    in_range("samp_rate", samp_rate, 1, 1e12);
    in_range("backoff_db", backoff_db, 0, 100);
    in_range("padding", padding, 0, 1 << 20);
    in_range("lead_time", lead_time, 0, 1);
    const float gain = ofdm::backoff_gain(num_channels, backoff_db);
    // Samples follow each other without a pause only if more than lead_time of them fit.
    // The bounds keep a channel's buffer from 0.5 to 32 MB.
    const long buffered =
        std::lround(std::clamp(2 * lead_time * samp_rate, 65536.0, 4194304.0));
    std::optional<burst_schedule> schedule;
    if (clock)
        schedule.emplace(std::move(clock), samp_rate, lead_time, padding);
    if (length_tag.empty())
        return make_stream_timer(
            num_channels, gain, padding, buffered, std::move(schedule));
    return gnuradio::make_block_sptr<burst_timer_impl>(
        num_channels, gain, padding, buffered, std::move(schedule), length_tag);
}

} // namespace gr::stbc
