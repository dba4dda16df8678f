// SPDX-License-Identifier: GPL-3.0-or-later
#include "burst_schedule.h"

#include <algorithm>
#include <cmath>
#include <thread>

namespace gr::stbc {
namespace {

//! A reading costs a round trip to the device, so bursts share one for this long.
constexpr std::chrono::milliseconds reading_lifetime{ 10 };
//! A usrp_source in the same flowgraph starts to listen 0.1 s after the flowgraph starts.
constexpr double first_burst_delay = 0.15;
//! An X410 counts time in steps of two or four ticks, and takes a burst that starts
//! between them for late. Every fourth sample is on a step, at any rate.
constexpr device_time start_step = 4;

} // namespace

burst_schedule::burst_schedule(clock_reader clock,
                               double samp_rate,
                               double lead_time,
                               std::size_t padding)
    : d_clock(std::move(clock)), d_samp_rate(samp_rate), d_lead_time(lead_time),
      d_padding(padding)
{
}

burst_schedule::slot burst_schedule::place(std::size_t length, device_time wanted)
{
    read_clock_if_due();
    // All in samples.
    const auto padding = static_cast<device_time>(d_padding);
    const device_time last_end = std::round(d_end * d_samp_rate);
    const device_time earliest =
        std::max(last_end + padding, std::round((now() + d_lead_time) * d_samp_rate));
    device_time first = std::round(wanted * d_samp_rate) - padding;
    device_time start = std::floor(first / start_step) * start_step;
    const bool as_wanted = first >= earliest && start >= last_end;
    if (!as_wanted)
        first = start = std::ceil(earliest / start_step) * start_step;
    d_end = (first + static_cast<device_time>(length)) / d_samp_rate;
    return { start / d_samp_rate, static_cast<std::size_t>(first - start), as_wanted };
}

bool burst_schedule::can_extend()
{
    // Well under the lead time, so that a source at the radio's own pace keeps its time.
    return !read_clock_if_due() && d_end - now() >= d_lead_time / 4;
}

void burst_schedule::extend(std::ptrdiff_t samples)
{
    d_end = (std::round(d_end * d_samp_rate) + samples) / d_samp_rate;
}

void burst_schedule::wait_for_end() const
{
    // Seconds. A burst that was timed for later than this must not hold up a stop.
    constexpr double longest_wait = 2;
    if (d_reading)
        std::this_thread::sleep_for(std::chrono::duration<double>(
            std::clamp(static_cast<double>(d_end - now()), 0.0, longest_wait)));
}

bool burst_schedule::read_clock_if_due()
{
    if (d_reading && host_clock::now() - d_read_at <= reading_lifetime)
        return false;
    // Taken before the reading, so that a slow one makes bursts later and never late.
    d_read_at = host_clock::now();
    const auto [seconds, fraction] = d_clock();
    const device_time reading = static_cast<device_time>(seconds) + fraction;
    const bool is_new_timeline = !d_reading || reading < *d_reading;
    if (is_new_timeline)
        d_end = reading + first_burst_delay;
    d_reading = reading;
    return is_new_timeline;
}

device_time burst_schedule::now() const
{
    const std::chrono::duration<double> age = host_clock::now() - d_read_at;
    return d_reading.value_or(0) + age.count();
}

pmt::pmt_t burst_message(device_time start, device_time end, unsigned num_channels)
{
    pmt::pmt_t fields = pmt::make_dict();
    fields = pmt::dict_add(fields, pmt::intern("start"), time_tag(start));
    fields = pmt::dict_add(fields, pmt::intern("end"), time_tag(end));
    fields =
        pmt::dict_add(fields, pmt::intern("channels"), pmt::from_uint64(num_channels));
    return pmt::cons(pmt::intern("burst"), fields);
}

} // namespace gr::stbc
