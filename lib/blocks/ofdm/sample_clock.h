// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "counters.h"

namespace gr::stbc::ofdm {

//! Tells the time of each input sample, from a source's rx_time and rx_rate tags.
class sample_clock
{
public:
    //! \throws std::invalid_argument as set_rate() does
    sample_clock(rx_counters& counters, double samp_rate);

    //! Safe from any thread. \throws std::invalid_argument unless positive and finite
    void set_rate(double samp_rate);
    double rate() const { return d_rate; }

    static bool reads(const gr::tag_t& tag);
    //! Takes the tags of one sample. True if they show a break just before it.
    bool read_tags(const std::vector<gr::tag_t>& tags);
    void forget_time() { d_anchor.reset(); }

    //! In the form of an rx_time tag; null if none has come.
    pmt::pmt_t time_of(std::uint64_t offset) const;

private:
    struct anchor {
        std::uint64_t offset;
        std::uint64_t seconds;
        double fraction;
    };

    static std::optional<anchor> parse_time(const gr::tag_t& tag);
    anchor moved_to(std::uint64_t offset) const;
    bool read_time(const gr::tag_t& tag);

    rx_counters& d_counters;
    std::atomic<double> d_rate;
    std::optional<anchor> d_anchor;
};

} // namespace gr::stbc::ofdm
