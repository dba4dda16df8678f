// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/tags.h>

#include <atomic>
#include <functional>
#include <optional>

namespace gr::stbc {

//! Seconds on a device's clock. A double is too coarse once that is set to the date.
using device_time = long double;

//! The value of a tx_time or rx_time tag; nothing if it is of another type.
std::optional<device_time> time_of(const pmt::pmt_t& value);
pmt::pmt_t time_tag(device_time time);

//! The times of samples that follow one another without a gap.
struct timeline {
    std::optional<device_time> time; //!< of the sample at `offset`, if that is known
    std::uint64_t offset = 0;
    double rate = 1;

    std::optional<device_time> time_at(std::uint64_t sample) const;
};

//! Tells the time of each sample of a stream, and finds the gaps in it, from a source's
//! rx_time and rx_rate tags.
class stream_time
{
public:
    //! \param is_exact samp_rate is the device's own word, as good as an rx_rate tag
    //! \param on_bad_tag gets a phrase for each tag that is ignored
    //! \throws std::invalid_argument as set_rate() does
    stream_time(double samp_rate,
                bool is_exact,
                std::function<void(const std::string&)> on_bad_tag);

    //! Safe from any thread. \throws std::invalid_argument unless positive and finite
    void set_rate(double samp_rate);
    double rate() const { return d_rate; }

    bool reads(const gr::tag_t& tag) const
    {
        return tag.key == d_time_key || tag.key == d_rate_key;
    }
    //! Takes the tags of one sample. Returns the samples lost just before it: 0 for no
    //! gap, and less than 0 if the time jumped back.
    double read_tags(const std::vector<gr::tag_t>& tags);
    void forget_time() { d_time.reset(); }

    //! By the latest tags. It has no time if no rx_time has come.
    timeline latest() const { return { d_time, d_offset, d_rate }; }

private:
    double gap_in(double samples, double seconds);
    double gap_at_unknown_rate(double samples, double seconds);

    const pmt::pmt_t d_time_key = pmt::intern("rx_time");
    const pmt::pmt_t d_rate_key = pmt::intern("rx_rate");
    std::function<void(const std::string&)> d_on_bad_tag;
    std::atomic<double> d_rate{};
    double d_exact_rate;               //!< 0 until the source tells it
    std::optional<device_time> d_time; //!< of the sample at d_offset
    std::uint64_t d_offset = 0;

    //! The intervals between tags that agree on a rate, summed.
    struct {
        double samples = 0;
        double seconds = 0;
        bool confirmed = false; //!< by a second interval, or by samp_rate
    } d_measured;
};

} // namespace gr::stbc
