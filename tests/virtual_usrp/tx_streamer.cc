// SPDX-License-Identifier: GPL-3.0-or-later
#include "delay_line.h"
#include "radio.h"

#include <uhd/exception.hpp>

#include <thread>

namespace virtual_usrp {
namespace {

using tx_event = uhd::async_metadata_t;

//! How far ahead of the antenna the device takes samples.
constexpr std::int64_t fifo_samples = 32768;
//! What is still in the filters when a burst ends, and is never sent.
constexpr std::size_t lost_tail = 32;

class virtual_tx_streamer : public uhd::tx_streamer
{
public:
    virtual_tx_streamer(std::shared_ptr<radio> device, std::vector<channel> channels)
        : d_radio(std::move(device)), d_channels(std::move(channels)),
          d_bench(*d_radio->shared)
    {
        d_bench.clock.add(this);
    }

    ~virtual_tx_streamer() override
    {
        const std::lock_guard lock(d_radio->mutex);
        d_radio->streaming[tx] = 0;
        d_bench.clock.remove(this);
        d_bench.transmitters.leave(d_radio->place);
    }

    std::size_t get_num_channels() const override { return d_channels.size(); }
    std::size_t get_max_num_samps() const override { return packet_samples; }

    bool recv_async_msg(tx_event& event, double timeout) override
    {
        return d_radio->next_report(event, timeout);
    }

    std::size_t send(const buffs_type& buffers,
                     std::size_t length,
                     const uhd::tx_metadata_t& metadata,
                     double timeout) override
    {
        std::unique_lock lock(d_radio->mutex);
        if (length == 0 && metadata.end_of_burst)
            stop();
        else if (!d_in_burst)
            begin_burst(metadata);

        std::size_t sent = 0;
        while (sent < length && wait_for_room(lock, timeout)) {
            const std::size_t count = std::min(packet_samples, length - sent);
            transmit(
                buffers, sent, count, metadata.end_of_burst && sent + count == length);
            sent += count;
        }
        return sent;
    }

#if UHD_VERSION >= 4080000
    void post_output_action(const std::shared_ptr<uhd::rfnoc::action_info>&,
                            std::size_t) override
    {
        throw uhd::not_implemented_error("the virtual USRP has no RFNoC graph");
    }
#endif

private:
    ticks decimation() const { return d_channels.front().dsp->decimation; }
    double rate() const { return d_radio->clock.rate() / decimation(); }

    //! Lets the clock run on, and the air have all that no radio can add to any more.
    void allow(bench_clock::seconds time)
    {
        d_bench.clock.allow(this, time);
        d_bench.transmitters.send_until(d_bench.clock.limit());
    }

    void allow_position()
    {
        allow(static_cast<bench_clock::seconds>(d_position) / rate());
    }

    void begin_burst(const uhd::tx_metadata_t& metadata)
    {
        d_bench.clock.hold(this);
        const ticks earliest = std::max(d_radio->clock.now(), d_position * decimation());
        const ticks start =
            metadata.has_time_spec
                ? d_radio->ticks_of(*d_channels.front().owner, metadata.time_spec)
                : earliest;
        d_in_burst = true;
        ++d_bursts;
        for (delay_line& line : d_skew)
            line.reset(d_radio->config.skew * rate());
        d_burst_start = d_position = (std::max(start, earliest) - 1) / decimation() + 1;

        const options& config = d_radio->config;
        const bool misses_step =
            metadata.has_time_spec &&
            metadata.time_spec.to_ticks(d_radio->clock.rate()) % config.kind.tick_step !=
                0;
        const bool aligned = d_radio->aligned(d_channels);
        d_muted = start < earliest || config.late_at.count(d_bursts) != 0 || !aligned;
        d_all_late = d_muted;
        d_next_is_late = misses_step || config.late_head_at.count(d_bursts) != 0;
        d_is_whole = !d_all_late && !d_next_is_late;
        if (!d_is_whole)
            d_radio->log.note(aligned ? "late" : "unaligned");
        // Without a time, each channel starts when its own first packet comes.
        if (!metadata.has_time_spec && d_channels.size() > 1) {
            d_muted = true;
            d_is_whole = false;
            d_radio->log.note("unaligned");
        }
    }

    //! An empty end of burst is how gr-uhd says that it has stopped.
    void stop()
    {
        d_in_burst = false;
        allow(bench_clock::never);
        if (d_bench.clock.limit() == bench_clock::never)
            d_bench.transmitters.fall_silent();
    }

