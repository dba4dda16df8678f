// SPDX-License-Identifier: GPL-3.0-or-later
#include "time_tags.h"

#include "core/common/checks.h"
#include "tag_numbers.h"

namespace gr::stbc {
namespace {

//! In Hz. Far beyond any radio's, and they keep every time finite.
constexpr double lowest_rate = 1e-3, highest_rate = 1e12;
//! A source loses whole samples, so anything less than half of one is rounding.
constexpr double least_gap = 0.5;

//! To within a thousandth: far above rounding, and seldom met by chance.
bool is_whole(double value) { return std::abs(value - std::round(value)) < 1e-3; }

} // namespace

std::optional<device_time> time_of(const pmt::pmt_t& value)
{
    if (!value || !pmt::is_tuple(value) || pmt::length(value) != 2)
        return std::nullopt;
    const auto seconds = whole_number(pmt::tuple_ref(value, 0));
    const auto fraction = finite_number(pmt::tuple_ref(value, 1));
    // The bounds leave room to add to a time and still fit its seconds in 64 bits.
    if (!seconds || !fraction || *seconds >> 62 != 0 || std::abs(*fraction) > 1e12)
        return std::nullopt;
    return static_cast<device_time>(*seconds) + *fraction;
}

pmt::pmt_t time_tag(device_time time)
{
    time = std::max<device_time>(time, 0);
    const device_time seconds = std::floor(time);
    return pmt::make_tuple(pmt::from_uint64(static_cast<std::uint64_t>(seconds)),
                           pmt::from_double(static_cast<double>(time - seconds)));
}

stream_time::stream_time(double samp_rate,
                         bool is_exact,
                         std::function<void(const std::string&)> on_bad_tag)
    : d_on_bad_tag(std::move(on_bad_tag)), d_exact_rate(is_exact ? samp_rate : 0)
{
    set_rate(samp_rate);
}

void stream_time::set_rate(double samp_rate)
{
    d_rate = in_range("samp_rate", samp_rate, lowest_rate, highest_rate);
}

std::optional<device_time> timeline::time_at(std::uint64_t sample) const
{
    if (!time)
        return std::nullopt;
    return *time +
           static_cast<device_time>(static_cast<std::int64_t>(sample - offset)) / rate;
}

double stream_time::gap_in(double samples, double seconds)
{
    // Time that stands still or runs back is a gap at any rate.
    const double lost = d_exact_rate > 0 ? seconds * d_exact_rate - samples
                        : samples > 0 && seconds > 0
                            ? gap_at_unknown_rate(samples, seconds)
                            : seconds * d_rate - samples;
    // A retune brings a tag too, but its time follows from the last.
    return std::abs(lost) < least_gap ? 0 : lost;
}

//! samp_rate may be wrong, so an interval may also follow the rate of those before it.
double stream_time::gap_at_unknown_rate(double samples, double seconds)
{
    const double lost = seconds * d_rate - samples;
    const bool fits_samp_rate = std::abs(lost) < least_gap;
    const bool is_first = d_measured.samples == 0;
    if (!is_first) {
        const double excess = seconds * d_measured.samples / d_measured.seconds - samples;
        // The measured rate's error grows with how far it is extrapolated.
        if (std::abs(excess) < least_gap * std::max(1.0, samples / d_measured.samples)) {
            d_measured = { d_measured.samples + samples,
                           d_measured.seconds + seconds,
                           true };
            return 0;
        }
        if (d_measured.confirmed && !fits_samp_rate)
            return excess;
    }
    d_measured = { samples, seconds, fits_samp_rate };
    // One interval cannot tell a gap from another rate. But a gap is a whole number of
    // samples, and most rates are a whole number of kHz. In doubt, the CRC decides.
    const double kilohertz = samples / seconds / 1e3;
    const bool is_like_a_gap =
        lost > 0 && is_whole(lost) && !(kilohertz >= 1 && is_whole(kilohertz));
    return !is_first || is_like_a_gap ? lost : 0;
}

double stream_time::read_tags(const std::vector<gr::tag_t>& tags)
{
    // The samples up to here came at the old rate, so times go first.
    double lost = 0;
    for (const gr::tag_t& tag : tags) {
        if (tag.key != d_time_key)
            continue;
        const auto time = time_of(tag.value);
        if (!time) {
            d_on_bad_tag("an rx_time tag is no tuple of whole and fractional seconds");
            continue;
        }
        if (d_time)
            lost += gap_in(static_cast<double>(tag.offset - d_offset),
                           static_cast<double>(*time - *d_time));
        d_time = time;
        d_offset = tag.offset;
    }
    for (const gr::tag_t& tag : tags) {
        if (tag.key != d_rate_key)
            continue;
        const double rate = finite_number(tag.value).value_or(0);
        if (rate < lowest_rate || rate > highest_rate) {
            d_on_bad_tag("an rx_rate tag is no sample rate");
            continue;
        }
        // The first rx_rate also tells the rate since the last rx_time.
        if (d_exact_rate == 0)
            d_rate = rate;
        d_time = latest().time_at(tag.offset);
        d_offset = tag.offset;
        d_rate = d_exact_rate = rate;
    }
    return lost;
}

} // namespace gr::stbc
