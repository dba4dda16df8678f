// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/stbc/mimo_channel.h>

#include "blocks/common/fair_mutex.h"
#include "blocks/common/input_cursor.h"
#include "blocks/common/ports.h"
#include "blocks/common/tagged_block.h"
#include "channel/channel_model.h"
#include "core/common/checks.h"

namespace gr::stbc {
namespace {

class mimo_channel_impl : public mimo_channel, public tagged_block
{
public:
    mimo_channel_impl(channel_model model,
                      bool tag_csi,
                      unsigned csi_interval,
                      const std::string& length_key)
        : gr::block("stbc_mimo_channel",
                    complex_ports(model.num_tx()),
                    complex_ports(model.num_rx())),
          tagged_block(length_key), d_model(std::move(model)), d_tag_csi(tag_csi),
          d_csi_interval(in_range("csi_interval", csi_interval, 1, 1U << 30)),
          d_from(d_model.num_tx()), d_to(d_model.num_rx()),
          d_matrix(d_from.size() * d_to.size())
    {
    }

    unsigned num_tx() const override { return d_from.size(); }
    unsigned num_rx() const override { return d_to.size(); }
    std::uint64_t bad_tags() const override { return d_bad_tags.count(); }

    channel_options options() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_model.options();
    }

    void set_snr_db(double snr_db) override { set(&channel_options::snr_db, snr_db); }
    void set_doppler(double doppler) override { set(&channel_options::doppler, doppler); }
    void set_k_factor(double k) override { set(&channel_options::k_factor, k); }
    void set_tx_correlation(double correlation) override
    {
        set(&channel_options::tx_correlation, correlation);
    }
    void set_rx_correlation(double correlation) override
    {
        set(&channel_options::rx_correlation, correlation);
    }
    void set_freq_offset(double freq_offset) override
    {
        set(&channel_options::freq_offset, freq_offset);
    }
    void set_clock_offset_ppm(double ppm) override
    {
        set(&channel_options::clock_offset_ppm, ppm);
    }
    void set_phase_noise(double linewidth) override
    {
        set(&channel_options::phase_noise, linewidth);
    }
    void set_tx_gains(const std::vector<gr_complex>& gains) override
    {
        set(&channel_options::tx_gains, gains);
    }
    void set_rx_gains(const std::vector<gr_complex>& gains) override
    {
        set(&channel_options::rx_gains, gains);
    }

    std::vector<gr_complex>
    frequency_response(std::uint64_t sample,
                       const std::vector<double>& frequencies) override
    {
        const std::lock_guard lock(d_mutex);
        return d_model.frequency_response(sample, frequencies);
    }

    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        const std::lock_guard lock(d_mutex);
        const bool has_work =
            d_model.ready() > 0 || (!d_model.finished() && input_ended(*this));
        std::fill(required.begin(), required.end(), has_work ? 0 : 1);
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        const std::lock_guard lock(d_mutex);
        const std::size_t available = fewest(ninput_items, num_tx());
        // Taking no more than can leave makes a setter act on the next samples in.
        const std::size_t wanted = std::max<std::ptrdiff_t>(
            0, noutput_items - static_cast<std::ptrdiff_t>(d_model.ready()));
        d_first_input = d_model.pushed();
        d_first_output = d_model.pulled();
        const std::size_t count = std::min({ available, wanted, d_model.room() });
        for (begin_walk(count); !walked();) {
            take_tags();
            if (!advance(span()) || !d_model.holds_back())
                continue;
            // No input may follow for a long time, so the burst must not wait for any.
            push_walked(input_items);
            d_model.end_burst();
            give_output(noutput_items, output_items);
            if (d_model.room() < count - position())
                break;
        }
        push_walked(input_items);
        consume_each(static_cast<int>(position()));
        if (available == 0 && input_ended(*this))
            d_model.finish();
        give_output(noutput_items, output_items);
        return static_cast<int>(d_model.pulled() - d_first_output);
    }

private:
    template <class Value>
    void set(Value channel_options::*option, const Value& value)
    {
        const std::lock_guard lock(d_mutex);
        channel_options options = d_model.options();
        options.*option = value;
        d_model.set_options(options);
        d_next_csi = std::min(d_next_csi, interval_from(d_model.pulled()));
    }

    void begin_stream() override
    {
        const std::lock_guard lock(d_mutex);
        d_model.restart();
        d_next_csi = 0;
        d_rate_told = false;
    }

