// SPDX-License-Identifier: GPL-3.0-or-later
#include "delay_line.h"
#include "propagation.h"
#include "radio.h"

#include <uhd/exception.hpp>

#include <thread>

namespace virtual_usrp {
namespace {

using rx_status = uhd::rx_metadata_t;

//! Relative to full scale, at a gain of 0 dB.
constexpr double noise_db = -85;

//! Samples are made when they are asked for, so a slow host never overflows.
class virtual_rx_streamer : public uhd::rx_streamer
{
public:
    virtual_rx_streamer(std::shared_ptr<radio> device, std::vector<channel> channels)
        : d_radio(std::move(device)), d_channels(std::move(channels)),
          d_air(d_radio->shared->receivers),
          d_propagation(d_radio->config.seed + 1000 * d_radio->place)
    {
    }

    ~virtual_rx_streamer() override
    {
        const std::scoped_lock lock(d_air.mutex, d_radio->mutex);
        d_air.leave(d_inbox);
        d_radio->streaming[rx] = 0;
    }

    std::size_t get_num_channels() const override { return d_channels.size(); }
    std::size_t get_max_num_samps() const override { return packet_samples; }

    void issue_stream_cmd(const uhd::stream_cmd_t& command) override
    {
        const std::scoped_lock lock(d_air.mutex, d_radio->mutex);
        d_air.leave(d_inbox);
        if (command.stream_mode == uhd::stream_cmd_t::STREAM_MODE_STOP_CONTINUOUS)
            return;
        if (command.stream_mode != uhd::stream_cmd_t::STREAM_MODE_START_CONTINUOUS)
            throw uhd::not_implemented_error(
                "the virtual USRP only streams continuously");
        if (command.stream_now && d_channels.size() > 1)
            throw uhd::runtime_error("several channels align only with a timed start");

        const ticks start =
            command.stream_now
                ? d_radio->clock.now()
                : d_radio->ticks_of(*d_channels.front().owner, command.time_spec);
        if (!d_radio->aligned(d_channels))
            fail(rx_status::ERROR_CODE_ALIGNMENT, "unaligned");
        else if (start < d_radio->last_reading())
            fail(rx_status::ERROR_CODE_LATE_COMMAND, "late-command");
        else
            listen_from(start);
    }

    std::size_t recv(const buffs_type& buffers,
                     std::size_t room,
                     rx_status& status,
                     double timeout,
                     bool /*one_packet*/) override
    {
        const auto deadline = wall_time_in(timeout);
        status.reset();
        for (;;) {
            std::unique_lock lock(d_air.mutex);
            status.error_code = std::exchange(d_error, rx_status::ERROR_CODE_NONE);
            if (status.error_code != rx_status::ERROR_CODE_NONE)
                return 0;
            const std::int64_t count = d_air.is_heard_by(d_inbox) ? next_run(room) : 0;
            if (count > 0 && d_position >= d_lost_until)
                return deliver(buffers, count, status);
            d_position += count;
            lock.unlock();
            if (count == 0 && wall_clock::now() >= deadline) {
                status.error_code = rx_status::ERROR_CODE_TIMEOUT;
                return 0;
            }
            if (count == 0)
                std::this_thread::sleep_for(std::chrono::milliseconds(1));
        }
    }

#if UHD_VERSION >= 4080000
    void post_input_action(const std::shared_ptr<uhd::rfnoc::action_info>&,
                           std::size_t) override
    {
        throw uhd::not_implemented_error("the virtual USRP has no RFNoC graph");
    }
#endif

private:
    ticks decimation() const { return d_channels.front().dsp->decimation; }

    void fail(rx_status::error_code_t error, const char* name)
    {
        d_error = error;
        d_radio->log.note(name);
    }

    void listen_from(ticks start)
    {
        d_air.join(d_inbox);
        d_position = d_clock = start / decimation();
        d_packet.start = 0;
        d_packet.length = 0;
        d_packet.ends_burst = true;
        d_radio->log.note("listening");
    }

    //! How many samples can be made now, all of them inside a packet or all outside.
    std::int64_t next_run(std::size_t room)
    {
        if (d_position == d_overflow_at) {
            d_lost_until = d_position + d_radio->config.overflow_samples;
            d_overflow_at = -1;
            fail(rx_status::ERROR_CODE_OVERFLOW, "overflow");
            return 0;
        }
        // The clock is read before the air, so every packet before that time is there.
        const bool caught_up = d_position >= d_clock && read_clock() < packet_samples;
        while (d_packet.end() <= d_position && fetch()) {
        }
        if (caught_up)
            return 0; // Sleep, rather than spin on a few samples at a time.
        if (d_packet.end() <= d_position && !d_packet.ends_burst && d_air.has_sender())
            return 0;

        std::int64_t count =
            std::min<std::int64_t>(std::min(room, packet_samples), d_clock - d_position);
        for (std::int64_t edge :
             { d_packet.start, d_packet.end(), d_overflow_at, d_lost_until })
            if (edge > d_position)
                count = std::min(count, edge - d_position);
        return std::max<std::int64_t>(count, 0);
    }

