// SPDX-License-Identifier: GPL-3.0-or-later
#include "sample_clock.h"

#include <cmath>

namespace gr::stbc::ofdm {
namespace {

const pmt::pmt_t& rx_time_key()
{
    static const pmt::pmt_t key = pmt::intern("rx_time");
    return key;
}

const pmt::pmt_t& rx_rate_key()
{
    static const pmt::pmt_t key = pmt::intern("rx_rate");
    return key;
}

bool is_sample_rate(double rate) { return rate >= 1e-3 && rate <= 1e12; }

} // namespace

sample_clock::sample_clock(rx_counters& counters, double samp_rate) : d_counters(counters)
{
    set_rate(samp_rate);
}

void sample_clock::set_rate(double samp_rate)
{
    if (!is_sample_rate(samp_rate))
        throw std::invalid_argument(
            fmt::format("samp_rate is {}; it must be from 1e-3 to 1e12 Hz", samp_rate));
    d_rate = samp_rate;
}

bool sample_clock::reads(const gr::tag_t& tag)
{
    return tag.key == rx_time_key() || tag.key == rx_rate_key();
}

std::optional<sample_clock::anchor> sample_clock::parse_time(const gr::tag_t& tag)
{
    if (!tag.value || !pmt::is_tuple(tag.value) || pmt::length(tag.value) != 2)
        return std::nullopt;
    const auto seconds = whole_number(pmt::tuple_ref(tag.value, 0));
    const auto fraction = finite_number(pmt::tuple_ref(tag.value, 1));
    if (!seconds || !fraction || *seconds >> 62 != 0 || std::abs(*fraction) > 1e12)
        return std::nullopt;
    return anchor{ tag.offset, *seconds, *fraction };
}

sample_clock::anchor sample_clock::moved_to(std::uint64_t offset) const
{
    const auto samples = static_cast<std::int64_t>(offset - d_anchor->offset);
    const double later = d_anchor->fraction + static_cast<double>(samples) / d_rate;
    const double whole = std::floor(later);
    if (whole < -static_cast<double>(d_anchor->seconds))
        return { offset, 0, 0 };
    return { offset,
             d_anchor->seconds + static_cast<std::int64_t>(whole),
             later - whole };
}

bool sample_clock::read_time(const gr::tag_t& tag)
{
    const auto given = parse_time(tag);
    if (!given) {
        d_counters.bad_tag("an rx_time tag is no tuple of whole and fractional seconds");
        return false;
    }
    double lost = 0;
    if (d_anchor) {
        const anchor expected = moved_to(tag.offset);
        const auto seconds = static_cast<std::int64_t>(given->seconds - expected.seconds);
        lost = (static_cast<double>(seconds) + (given->fraction - expected.fraction)) *
               d_rate;
    }
    d_anchor = given;
    // A retune brings a tag too, but its time follows from the last.
    if (std::abs(lost) < 0.5)
        return false;
    d_counters.time_jumped(lost);
    return true;
}

bool sample_clock::read_tags(const std::vector<gr::tag_t>& tags)
{
    // The samples up to here came at the old rate, so times go first.
    bool broken = false;
    for (const gr::tag_t& tag : tags)
        if (tag.key == rx_time_key())
            broken |= read_time(tag);
    for (const gr::tag_t& tag : tags) {
        if (tag.key != rx_rate_key())
            continue;
        const auto rate = finite_number(tag.value);
        if (!rate || !is_sample_rate(*rate)) {
            d_counters.bad_tag("an rx_rate tag is no sample rate");
            continue;
        }
        if (d_anchor)
            d_anchor = moved_to(tag.offset);
        d_rate = *rate;
    }
    return broken;
}

pmt::pmt_t sample_clock::time_of(std::uint64_t offset) const
{
    if (!d_anchor)
        return nullptr;
    const anchor then = moved_to(offset);
    return pmt::make_tuple(pmt::from_uint64(then.seconds),
                           pmt::from_double(then.fraction));
}

} // namespace gr::stbc::ofdm
