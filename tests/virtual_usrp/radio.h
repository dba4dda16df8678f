// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "bench.h"
#include "options.h"

#include <uhd/stream.hpp>
#include <uhd/types/time_spec.hpp>
#include <uhd/version.hpp>

#include <array>
#include <condition_variable>
#include <deque>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

namespace virtual_usrp {

enum direction { tx, rx };

//! Seconds that a synthesiser takes to lock.
constexpr double lock_time = 0.03;

//! A setting that a timed command may change in the future.
struct timed_value {
    double before = 0;
    double after = 0;
    ticks from = 0;

    double at(ticks time) const { return time < from ? before : after; }
};

struct front_end {
    double gain_db = 0;
    double freq = 0; //!< as the host set it, even if the LO has lost it since
    timed_value lo;
    wall_clock::time_point locks_at;
};

struct converter {
    double wanted_rate = 0; //!< 0 until the host sets one
    ticks decimation = 16;
    timed_value shift;
};

//! The front ends and converters of one board, in one direction.
struct board_side {
    std::vector<front_end> front_ends;
    std::vector<converter> converters;
    std::vector<std::size_t> subdevs; //!< the front end of each converter in use
};

struct board {
    ticks time_offset = 0; //!< the board's time less the device clock
    std::string clock_source = "internal";
    std::string time_source;
    wall_clock::time_point locks_at;
    std::optional<ticks> command_time;
    bool is_set_on_pps = false;
    //! The PPS edge at which the board's time will be set, and to what.
    std::optional<std::pair<ticks, ticks>> time_at_pps;
    std::array<board_side, 2> sides;
};

//! What a channel number of a streamer stands for.
struct channel {
    board* owner;
    front_end* rf;
    converter* dsp;
    std::size_t antenna;
    direction way;

    double freq_at(ticks time) const
    {
        return rf->lo.at(time) + (way == tx ? 1 : -1) * dsp->shift.at(time);
    }
};

//! The state that the property tree and the streamers share. Hold the mutex to use it.
class radio
{
public:
    explicit radio(const uhd::device_addr_t& args);
    ~radio();

    const options config;
    const std::shared_ptr<bench> shared;
    const journal log;
    std::mutex& mutex;
    //! The lowest number that no other open radio has. It orders the antennas in the air.
    std::size_t place = 0;
    device_clock clock;
    std::vector<board> boards;
    //! The channels of the open streamer in each direction.
    std::array<std::size_t, 2> streaming{};
    bool clock_is_automatic;

    uhd::meta_range_t rates() const;
    void set_rate(converter& dsp, double rate);
    //! Only an AD9361 changes its clock once it is open.
    void set_master_clock(double rate);
    //! What a B210 does when its clock is set, or it changes between one and two
    //! channels.
    void sync_times();
    //! \param width the channels of a streamer that is about to open, if any
    void update_chains(std::size_t width);
    void set_clock_source(board& which, const std::string& source);
    double gain_of(const front_end& rf, direction way) const;

    //! The clock as the host reads it. From then on it waits for open transmitters.
    ticks read_clock();
    ticks last_reading() const { return d_last_reading; }

    //! The board's latest PPS edge, if it gets any.
    std::optional<ticks> last_pps(const board& which);
    uhd::time_spec_t time_on(board& which, ticks time);
    ticks ticks_of(board& which, const uhd::time_spec_t& time);

    //! \throws uhd::exception for a set of channels that a real device refuses
    std::vector<channel> open_streamer(direction way, const uhd::stream_args_t& args);
    //! Whether the boards of these channels share a reference and a time.
    bool aligned(const std::vector<channel>& channels);
    double carrier_of(const channel& which, ticks time) const;

    void report(const uhd::async_metadata_t& event);
    //! Takes the mutex itself.
    bool next_report(uhd::async_metadata_t& event, double timeout);

private:
    void choose_master_clock(std::size_t num_channels);
    void check_master_clock(double rate, std::size_t num_channels) const;
    board& other_than(const board& which);
    ticks offset_of(board& which);
    channel route(direction way, std::size_t number);

    bool d_has_two_chains = false;
    ticks d_last_reading = 0;
    std::size_t d_streamers = 0;
    std::deque<uhd::async_metadata_t> d_reports;
    std::condition_variable d_reported;
};

//! Injected underflows and overflows strike this many samples into their burst.
constexpr std::int64_t fault_position = 1500;

//! The value after a 16-bit converter.
inline sample quantised(sample value)
{
    const auto part = [](float x) {
        // Adding this leaves a float no bits for a fraction, and unlike rint()
        // vectorises.
        constexpr float rounder = 1.5F * (1 << 23);
        const float steps = std::min(std::max(x * 32767, -32767.0F), 32767.0F);
        return (steps + rounder - rounder) * (1.0F / 32767);
    };
    return { part(value.real()), part(value.imag()) };
}

inline float amplitude_of(double db) { return static_cast<float>(std::pow(10, db / 20)); }

uhd::tx_streamer::sptr make_tx_streamer(const std::shared_ptr<radio>& device,
                                        const uhd::stream_args_t& args);
uhd::rx_streamer::sptr make_rx_streamer(const std::shared_ptr<radio>& device,
                                        const uhd::stream_args_t& args);

} // namespace virtual_usrp
