// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/common/burst_block.h"
#include "blocks/common/counters.h"
#include "blocks/common/packet_input.h"
#include "blocks/common/ports.h"
#include "buffer_size.h"
#include "core/common/checks.h"
#include "link/transmit/peak_limiter.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/stbc/burst_timer.h>
#include <gnuradio/stbc/burst_to_stream_cc.h>
#include <gnuradio/stbc/link_limits.h>

namespace gr::stbc {

class burst_to_stream_impl : public burst_to_stream_cc, public burst_block
{
public:
    burst_to_stream_impl(unsigned num_tx,
                         double backoff_db,
                         std::size_t padding,
                         long tail,
                         const std::string& length_tag)
        : gr::block(
              "stbc_burst_to_stream_cc", complex_ports(num_tx), complex_ports(num_tx)),
          burst_block(num_tx, length_tag), d_gain(ofdm::backoff_gain(num_tx, backoff_db)),
          d_padding(padding), d_tail(tail),
          d_input(*this,
                  num_tx,
                  length_tag,
                  burst_timer::max_burst_samples,
                  [this](packet_fault fault, std::size_t items, const std::string& what) {
                      count_fault(fault, items, what);
                  })
    {
        for (unsigned port = 0; port < num_tx; ++port)
            set_min_output_buffer(static_cast<int>(port), buffer_samples);
        // The sink does not wake a block that waits for input, so it looks every 1 ms.
        set_blkd_input_timer_value(1);
    }

    std::uint64_t bursts() const override { return d_bursts; }
    std::uint64_t scaled_down() const override { return d_scaled_down; }
    std::uint64_t dropped() const override { return d_dropped.count(); }
    std::uint64_t untagged_samples() const override { return d_untagged_samples; }

    bool start() override
    {
        keep_min_output_buffer(*this, d_burst.count());
        d_tail_left = d_tail;
        return true;
    }

    void forecast(int /*room*/, gr_vector_int& required) override
    {
        d_input.forecast(busy() || !can_wait_for_burst(), required);
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        const int written = burst_block::general_work(room, available, inputs, outputs);
        if (written > 0 || can_wait_for_burst())
            return written;
        long zeros = std::min<long>(room, zeros_at_a_time);
        if (written == WORK_DONE) {
            if (d_tail_left == 0)
                return WORK_DONE;
            zeros = std::min(zeros, d_tail_left);
            d_tail_left -= zeros;
        }
        for (void* output : outputs)
            std::fill_n(static_cast<gr_complex*>(output), zeros, gr_complex());
        return static_cast<int>(zeros);
    }

private:
    //! 10 ms at 12.5 MS/s, which outlasts a few of Linux's time slices.
    static constexpr long buffer_samples = 1L << 17;
    //! So few that a burst which is only a moment late loses little time.
    static constexpr long zeros_at_a_time = 2048;

    input_cursor& input() override { return d_input; }

    //! Zeros sent while a long burst is coming in would waste time on the air, so they
    //! wait until the sink has used up half of its reserve.
    bool can_wait_for_burst() const
    {
        if (!d_input.under_way())
            return false;
        const gr::buffer_sptr buffer = detail()->output(0);
        const gr::thread::scoped_lock lock(*buffer->mutex());
        return buffer->space_available() < static_cast<int>(buffer->bufsize() / 2);
    }

    void count_fault(packet_fault fault, std::size_t items, const std::string& what)
    {
        if (fault == packet_fault::bad_length || fault == packet_fault::cut)
            return d_dropped(what);
        d_untagged_samples += items;
        d_untagged(what);
    }

    bool next_packet() override
    {
        if (!d_input.next())
            return false;
        const auto peak = ofdm::scale_burst(d_input.packet(), d_gain, d_padding, d_burst);
        if (peak == ofdm::peak_status::not_finite) {
            d_dropped("it has samples that are not finite");
            return true;
        }
        d_scaled_down += peak == ofdm::peak_status::scaled_down ? 1 : 0;
        d_bursts++;
        send();
        return true;
    }

    const float d_gain;
    const std::size_t d_padding;
    const long d_tail;
    long d_tail_left = 0;
    packet_input<gr_complex> d_input;

    atomic_count d_bursts{}, d_scaled_down{}, d_untagged_samples{};
    fault_counter d_dropped{ *d_logger, "dropped a burst" };
    fault_counter d_untagged{ *d_logger, "dropped samples" };
};

burst_to_stream_cc::sptr burst_to_stream_cc::make(unsigned num_tx,
                                                  double backoff_db,
                                                  long padding,
                                                  long tail,
                                                  const std::string& length_tag)
{
    return gnuradio::make_block_sptr<burst_to_stream_impl>(
        in_range("num_tx", num_tx, 1, link_limits::max_tx),
        in_range("backoff_db", backoff_db, 0, 100),
        in_range("padding", padding, 0, 1 << 20),
        in_range("tail", tail, 0, 1 << 30),
        length_tag);
}

} // namespace gr::stbc
