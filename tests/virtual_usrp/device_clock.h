// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <limits>
#include <map>

namespace virtual_usrp {

//! Cycles of a master clock since the bench was set up.
using ticks = std::int64_t;
using wall_clock = std::chrono::steady_clock;

inline wall_clock::time_point wall_time_in(double seconds)
{
    const std::chrono::duration<double> span(seconds);
    return wall_clock::now() + std::chrono::duration_cast<wall_clock::duration>(span);
}

/*!
 * \brief Runs with the wall clock, but waits for the transmitters.
 *
 * While one holds it, it goes no further than the samples that this one has been given.
 * So a busy host makes time pass slowly, and never causes a late burst or an underflow.
 */
class bench_clock
{
public:
    using seconds = long double;
    using transmitter = const void*;
    static constexpr seconds never = std::numeric_limits<seconds>::infinity();

    seconds now()
    {
        const std::chrono::duration<seconds> age = wall_clock::now() - d_opened;
        d_waited = std::max(d_waited, age.count() - limit());
        return age.count() - d_waited;
    }

    //! No transmitter will send anything more for a time before this.
    seconds limit() const
    {
        seconds least = never;
        for (const auto& [who, own] : d_limits)
            least = std::min(least, own);
        return least;
    }

    void add(transmitter who) { d_limits[who] = never; }

    void remove(transmitter who)
    {
        now();
        d_limits.erase(who);
    }

    void hold(transmitter who)
    {
        if (d_limits[who] == never)
            d_limits[who] = now();
    }

    void hold_all()
    {
        for (const auto& [who, own] : d_limits)
            hold(who);
    }

    //! Lets a held clock run on to this time.
    void allow(transmitter who, seconds time)
    {
        now();
        d_limits[who] = std::max(d_limits[who], time);
    }

private:
    wall_clock::time_point d_opened = wall_clock::now();
    seconds d_waited = 0;
    std::map<transmitter, seconds> d_limits;
};

//! The bench's clock, as one device counts it.
class device_clock
{
public:
    device_clock(bench_clock& source, double rate) : d_source(source), d_rate(rate) {}

    double rate() const { return d_rate; }
    void set_rate(double rate) { d_rate = rate; }
    ticks now() { return std::llround(d_source.now() * d_rate); }

private:
    bench_clock& d_source;
    double d_rate;
};

} // namespace virtual_usrp
