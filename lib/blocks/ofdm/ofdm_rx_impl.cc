// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/common/pdu_output.h"
#include "blocks/common/ports.h"
#include "core/common/checks.h"
#include "core/detection/checked_options.h"
#include "frame_input.h"
#include "link/receive/frame_pool.h"

#include <gnuradio/stbc/ofdm_rx.h>

#include <boost/thread/thread_only.hpp>

namespace gr::stbc {
namespace ofdm {

class rx_impl : public ofdm_rx
{
public:
    rx_impl(const frame_layout& layout,
            unsigned num_rx,
            double samp_rate,
            const std::vector<code::sptr>& codes,
            std::uint64_t max_nodes,
            unsigned threads,
            unsigned iterations)
        : gr::block("stbc_ofdm_rx", complex_ports(num_rx), no_ports()),
          d_fft_len(layout.fft_len), d_max_nodes(max_nodes),
          d_threads(checked_threads(threads)),
          d_iterations(checked_iterations(iterations)), d_counters{ *d_logger },
          d_input(*this, d_counters, layout, num_rx, samp_rate, codes),
          d_pdus(*this, "pdus", slow_reader::waited_for, d_counters.pdu_drops),
          d_symbols(*this, "symbols", slow_reader::skipped, d_counters.monitor_drops),
          d_frames(*this, "frames", slow_reader::skipped, d_counters.monitor_drops),
          d_llrs(*this, "llrs", slow_reader::waited_for, d_counters.pdu_drops),
          d_pool(
              layout, num_rx, std::ref(d_counters.pdu_drops), [this] { out_of_time(); })
    {
        d_pool.set_threads(d_threads);
        ask_for_long_buffers();
        d_input.on_loss = [this](const auto&... what) { report_loss(what...); };
    }

    void set_samp_rate(double samp_rate) override { d_input.set_samp_rate(samp_rate); }
    void set_max_nodes(std::uint64_t max_nodes) override { d_max_nodes = max_nodes; }
    void set_threads(unsigned threads) override { d_threads = checked_threads(threads); }
    void set_iterations(unsigned iterations) override
    {
        d_iterations = checked_iterations(iterations);
    }
    ofdm_rx_stats stats() const override { return d_counters.stats(); }
    ofdm_rx_survey survey() const override { return d_input.survey(); }

    bool start() override
    {
        set_relative_rate(1, 1);
        return true;
    }

    //! The frames in hand are delivered or abandoned, so that each one seen is counted.
    bool stop() override
    {
        begin_stop();
        d_pool.finish();
        d_deadline = never;
        d_pdus.set_stopping(false);
        d_llrs.set_stopping(false);
        ask_for_long_buffers();
        return true;
    }

    void forecast(int, gr_vector_int& required) override
    {
        d_input.forecast(false, required);
    }

    int general_work(int,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star&) override
    {
        d_input.begin(available, inputs);
        while (found_frame* frame = d_input.next())
            submit(*frame);
        d_input.consume();
        if (!d_input.ended())
            return 0;
        d_pool.finish();
        d_pdus.drain();
        d_llrs.drain();
        d_frames.drain();
        d_symbols.drain();
        return done_unless_stopped();
    }

private:
    using clock = std::chrono::steady_clock;
    static constexpr clock::time_point never = clock::time_point::max();

    //! The usual buffers hold about one frame, so every thread upstream would wake for
    //! each. GNU Radio gives a decimator twice its ratio. Once started, we must take
    //! single samples again.
    void ask_for_long_buffers() { set_relative_rate(1, 16384); }

    void begin_stop()
    {
        // An ordinary frame takes a few milliseconds, and a thread has 16 in hand.
        constexpr std::chrono::milliseconds grace(250);
        d_pdus.set_stopping(true);
        d_llrs.set_stopping(true);
        if (d_deadline.load() == never)
            d_deadline = clock::now() + grace;
    }

    //! Safe from any thread. Only the block's own sees the interruption by which GNU
    //! Radio stops it, so that thread also calls this while it waits for the others.
    bool out_of_time()
    {
        if (boost::this_thread::interruption_requested())
            begin_stop();
        return clock::now() > d_deadline.load();
    }

    //! As a detector has them: the same limit, and 0 for one on each core.
    static unsigned checked_threads(unsigned threads)
    {
        detector_options options;
        options.threads = threads;
        return checked_options(options).threads;
    }

    static unsigned checked_iterations(unsigned iterations)
    {
        return in_range("iterations", iterations, 1, max_iterations);
    }

