// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/stbc/channel_estimator_cc.h>

#include "blocks/common/ports.h"
#include "blocks/common/tagged_block.h"
#include "channel/options.h"
#include "link/pilots/pilot_check.h"
#include "pilot_frame.h"

#include <mutex>
#include <utility>

namespace gr::stbc {
namespace {

class channel_estimator_cc_impl : public channel_estimator_cc, public tagged_block
{
public:
    channel_estimator_cc_impl(unsigned num_tx,
                              unsigned num_rx,
                              unsigned data_len,
                              flat_pilots pilots,
                              const std::string& length_key)
        : gr::block(
              "stbc_channel_estimator_cc", complex_ports(num_rx), complex_ports(num_rx)),
          tagged_block(length_key), d_num_tx(num_tx), d_num_rx(num_rx),
          d_pilots(std::move(pilots)), d_frame(d_pilots.length(), data_len),
          d_received(num_rx * d_pilots.length())
    {
        set_relative_rate(data_len, d_frame.with_pilots(data_len));
        if (pilot_check::suits(d_pilots, data_len))
            d_check.emplace(d_pilots, num_rx, data_len);
    }

    std::vector<gr_complex> csi() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_csi;
    }

    float noise_var() const override
    {
        const std::lock_guard lock(d_mutex);
        return static_cast<float>(d_noise_var);
    }

    std::uint64_t bad_tags() const override { return d_bad_tags.count(); }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        const std::size_t room = noutput_items;
        begin_walk(std::min(fewest(ninput_items, d_num_rx), room));
        for (d_done = 0; !walked();) {
            take_tags();
            const bool pilots = d_frame.in_pilots();
            if (d_frame.position() == d_pilots.length())
                begin_data();
            const std::size_t count = std::min(span(), d_frame.left());
            check_pilots(input_items, count);
            for (unsigned rx = 0; rx < d_num_rx; rx++)
                std::copy_n(static_cast<const gr_complex*>(input_items[rx]) + position(),
                            count,
                            pilots
                                ? &d_received[rx * d_pilots.length() + d_frame.position()]
                                : static_cast<gr_complex*>(output_items[rx]) + d_done);
            d_done += pilots ? 0 : count;
            d_frame.advance(count);
            if (advance(count))
                d_frame.restart();
        }
        consume_each(position());
        return d_done;
    }

private:
    void begin_stream() override
    {
        d_frame.restart();
        d_packet_data = 0;
    }

    // The length tag waits for the first sample of data, since another packet may begin
    // before that comes.
    void begin_packet(std::uint64_t length) override
    {
        d_frame.restart();
        d_packet_data = d_frame.without_pilots(length);
        if (d_packet_data == 0)
            d_bad_tags.raise(*d_logger,
                             "dropped a packet of {} samples, which its {} pilots fill",
                             length,
                             d_pilots.length());
    }

    void take_tag(const gr::tag_t& tag) override
    {
        if (tag.key != d_csi_key && tag.key != d_noise_var_key)
            tag_outputs(d_done, tag);
    }

    void check_pilots(const gr_vector_const_void_star& inputs, std::size_t count)
    {
        if (!d_check)
            return;
        if (d_frame.position() == 0)
            if (const auto fault = d_check->begin_frame())
                d_logger->warn("{}", *fault);
        d_check->add(inputs.data(), position(), count);
    }

    void begin_data()
    {
        if (d_packet_data != 0)
            tag_outputs(d_done, length_tag(std::exchange(d_packet_data, 0)));

        const std::lock_guard lock(d_mutex);
        d_csi.resize(d_num_tx * d_num_rx);
        d_noise_var = d_pilots.estimate(d_received.data(), d_num_rx, d_csi.data());
        tag_output(
            0, d_done, own_tag(d_csi_key, pmt::init_c32vector(d_csi.size(), d_csi)));
        tag_output(0, d_done, own_tag(d_noise_var_key, pmt::from_double(d_noise_var)));
    }

    const unsigned d_num_tx;
    const unsigned d_num_rx;
    const flat_pilots d_pilots;
    pilot_frame d_frame;
    std::optional<pilot_check> d_check;
    std::vector<gr_complex> d_received;
    std::uint64_t d_packet_data = 0;
    std::size_t d_done = 0;

    mutable std::mutex d_mutex; // for the estimate
    std::vector<gr_complex> d_csi;
    double d_noise_var = 1;
};

} // namespace

channel_estimator_cc::sptr channel_estimator_cc::make(unsigned num_tx,
                                                      unsigned num_rx,
                                                      unsigned data_len,
                                                      unsigned pilot_len,
                                                      const std::string& length_tag)
{
    return gnuradio::make_block_sptr<channel_estimator_cc_impl>(
        num_tx,
        in_range("num_rx", num_rx, 1, channel::max_rx),
        data_len,
        flat_pilots(num_tx, pilot_len),
        length_tag);
}

} // namespace gr::stbc
