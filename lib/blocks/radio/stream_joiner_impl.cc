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
#include <gnuradio/stbc/stream_joiner.h>

#include <algorithm>
#include <cmath>
#include <deque>
#include <limits>

namespace gr::stbc {

class stream_joiner_impl : public stream_joiner
{
public:
    stream_joiner_impl(const std::vector<unsigned>& channels,
                       unsigned total,
                       double samp_rate)
        : block("usrp_rx", complex_ports(total), complex_ports(total)), d_freqs(total)
    {
        set_tag_propagation_policy(TPP_DONT);
        unsigned first = 0;
        for (const unsigned count : channels) {
            d_radios.emplace_back(first, first + count, samp_rate, d_bad_tags);
            first += count;
        }
    }

    bool start() override
    {
        for (joined_radio& radio : d_radios) {
            // A usrp_source cannot do this for itself.
            gr::block& source = *detail()->input(radio.first)->buffer()->link();
            keep_min_output_buffer(source, source.detail()->noutputs());
            radio.clock.forget_time();
            radio.setbacks = 0;
        }
        d_in_step = false;
        d_dropped = 0;
        return true;
    }

    void forecast(int /*room*/, gr_vector_int& required) override
    {
        std::fill(required.begin(), required.end(), 1);
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        for (joined_radio& radio : d_radios)
            read_tags(radio, available);
        d_in_step = d_in_step || !drop_early_samples();
        if (!d_in_step)
            return 0;

        d_dropped = 0;
        if (std::exchange(d_has_news, false))
            write_tags();
        int count = room;
        for (const joined_radio& radio : d_radios)
            count = std::min(count, radio.run);
        for (std::size_t port = 0; port < inputs.size(); ++port)
            std::copy_n(static_cast<const gr_complex*>(inputs[port]),
                        count,
                        static_cast<gr_complex*>(outputs[port]));
        consume_each(count);
        return count;
    }

private:
    struct joined_radio {
        joined_radio(unsigned first, unsigned end, double rate, fault_counter& bad_tags)
            : first(first), end(end), clock(rate, true, std::ref(bad_tags))
        {
        }

        unsigned first, end; //!< its ports
        stream_time clock;
        std::optional<device_time> time; //!< of its next sample
        int run = 0;                     //!< the samples at hand before its next tag
        unsigned setbacks = 0;           //!< how often its time has jumped back
    };

    void read_tags(joined_radio& radio, const gr_vector_int& available)
    {
        radio.run = *std::min_element(available.begin() + radio.first,
                                      available.begin() + radio.end);
        const std::uint64_t next = nitems_read(radio.first);
        for (unsigned port = radio.first; port < radio.end; ++port) {
            get_tags_in_window(d_tags, port, 0, radio.run);
            for (const gr::tag_t& tag : d_tags) {
                if (tag.offset > next) {
                    radio.run = std::min(radio.run, static_cast<int>(tag.offset - next));
                    continue;
                }
                d_has_news = true;
                if (tag.key == d_freq_key)
                    d_freqs[port] = tag.value;
                const double lost =
                    port == radio.first ? radio.clock.read_tags({ tag }) : 0;
                d_in_step = d_in_step && lost == 0;
                radio.setbacks += lost <= -1 ? 1 : 0;
            }
        }
        radio.time = radio.clock.latest().time_at(next);
    }

    //! By how many samples a radio is ahead of the first. One whose time is unknown, or
    //! has yet to be set back as another's was, is behind without end.
    double lead_of(const joined_radio& radio) const
    {
        const auto& first = d_radios.front();
        const bool is_stale =
            std::any_of(d_radios.begin(), d_radios.end(), [&](auto& other) {
                return other.setbacks > radio.setbacks;
            });
        if (!radio.time || is_stale)
            return -std::numeric_limits<double>::infinity();
        // Radios are often half a sample apart. This makes that round one way every time.
        constexpr double bias = 0.01;
        const device_time seconds = *radio.time - first.time.value_or(*radio.time);
        return std::floor(static_cast<double>(seconds * first.clock.rate()) + 0.5 + bias);
    }

    //! Drops samples for which another radio has none. Returns whether there were any.
    bool drop_early_samples()
    {
        double furthest = std::numeric_limits<double>::lowest();
        for (const joined_radio& radio : d_radios)
            furthest = std::max(furthest, lead_of(radio));
        int most = 0;
        for (const joined_radio& radio : d_radios) {
            const auto count =
                static_cast<int>(std::min<double>(furthest - lead_of(radio), radio.run));
            for (unsigned port = radio.first; port < radio.end; ++port)
                consume(static_cast<int>(port), count);
            most = std::max(most, count);
        }
        // Seconds. UHD starts a stream again within a tenth of this after an overflow.
        constexpr double longest_overflow = 1;
        const double limit = longest_overflow * d_radios.front().clock.rate();
        if (d_dropped <= limit && d_dropped + most > limit)
            d_logger->warn("the radios have had no sample in common for a second: "
                           "was the time of one of them set?");
        d_dropped += most;
        return most != 0;
    }

    void write_tags()
    {
        const joined_radio& first = d_radios.front();
        for (unsigned port = 0; port < d_freqs.size(); ++port) {
            const std::uint64_t offset = nitems_written(port);
            add_item_tag(port, offset, d_time_key, time_tag(first.time.value_or(0)));
            add_item_tag(port, offset, d_rate_key, pmt::from_double(first.clock.rate()));
            if (d_freqs[port])
                add_item_tag(port, offset, d_freq_key, d_freqs[port]);
        }
    }

    const pmt::pmt_t d_time_key = pmt::intern("rx_time");
    const pmt::pmt_t d_rate_key = pmt::intern("rx_rate");
    const pmt::pmt_t d_freq_key = pmt::intern("rx_freq");
    fault_counter d_bad_tags{ *d_logger, "ignored" };
    std::deque<joined_radio> d_radios;
    std::vector<pmt::pmt_t> d_freqs; //!< the latest rx_freq of each port
    std::vector<gr::tag_t> d_tags;
    bool d_in_step = false;
    bool d_has_news = false; //!< a radio has had tags since the outputs last had
    double d_dropped = 0;    //!< samples since the radios were last in step
};

stream_joiner::sptr stream_joiner::make(const std::vector<unsigned>& channels,
                                        double samp_rate)
{
    unsigned total = 0;
    for (const unsigned count : channels)
        total += in_range("a radio's number of channels", count, 1, link_limits::max_rx);
    return gnuradio::make_block_sptr<stream_joiner_impl>(
        channels,
        in_range("the number of channels", total, 1, link_limits::max_rx),
        samp_rate);
}

} // namespace gr::stbc
