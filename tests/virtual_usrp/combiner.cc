// SPDX-License-Identifier: GPL-3.0-or-later
#include "combiner.h"

#include <uhd/exception.hpp>

#include <unistd.h>

#include <algorithm>
#include <cmath>

namespace virtual_usrp {

void combiner::join(std::size_t place, std::size_t num_antennas, double rate)
{
    std::size_t total = num_antennas;
    for (const auto& [other, count] : d_antennas)
        total += count;
    if (total > max_antennas || (!d_antennas.empty() && std::abs(rate - d_rate) > 1))
        throw uhd::runtime_error("the virtual air takes 8 antennas, all at one rate");
    d_antennas[place] = num_antennas;
    d_rate = rate;
}

void combiner::leave(std::size_t place)
{
    d_antennas.erase(place);
    d_pieces.remove_if([&](const piece& each) { return each.place == place; });
    if (d_antennas.empty())
        fall_silent();
}

void combiner::add(std::size_t place, const air_packet& packet)
{
    d_pieces.push_back({ place, packet.start, packet });
}

void combiner::fall_silent()
{
    d_in_burst = false;
    sender.disconnect();
}

void combiner::send_until(long double seconds)
{
    const std::int64_t horizon = std::llround(std::min(seconds * d_rate, 1e18L));
    d_pieces.sort([](const piece& a, const piece& b) { return a.unsent < b.unsent; });
    while (!d_pieces.empty() && d_pieces.front().unsent < horizon) {
        const std::int64_t begin = d_pieces.front().unsent;
        send_packet(begin, std::min<std::int64_t>(begin + packet_samples, horizon));
    }
}

//! The packet ends at \p limit, or where the last of the bursts that overlap ends.
void combiner::send_packet(std::int64_t begin, std::int64_t limit)
{
    d_mixed.sender = ::getpid();
    d_mixed.start = begin;
    d_mixed.rate = d_rate;
    d_mixed.freq = d_pieces.front().packet.freq;
    d_mixed.starts_burst = !d_in_burst;
    d_mixed.num_antennas = 0;
    for (const auto& [place, count] : d_antennas)
        for (std::size_t i = 0; i < count; ++i)
            d_mixed.samples[d_mixed.num_antennas++].fill(0);

    std::int64_t end = begin;
    d_in_burst = true;
    for (piece& each : d_pieces) {
        if (each.unsent >= std::min(limit, end + (d_in_burst ? 1 : 0)))
            break;
        const std::int64_t own_end = std::min(each.packet.end(), limit);
        const bool goes_on = own_end < each.packet.end() || !each.packet.ends_burst;
        if (own_end >= end)
            d_in_burst = goes_on || (own_end == end && d_in_burst);
        end = std::max(end, own_end);
        mix(each, own_end);
        each.unsent = own_end;
    }
    d_pieces.remove_if(
        [](const piece& each) { return each.unsent == each.packet.end(); });
    d_mixed.length = end - begin;
    d_mixed.ends_burst = !d_in_burst;
    sender.send(d_mixed);
}

void combiner::mix(const piece& from, std::int64_t end)
{
    if (std::abs(from.packet.freq - d_mixed.freq) > 1)
        return;
    std::size_t first = 0;
    for (const auto& [place, count] : d_antennas)
        first += place < from.place ? count : 0;
    for (std::size_t i = 0; i < from.packet.num_antennas; ++i)
        std::copy_n(&from.packet.samples[i][from.unsent - from.packet.start],
                    end - from.unsent,
                    &d_mixed.samples[first + i][from.unsent - d_mixed.start]);
}

} // namespace virtual_usrp
