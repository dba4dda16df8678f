// SPDX-License-Identifier: GPL-3.0-or-later
#include "stream_timer.h"

#include "blocks/common/counters.h"
#include "blocks/common/input_cursor.h"
#include "blocks/common/ports.h"
#include "buffer_size.h"
#include "link/transmit/peak_limiter.h"

#include <gnuradio/stbc/tags.h>

#include <utility>

namespace gr::stbc {
namespace {

class stream_timer : public burst_timer, private input_cursor
{
public:
    stream_timer(unsigned num_channels,
                 float gain,
                 std::size_t padding,
                 long buffered,
                 std::optional<burst_schedule> schedule)
        : gr::block("usrp_tx", complex_ports(num_channels), complex_ports(num_channels)),
          input_cursor(static_cast<gr::block&>(*this)), d_num_channels(num_channels),
          d_gain(gain), d_padding(padding), d_schedule(std::move(schedule))
    {
        set_tag_propagation_policy(TPP_DONT);
        message_port_register_out(d_bursts_port);
        for (unsigned channel = 0; channel < num_channels; ++channel)
            set_min_output_buffer(static_cast<int>(channel), buffered);
    }

    std::uint64_t bursts() const override { return d_bursts; }
    std::uint64_t scaled_down() const override { return d_clipped.count(); }
    std::uint64_t dropped() const override { return d_not_finite.count(); }
    std::uint64_t untagged_samples() const override { return 0; }
    double end_time() const override { return d_end_time; }
    std::uint64_t retimed() const override { return d_retimed.count(); }

    bool start() override
    {
        keep_min_output_buffer(*this, d_num_channels);
        if (d_schedule)
            d_schedule->reset();
        d_sending = false;
        d_zeros = 0;
        return true;
    }

    bool stop() override
    {
        if (d_schedule)
            d_schedule->wait_for_end();
        return true;
    }

    void forecast(int /*room*/, gr_vector_int& required) override
    {
        input_cursor::forecast(d_zeros != 0, required);
    }

    int general_work(int room,
                     gr_vector_int& waiting,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        begin(waiting, inputs);
        if (ended() && std::exchange(d_sending, false))
            d_zeros += d_padding;
        try {
            if (available() > 0 && d_zeros == 0)
                keep_time();
        } catch (const std::exception& error) {
            d_logger->error("stopped: cannot read the device's clock: {}", error.what());
            return WORK_DONE;
        }
        const std::size_t count =
            d_zeros != 0 ? write_zeros(room, outputs) : write_samples(room, outputs);
        if (d_schedule && count != 0) {
            d_schedule->extend(count);
            d_end_time = static_cast<double>(d_schedule->end());
        }
        input_cursor::consume();
        return count == 0 && ended() ? WORK_DONE : static_cast<int>(count);
    }

private:
    //! Gives the stream a time at its start, and a new one when it has fallen behind.
    void keep_time()
    {
        const bool is_first = !std::exchange(d_sending, true);
        if (!is_first && (!d_schedule || d_schedule->can_extend()))
            return;
        d_bursts++;
        d_zeros = is_first ? d_padding : 0;
        // gr-uhd sends nothing outside a tagged burst, and never reaches this one's end.
        if (is_first)
            tag_outputs(
                0, d_length_key, pmt::from_long(std::numeric_limits<long>::max()));
        else
            d_retimed("its source fell behind the radio");
        if (!d_schedule)
            return;

        std::optional<device_time> wanted;
        for (const gr::tag_t& tag : tags(1))
            if (is_first && tag.key == d_time_key)
                wanted = time_of(tag.value);
        const auto slot = d_schedule->place(0, wanted.value_or(0));
        if (wanted && !slot.as_wanted)
            d_retimed("its tx_time cannot be met");
        d_zeros += slot.extra_zeros;
        d_schedule->extend(-static_cast<std::ptrdiff_t>(slot.extra_zeros));
        tag_outputs(0, d_time_key, time_tag(slot.start));
        message_port_pub(d_bursts_port,
                         burst_message(slot.start, slot.start, d_num_channels));
    }

    std::size_t write_zeros(std::size_t room, gr_vector_void_star& outputs)
    {
        const std::size_t count = std::min(room, d_zeros);
        for (void* const output : outputs)
            std::fill_n(static_cast<gr_complex*>(output), count, gr_complex());
        d_zeros -= count;
        return count;
    }

    std::size_t write_samples(std::size_t room, gr_vector_void_star& outputs)
    {
        const std::size_t count = std::min(room, available());
        for (const gr::tag_t& tag : tags(count))
            if (tag.key != d_time_key && tag.key != d_length_key)
                tag_outputs(tag.offset - offset(), tag.key, tag.value);
        for (unsigned channel = 0; channel < d_num_channels; ++channel) {
            const auto faults =
                ofdm::scale_and_clip({ items<gr_complex>(channel), count },
                                     d_gain,
                                     static_cast<gr_complex*>(outputs[channel]));
            for (std::size_t i = 0; i < faults.clipped; ++i)
                d_clipped.raise(*d_logger, "clipped a sample: raise backoff_db");
            for (std::size_t i = 0; i < faults.not_finite; ++i)
                d_not_finite.raise(*d_logger, "sent 0 for a sample that is not finite");
        }
        advance(count);
        return count;
    }

    void tag_outputs(std::uint64_t item, const pmt::pmt_t& key, const pmt::pmt_t& value)
    {
        for (unsigned channel = 0; channel < d_num_channels; ++channel)
            add_item_tag(channel, nitems_written(channel) + item, key, value);
    }

    const unsigned d_num_channels;
    const float d_gain;
    const std::size_t d_padding;
    const pmt::pmt_t d_length_key = pmt::intern(tags::packet_len);
    const pmt::pmt_t d_time_key = pmt::intern("tx_time");
    const pmt::pmt_t d_bursts_port = pmt::intern("bursts");
    std::optional<burst_schedule> d_schedule;
    bool d_sending = false;
    std::size_t d_zeros = 0; //!< to write before the next sample

    atomic_count d_bursts{};
    std::atomic<double> d_end_time{};
    counted_warning d_clipped, d_not_finite;
    fault_counter d_retimed{ *d_logger, "gave the stream the first free time" };
};

} // namespace

burst_timer::sptr make_stream_timer(unsigned num_channels,
                                    float gain,
                                    std::size_t padding,
                                    long buffered,
                                    std::optional<burst_schedule> schedule)
{
    return gnuradio::make_block_sptr<stream_timer>(
        num_channels, gain, padding, buffered, std::move(schedule));
}

} // namespace gr::stbc