    //! Returns the samples that have become due.
    std::size_t read_clock()
    {
        const std::lock_guard lock(d_radio->mutex);
        d_clock = d_radio->clock.now() / decimation();
        return static_cast<std::size_t>(std::max<std::int64_t>(d_clock - d_position, 0));
    }

    bool fetch()
    {
        if (!d_air.next(d_inbox, d_packet))
            return false;
        if (d_packet.starts_burst && d_radio->config.overflow_at.count(++d_bursts) != 0)
            d_overflow_at = d_packet.start + fault_position;

        std::unique_lock lock(d_radio->mutex);
        const double rate = d_radio->clock.rate() / decimation();
        d_carrier =
            d_radio->carrier_of(d_channels.front(), d_packet.start * decimation());
        lock.unlock();
        const double offset = (d_packet.freq - d_carrier) / rate;
        d_audible = std::abs(d_packet.rate - rate) < 1 && std::abs(offset) < 0.5;
        d_propagation.carry(d_packet, d_channels.size(), offset);
        for (std::size_t i = 0; i < d_channels.size(); ++i) {
            if (d_packet.starts_burst)
                d_skew[i].reset(d_radio->config.skew * rate);
            d_skew[i].apply(d_propagation.heard(i), d_packet.length);
        }
        return true;
    }

    std::size_t deliver(const buffs_type& buffers, std::int64_t count, rx_status& status)
    {
        for (std::size_t i = 0; i < d_channels.size(); ++i)
            digitise(i, static_cast<sample*>(buffers[i]), count);
        const std::lock_guard lock(d_radio->mutex);
        status.has_time_spec = true;
        status.time_spec =
            d_radio->time_on(*d_channels.front().owner, d_position * decimation());
        d_position += count;
        return static_cast<std::size_t>(count);
    }

    void digitise(std::size_t number, sample* output, std::int64_t count)
    {
        const channel& input = d_channels[number];
        std::unique_lock lock(d_radio->mutex);
        // Every profile hears as much in the middle of its range as the plain one does.
        const double gain_db = d_radio->gain_of(*input.rf, rx) + 30 -
                               d_radio->config.kind.rx_gains.stop() / 2;
        const double carrier = d_radio->carrier_of(input, d_position * decimation());
        lock.unlock();

        const bool in_packet =
            d_packet.start <= d_position && d_position < d_packet.end();
        const bool hears = in_packet && d_audible && std::abs(carrier - d_carrier) <= 1 &&
                           d_radio->config.dead_rx.count(input.antenna) == 0;
        const float gain = hears ? amplitude_of(gain_db - d_radio->config.loss_db) : 0;
        const float noise_level = amplitude_of(gain_db + noise_db);
        const sample* signal =
            d_propagation.heard(number) + (hears ? d_position - d_packet.start : 0);
        const sample* noise = d_propagation.noise();
        for (std::int64_t n = 0; n < count; ++n)
            output[n] = quantised(gain * signal[n] + noise_level * noise[n]);
    }

    const std::shared_ptr<radio> d_radio;
    const std::vector<channel> d_channels;
    splitter& d_air; //!< its mutex guards all that follows
    inbox d_inbox;
    propagation d_propagation;
    std::array<delay_line, max_antennas> d_skew;
    rx_status::error_code_t d_error = rx_status::ERROR_CODE_NONE;

    air_packet d_packet; //!< the latest, its start moved to this radio's clock
    double d_carrier = 0;
    bool d_audible = false;
    std::size_t d_bursts = 0;
    //! In samples on the device clock.
    std::int64_t& d_position = d_inbox.position;
    std::int64_t d_clock = 0;
    std::int64_t d_overflow_at = -1, d_lost_until = 0;
};

} // namespace

uhd::rx_streamer::sptr make_rx_streamer(const std::shared_ptr<radio>& device,
                                        const uhd::stream_args_t& args)
{
    const std::lock_guard lock(device->mutex);
    return std::make_shared<virtual_rx_streamer>(device, device->open_streamer(rx, args));
}

} // namespace virtual_usrp
