// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio.h"

#include <uhd/exception.hpp>

namespace virtual_usrp {

radio::radio(const uhd::device_addr_t& args)
    : config(args), shared(bench::of_process()), log(shared->medium, config.serial),
      mutex(shared->mutex), clock(shared->clock, config.master_clock_rate),
      boards(config.boards),
      clock_is_automatic(config.kind.has_ad9361 && !args.has_key("master_clock_rate"))
{
    const std::lock_guard lock(mutex);
    while (!shared->places.insert(place).second)
        ++place;
    // Each board has counted since it was switched on.
    ticks uptime = std::llround(77.7 * static_cast<double>(place) * clock.rate());
    for (board& each : boards) {
        each.time_offset = uptime += std::llround(1234.5 * config.master_clock_rate);
        for (board_side& side : each.sides) {
            side.front_ends.resize(config.channels);
            side.converters.resize(config.channels);
        }
    }
}

radio::~radio()
{
    const std::lock_guard lock(mutex);
    shared->places.erase(place);
}

void radio::sync_times()
{
    board& only = boards.front();
    const auto edge = last_pps(only);
    if (!config.kind.has_ad9361 || !only.is_set_on_pps || !edge)
        return;
    const ticks later_edge = *edge + 2 * std::llround(clock.rate());
    only.time_at_pps = { later_edge, later_edge + offset_of(only) };
    only.time_offset -= std::llround(clock.rate() / 1000);
    log.note("time-set-again");
}

void radio::update_chains(std::size_t width)
{
    const bool has_two = std::max({ width, streaming[tx], streaming[rx] }) == 2;
    if (std::exchange(d_has_two_chains, has_two) != has_two)
        sync_times();
}

ticks radio::read_clock()
{
    shared->clock.hold_all();
    return d_last_reading = clock.now() / config.kind.tick_step * config.kind.tick_step;
}

void radio::set_clock_source(board& which, const std::string& source)
{
    const bool stays_internal = source == "internal" && which.clock_source == source;
    which.clock_source = source;
    which.locks_at = wall_time_in(config.ref_lock_time);
    if (!config.kind.reference_resets || stays_internal)
        return;
    which.time_offset -= std::llround(clock.rate() / 1000);
    for (board_side& side : which.sides)
        for (front_end& rf : side.front_ends)
            rf.lo = {};
    log.note("clock-reset");
}

double radio::gain_of(const front_end& rf, direction way) const
{
    const bool is_limited = way == rx && rf.freq <= 500e6;
    return is_limited ? std::min(rf.gain_db, config.kind.low_band_rx_gain) : rf.gain_db;
}

board& radio::other_than(const board& which)
{
    return &which == &boards.front() ? boards.back() : boards.front();
}

std::optional<ticks> radio::last_pps(const board& which)
{
    const bool is_external = which.time_source == "external";
    if (is_external ? config.no_pps : which.time_source != "internal")
        return std::nullopt;
    const ticks second = std::llround(clock.rate());
    const ticks own_phase =
        (&which - boards.data() + 1 + 2 * static_cast<ticks>(place)) * second / 7;
    const ticks early = std::llround(config.pps_early * clock.rate());
    const ticks phase = second / 2 + (is_external ? early : own_phase);
    const ticks now = clock.now();
    return (now - (now + phase) % second) / config.kind.tick_step * config.kind.tick_step;
}

ticks radio::offset_of(board& which)
{
    board& master = other_than(which);
    if (which.time_source == "mimo" && master.time_source != "mimo")
        return which.time_offset = offset_of(master);
    if (which.time_at_pps && which.time_at_pps->first <= clock.now()) {
        which.time_offset = which.time_at_pps->second - which.time_at_pps->first;
        which.time_at_pps.reset();
    }
    return which.time_offset;
}

uhd::time_spec_t radio::time_on(board& which, ticks time)
{
    return uhd::time_spec_t::from_ticks(time + offset_of(which), clock.rate());
}

ticks radio::ticks_of(board& which, const uhd::time_spec_t& time)
{
    return time.to_ticks(clock.rate()) - offset_of(which);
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

    if (config.no_streamer_at.count(++d_streamers) != 0)
        throw uhd::io_error("the link has no room for a streamer");
    const std::size_t width = std::max<std::size_t>(args.channels.size(), 1);
    choose_master_clock(width);
    check_master_clock(clock.rate(), width);
    if (config.has_small_usb_buffers)
        log.note("small-usb-buffers");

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
    if (config.kind.has_ad9361 && opposite != 0 && opposite != channels.size())
        throw uhd::runtime_error(
            "two channels one way and one the other is not possible");
    if (way == tx)
        shared->transmitters.join(
            place,
            config.boards * config.channels,
            clock.rate() / static_cast<double>(channels.front().dsp->decimation));
    update_chains(channels.size());
    streaming[way] = channels.size();
    return channels;
}

bool radio::aligned(const std::vector<channel>& channels)
{
    board& first = *channels.front().owner;
    return std::all_of(channels.begin(), channels.end(), [&](const channel& each) {
        board& other = *each.owner;
        const bool on_cable =
            (first.clock_source == "mimo") != (other.clock_source == "mimo");
        const bool locked =
            on_cable || (first.clock_source == "external" &&
                         other.clock_source == "external" && !config.no_ref);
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