    bool wait_for_room(std::unique_lock<std::mutex>& lock, double timeout)
    {
        const auto deadline = wall_time_in(timeout);
        allow_position();
        for (;;) {
            const bool due =
                d_radio->clock.now() >= (d_position - fifo_samples) * decimation();
            const bool ready =
                due && d_bench.transmitters.sender.wait_for_room(lock, timeout);
            if (!due) {
                lock.unlock();
                std::this_thread::sleep_for(std::chrono::milliseconds(1));
                lock.lock();
            }
            if (ready || wall_clock::now() >= deadline)
                return ready;
        }
    }

    void
    transmit(const buffs_type& buffers, std::size_t offset, std::size_t count, bool last)
    {
        const ticks time = d_position * decimation();
        d_packet.start = d_position;
        d_packet.freq = d_radio->carrier_of(d_channels.front(), time);
        d_packet.ends_burst = last;
        d_packet.length = count;
        d_packet.num_antennas = d_radio->config.boards * d_radio->config.channels;
        for (std::size_t antenna = 0; antenna < d_packet.num_antennas; ++antenna)
            d_packet.samples[antenna].fill(0);

        const std::size_t audible = audible_samples(count, last);
        for (std::size_t i = 0; i < d_channels.size(); ++i)
            convert(
                d_channels[i], static_cast<const sample*>(buffers[i]) + offset, audible);
        for (std::size_t antenna = 0; antenna < d_packet.num_antennas; ++antenna)
            d_skew[antenna].apply(d_packet.samples[antenna].data(), count);
        d_bench.transmitters.add(d_radio->place, d_packet);

        d_position += static_cast<std::int64_t>(count);
        allow_position();
        d_in_burst = !last;
        if (last && d_is_whole)
            d_radio->log.note("burst");
        // The last packet is acknowledged if it was sent, whatever became of the others.
        if (last && audible != 0)
            report(tx_event::EVENT_CODE_BURST_ACK, 0);
    }

    //! Every packet carries a time, so each one that is late has its own report.
    std::size_t audible_samples(std::size_t count, bool last)
    {
        if (std::exchange(d_next_is_late, false) || d_all_late) {
            report(tx_event::EVENT_CODE_TIME_ERROR, 1);
            return 0;
        }
        if (d_muted)
            return 0;
        const std::int64_t to_fault = d_burst_start + fault_position - d_position;
        if (d_radio->config.underflow_at.count(d_bursts) != 0 &&
            static_cast<std::size_t>(to_fault) < count) {
            d_radio->log.note("underflow");
            report(tx_event::EVENT_CODE_UNDERFLOW, to_fault);
            d_is_whole = false;
            d_next_is_late = true;
            return last ? 0 : to_fault;
        }
        return last ? std::max<std::size_t>(count - std::min(count, lost_tail), 1)
                    : count;
    }

    void convert(const channel& output, const sample* input, std::size_t count)
    {
        const auto clips = [](sample x) {
            return !(std::abs(x.real()) <= 1 && std::abs(x.imag()) <= 1);
        };
        if (std::any_of(input, input + count, clips))
            d_radio->log.note("clipped");

        const double freq = d_radio->carrier_of(output, d_position * decimation());
        if (std::abs(freq - d_packet.freq) > 1 ||
            d_radio->config.dead_tx.count(output.antenna) != 0)
            return;
        const float gain = amplitude_of(output.rf->gain_db);
        std::transform(input,
                       input + count,
                       d_packet.samples[output.antenna].begin(),
                       [gain](sample x) { return gain * quantised(x); });
    }

    //! As on a real device, every channel reports for itself.
    void report(tx_event::event_code_t code, std::int64_t samples_on)
    {
        const ticks when = (d_position + samples_on) * decimation();
        for (std::size_t i = 0; i < d_channels.size(); ++i) {
            const auto time = d_radio->time_on(*d_channels[i].owner, when);
            d_radio->report({ i, true, time, code, {} });
        }
    }

    const std::shared_ptr<radio> d_radio;
    const std::vector<channel> d_channels;
    bench& d_bench;
    std::array<delay_line, max_antennas> d_skew;
    air_packet d_packet;
    std::size_t d_bursts = 0;
    bool d_in_burst = false;
    bool d_muted = false;    //!< for the rest of the burst
    bool d_is_whole = false; //!< so far
    bool d_all_late = false, d_next_is_late = false;
    //! In samples on the device clock.
    std::int64_t d_burst_start = 0, d_position = 0;
};

} // namespace

uhd::tx_streamer::sptr make_tx_streamer(const std::shared_ptr<radio>& device,
                                        const uhd::stream_args_t& args)
{
    const std::lock_guard lock(device->mutex);
    return std::make_shared<virtual_tx_streamer>(device, device->open_streamer(tx, args));
}

} // namespace virtual_usrp