    //! Where the next input item comes out, counted from this call's first output.
    std::uint64_t output_item() const
    {
        const auto item = d_model.output_index(d_first_input + position());
        return std::max(item, d_model.pulled()) - d_first_output;
    }

    void begin_packet(std::uint64_t length) override
    {
        const std::uint64_t first = d_first_output + output_item();
        const auto end = d_model.burst_index(d_first_input + position() + length);
        if (end > first)
            tag_outputs(output_item(), length_tag(end - first));
    }

    void take_tag(const gr::tag_t& tag) override
    {
        d_rate_told |= tag.key == d_rate_key || tag.key == d_time_key;
        if (!d_tag_csi || (tag.key != d_csi_key && tag.key != d_noise_var_key))
            tag_outputs(output_item(), tag);
    }

    void push_walked(const gr_vector_const_void_star& inputs)
    {
        const std::size_t done = d_model.pushed() - d_first_input;
        if (done >= position())
            return;
        for (unsigned tx = 0; tx < num_tx(); tx++)
            d_from[tx] = static_cast<const gr_complex*>(inputs[tx]) + done;
        d_model.push(d_from.data(), position() - done);
    }

    //! Adds what is ready to this call's output, which may have \p room samples in all.
    void give_output(std::size_t room, const gr_vector_void_star& outputs)
    {
        std::size_t done = d_model.pulled() - d_first_output;
        for (const std::size_t end = std::min(room, done + d_model.ready());
             done < end;) {
            std::uint64_t run = end - done;
            tag_rate(done);
            if (d_tag_csi) {
                if (d_model.pulled() == d_next_csi)
                    tag_channel(done);
                run = std::min(run, d_next_csi - d_model.pulled());
            }
            for (unsigned rx = 0; rx < num_rx(); rx++)
                d_to[rx] = static_cast<gr_complex*>(outputs[rx]) + done;
            d_model.pull(d_to.data(), run);
            done += run;
        }
    }

    //! A shift in hertz means something only at our rate, so a receiver is told that
    //! once, as a radio would tell it. A stream that brings its own time or rate keeps
    //! it.
    void tag_rate(std::size_t item)
    {
        const channel_options& options = d_model.options();
        if ((options.freq_offset != 0 || options.doppler != 0) &&
            !std::exchange(d_rate_told, true))
            tag_output(0, item, own_tag(d_rate_key, pmt::from_double(options.samp_rate)));
    }

    void tag_channel(std::size_t item)
    {
        d_model.current_channel(d_matrix.data());
        const auto matrix = pmt::init_c32vector(d_matrix.size(), d_matrix);
        tag_output(0, item, own_tag(d_csi_key, matrix));
        tag_output(
            0, item, own_tag(d_noise_var_key, pmt::from_double(d_model.noise_var())));
        d_next_csi = d_model.block_end();
        if (d_model.moves())
            d_next_csi = std::min(d_next_csi, interval_from(d_model.pulled() + 1));
    }

    //! The first start of an interval at or after a sample.
    std::uint64_t interval_from(std::uint64_t sample) const
    {
        return (sample + d_csi_interval - 1) / d_csi_interval * d_csi_interval;
    }

    mutable fair_mutex d_mutex;
    channel_model d_model;
    const bool d_tag_csi;
    const unsigned d_csi_interval;
    std::uint64_t d_next_csi = 0;
    const pmt::pmt_t d_rate_key = pmt::intern("rx_rate");
    const pmt::pmt_t d_time_key = pmt::intern("rx_time");
    bool d_rate_told = false;
    // The model's numbers for the first samples of this call of general_work().
    std::uint64_t d_first_input = 0;
    std::uint64_t d_first_output = 0;

    std::vector<const gr_complex*> d_from;
    std::vector<gr_complex*> d_to;
    std::vector<gr_complex> d_matrix;
};

} // namespace

mimo_channel::sptr mimo_channel::make(unsigned num_tx,
                                      unsigned num_rx,
                                      const channel_options& options,
                                      bool tag_csi,
                                      unsigned csi_interval,
                                      const std::string& length_tag)
{
    return gnuradio::make_block_sptr<mimo_channel_impl>(
        channel_model(num_tx, num_rx, options), tag_csi, csi_interval, length_tag);
}

} // namespace gr::stbc
