// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/stbc/pilot_sync_cc.h>

#include "blocks/common/counters.h"
#include "blocks/common/input_cursor.h"
#include "blocks/common/ports.h"
#include "channel/options.h"
#include "core/common/checks.h"
#include "link/pilots/pilot_sync.h"

#include <utility>

namespace gr::stbc {
namespace {

class pilot_sync_cc_impl : public pilot_sync_cc, private input_cursor
{
public:
    pilot_sync_cc_impl(const flat_pilots& pilots,
                       unsigned num_rx,
                       unsigned data_len,
                       unsigned sps)
        : gr::block("stbc_pilot_sync_cc", complex_ports(num_rx), complex_ports(num_rx)),
          input_cursor(static_cast<gr::block&>(*this)),
          d_sync(pilots, num_rx, data_len, sps), d_antennas(num_rx)
    {
        set_tag_propagation_policy(TPP_DONT);
        set_relative_rate(1, sps);
    }

    bool locked() const override { return d_locked; }
    std::uint64_t locks() const override { return d_locks; }
    double freq_offset() const override { return d_freq_offset; }
    double clock_offset_ppm() const override { return d_clock_offset_ppm; }

    // The buffers start empty, and the estimator then expects the start of a frame.
    bool start() override
    {
        d_frame = nullptr;
        d_is_new_stream = true;
        d_finished = false;
        return true;
    }

    void forecast(int /*room*/, gr_vector_int& required) override
    {
        input_cursor::forecast(d_frame != nullptr, required);
    }

    int general_work(int room,
                     gr_vector_int& waiting,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        begin(waiting, inputs);
        if (std::exchange(d_is_new_stream, false))
            d_sync.restart(static_cast<ofdm::sample_index>(offset()));
        std::size_t written = 0;
        while ((d_frame || next_frame()) && written < static_cast<std::size_t>(room))
            written += write_some(written, room - written, outputs);
        d_locked = d_sync.locked();
        input_cursor::consume();
        return written == 0 && ended() ? WORK_DONE : static_cast<int>(written);
    }

private:
    bool next_frame()
    {
        constexpr std::size_t most = 4096; // samples that are still cached when read
        d_sent = 0;
        for (d_frame = d_sync.next(); !d_frame; d_frame = d_sync.next()) {
            if (const std::size_t count = std::min(available(), most)) {
                for (unsigned rx = 0; rx < d_antennas.size(); rx++)
                    d_antennas[rx] = items<gr_complex>(rx);
                d_sync.push(d_antennas.data(), count);
                advance(count);
            } else if (ended() && !std::exchange(d_finished, true))
                d_sync.finish();
            else
                return false;
        }
        return true;
    }

    std::size_t
    write_some(std::size_t from, std::size_t room, gr_vector_void_star& outputs)
    {
        if (d_sent == 0)
            tag_frame(nitems_written(0) + from);
        const ofdm::antenna_streams& symbols = d_frame->symbols;
        const std::size_t count = std::min(room, symbols.length() - d_sent);
        for (unsigned rx = 0; rx < symbols.count(); rx++)
            std::copy_n(symbols[rx] + d_sent,
                        count,
                        static_cast<gr_complex*>(outputs[rx]) + from);
        d_sent += count;
        if (d_sent == symbols.length())
            d_frame = nullptr;
        return count;
    }

    void tag_frame(std::uint64_t item)
    {
        d_freq_offset = d_frame->freq_offset;
        d_clock_offset_ppm = 1e6 * d_frame->clock_offset;
        if (d_frame->starts_lock) {
            d_locks++;
            add_item_tag(0,
                         item,
                         d_lock_key,
                         pmt::from_double(static_cast<double>(d_frame->start)));
        }
        add_item_tag(0, item, d_freq_key, pmt::from_double(d_freq_offset));
        add_item_tag(0, item, d_clock_key, pmt::from_double(d_clock_offset_ppm));
    }

    const pmt::pmt_t d_lock_key = pmt::intern(lock_tag);
    const pmt::pmt_t d_freq_key = pmt::intern(freq_offset_tag);
    const pmt::pmt_t d_clock_key = pmt::intern(clock_offset_tag);
    pilot_sync d_sync;
    std::vector<const gr_complex*> d_antennas;
    const synced_frame* d_frame = nullptr; // the one that is being written
    std::size_t d_sent = 0;
    bool d_is_new_stream = true, d_finished = false;

    std::atomic<bool> d_locked{};
    atomic_count d_locks{};
    std::atomic<double> d_freq_offset{}, d_clock_offset_ppm{};
};

} // namespace

pilot_sync_cc::sptr pilot_sync_cc::make(
    unsigned num_tx, unsigned num_rx, unsigned data_len, unsigned pilot_len, unsigned sps)
{
    return gnuradio::make_block_sptr<pilot_sync_cc_impl>(
        flat_pilots(num_tx, pilot_len),
        in_range("num_rx", num_rx, 1, channel::max_rx),
        data_len,
        sps);
}

} // namespace gr::stbc