    void submit(found_frame& frame)
    {
        // Enough to fill a constellation plot, at little cost beside a long frame.
        constexpr std::size_t max_symbols = 1024;
        const receiver_settings settings{ d_iterations,
                                          d_max_nodes,
                                          d_symbols.connected() ? max_symbols : 0,
                                          d_frames.connected(),
                                          [this] { return out_of_time(); },
                                          d_llrs.connected() };
        d_pool.set_threads(d_threads);
        d_pool.submit(frame,
                      settings,
                      [this, sighting = d_input.describe(frame)](const auto&... what) {
                          deliver(sighting, what...);
                      });
    }

    //! This and report() run one at a time, on the pool's threads.
    void deliver(const pmt::pmt_t& sighting,
                 const found_frame& frame,
                 const received_payload& payload,
                 const std::string& error)
    {
        if (payload.abandoned) {
            const std::string reason =
                "its decoding was ended by " + (error.empty() ? "a stop" : error);
            (error.empty() ? d_counters.stopped : d_counters.failed)(reason);
            return report(with_reason(sighting, reason), "cut", {});
        }
        const bool good = !payload.packet.empty();
        d_counters.budget_hits += payload.budget_hits;
        if (!good && frame.overlapped) {
            d_counters.cut(overlap_reason);
            return report(with_reason(sighting, overlap_reason), "cut", {});
        }
        if (good)
            d_counters.delivered(payload.packet.size());
        else
            d_counters.crc_failed();

        const pmt::pmt_t metadata = add_measurements(
            add_passes(sighting, payload.passes), payload.measurements, d_fft_len);
        if (!payload.equalised.empty())
            d_symbols.publish(
                metadata,
                pmt::init_c32vector(payload.equalised.size(), payload.equalised));
        if (!payload.response.empty()) {
            std::vector<sample> response = payload.response;
            const sync_estimate& sync = frame.alignment;
            for (std::size_t i = 0; i < response.size(); i++)
                response[i] *= sync.level / sync.trims[i % frame.samples.count()].gain;
            report(metadata, good ? "delivered" : "crc_failure", response);
        }
        if (!payload.llrs.empty())
            d_llrs.publish(metadata,
                           pmt::init_f32vector(payload.llrs.size(), payload.llrs));
        if (good)
            d_pdus.publish(metadata,
                           pmt::init_u8vector(payload.packet.size(), payload.packet));
    }

    static pmt::pmt_t with_reason(const pmt::pmt_t& metadata, const std::string& reason)
    {
        return pmt::dict_add(metadata, pmt::intern("reason"), pmt::intern(reason));
    }

    void report(const pmt::pmt_t& metadata,
                const char* outcome,
                const std::vector<sample>& response)
    {
        d_frames.publish(
            pmt::dict_add(metadata, pmt::intern("outcome"), pmt::intern(outcome)),
            pmt::init_c32vector(response.size(), response));
    }

    void
    report_loss(const sighted_frame& frame, frame_loss loss, const std::string& reason)
    {
        if (!d_frames.connected())
            return;
        pmt::pmt_t metadata = with_reason(d_input.describe(frame), reason);
        if (loss == frame_loss::mirrored)
            metadata = pmt::dict_add(metadata, pmt::intern("iq_swapped"), pmt::PMT_T);
        const char* outcome = loss == frame_loss::header_failure ? "header_failure"
                              : loss == frame_loss::cut          ? "cut"
                                                                 : "unsupported";
        d_pool.in_turn([this, metadata, outcome] { report(metadata, outcome, {}); });
    }

    unsigned d_fft_len;
    std::atomic<std::uint64_t> d_max_nodes;
    std::atomic<unsigned> d_threads;
    std::atomic<unsigned> d_iterations;
    std::atomic<clock::time_point> d_deadline = never; //!< for the frames in hand
    rx_counters d_counters;
    frame_input d_input;
    pdu_output d_pdus;
    pdu_output d_symbols;
    pdu_output d_frames;
    pdu_output d_llrs;
    frame_pool d_pool; // last, so that its threads end before what they use
};

} // namespace ofdm

ofdm_rx::sptr ofdm_rx::make(unsigned num_rx,
                            unsigned num_tx,
                            unsigned fft_len,
                            unsigned cp_len,
                            double samp_rate,
                            const std::vector<code::sptr>& codes,
                            std::uint64_t max_nodes,
                            unsigned threads,
                            unsigned iterations)
{
    return gnuradio::make_block_sptr<ofdm::rx_impl>(
        ofdm::frame_layout(num_tx, fft_len, cp_len),
        ofdm::checked_num_rx(num_rx),
        samp_rate,
        codes,
        max_nodes,
        threads,
        iterations);
}

} // namespace gr::stbc
