// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio.h"

#include <uhd/exception.hpp>

#include <functional>

namespace virtual_usrp {

radio::radio(const uhd::device_addr_t& args)
    : config(args), medium(config.serial), id(std::hash<std::string>()(config.serial)),
      clock(config.master_clock_rate), boards(config.boards)
{
    // Each board has counted since it was switched on.
    ticks uptime = 0;
    for (board& each : boards) {
        each.time_offset = uptime += std::llround(1234.5 * config.master_clock_rate);
        for (board_side& side : each.sides) {
            side.front_ends.resize(config.channels);
            side.converters.resize(config.channels);
        }
    }
}

ticks radio::read_clock()
{
    if (streaming[tx] != 0)
        clock.hold();
    return d_last_reading = clock.now();
}

std::optional<ticks> radio::last_pps(const board& which)
{
    if (which.external_pps && config.no_pps)
        return std::nullopt;
    const ticks second = std::llround(config.master_clock_rate);
    const ticks own_phase = (&which - boards.data() + 1) * second / 7;
    const ticks phase = second / 2 + (which.external_pps ? 0 : own_phase);
    const ticks now = clock.now();
    return now - (now + phase) % second;
}

ticks radio::offset_of(board& which)
{
    if (which.time_at_pps && which.time_at_pps->first <= clock.now()) {
        which.time_offset = which.time_at_pps->second - which.time_at_pps->first;
        which.time_at_pps.reset();
    }
    return which.time_offset;
}

uhd::time_spec_t radio::time_on(board& which, ticks time)
{
    return uhd::time_spec_t::from_ticks(time + offset_of(which),
                                        config.master_clock_rate);
}

ticks radio::ticks_of(board& which, const uhd::time_spec_t& time)
{
    return time.to_ticks(config.master_clock_rate) - offset_of(which);
}

channel radio::route(direction way, std::size_t number)
{
    std::size_t first_antenna = 0;
    for (board& each : boards) {
        board_side& side = each.sides[way];
        if (number < side.subdevs.size()) {
            const std::size_t subdev = side.subdevs[number];
            return { &each,
                     &side.front_ends[subdev],
                     &side.converters[number],
                     first_antenna + subdev,
                     way };
        }
        number -= side.subdevs.size();
        first_antenna += config.channels;
    }
    throw uhd::index_error("a channel of the streamer does not exist");
}

std::vector<channel> radio::open_streamer(direction way, const uhd::stream_args_t& args)
{
    if (args.cpu_format != "fc32" ||
        !(args.otw_format.empty() || args.otw_format == "sc16"))
        throw uhd::value_error("the virtual USRP converts only between fc32 and sc16");
    if (streaming[way] != 0)
        throw uhd::runtime_error("a streamer is already open in this direction");

    std::vector<channel> channels;
    std::set<std::size_t> antennas;
    for (std::size_t number : args.channels) {
        channels.push_back(route(way, number));
        if (!antennas.insert(channels.back().antenna).second)
            throw uhd::value_error("a streamer has the same channel twice");
        if (channels.back().dsp->decimation != channels.front().dsp->decimation)
            throw uhd::value_error("the channels of a streamer differ in rate");
    }
    if (channels.empty())
        channels.push_back(route(way, 0));
    const std::size_t opposite = streaming[way == tx ? rx : tx];
    if (config.is_b210() && opposite != 0 && opposite != channels.size())
        throw uhd::runtime_error(
            "two channels one way and one the other is not possible");
    streaming[way] = channels.size();
    return channels;
}

bool radio::aligned(const std::vector<channel>& channels)
{
    board& first = *channels.front().owner;
    return std::all_of(channels.begin(), channels.end(), [&](const channel& each) {
        board& other = *each.owner;
        const bool locked =
            first.external_clock && other.external_clock && !config.no_ref;
        return &other == &first || (locked && offset_of(other) == offset_of(first));
    });
}

double radio::carrier_of(const channel& which, ticks time) const
{
    return which.freq_at(time) * (1 + config.ppm * 1e-6);
}

void radio::report(const uhd::async_metadata_t& event)
{
    constexpr std::size_t max_reports = 100'000;
    if (d_reports.size() == max_reports)
        d_reports.pop_front();
    d_reports.push_back(event);
    d_reported.notify_one();
}

bool radio::next_report(uhd::async_metadata_t& event, double timeout)
{
    std::unique_lock lock(mutex);
    if (!d_reported.wait_until(
            lock, wall_time_in(timeout), [&] { return !d_reports.empty(); }))
        return false;
    event = d_reports.front();
    d_reports.pop_front();
    return true;
}

} // namespace virtual_usrp
