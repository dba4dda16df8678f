// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/common/burst_block.h"
#include "blocks/common/ports.h"
#include "frame_tags.h"
#include "link/frame/link_codes.h"
#include "link/receive/demodulator.h"
#include "link/sync/conditioning.h"
#include "link_counters.h"

#include <gnuradio/stbc/ofdm_demodulator_cc.h>

namespace gr::stbc {
namespace ofdm {

class demodulator_impl : public ofdm_demodulator_cc, public burst_block
{
public:
    demodulator_impl(const code::sptr& code,
                     unsigned qam_order,
                     unsigned num_rx,
                     const frame_layout& layout,
                     const std::string& length_tag)
        : gr::block(
              "stbc_ofdm_demodulator_cc", complex_ports(num_rx), complex_ports(num_rx)),
          burst_block(num_rx, length_tag), d_code(code), d_code_id(code_id(*code)),
          d_qam_order(1U << bits_per_qam_symbol(qam_order)), d_counters{ *d_logger },
          d_demodulator(std::make_unique<demodulator>(layout, num_rx)),
          d_input(*this,
                  num_rx,
                  length_tag,
                  frame_layout(frame_header::max_tx, layout.fft_len, layout.cp_len)
                      .max_frame_len(),
                  d_counters.input_faults()),
          d_frame(num_rx)
    {
    }

    ofdm_rx_stats stats() const override { return d_counters.stats(); }

private:
    input_cursor& input() override { return d_input; }

    bool next_packet() override
    {
        const bool whole = d_input.next();
        if (whole)
            check_frame();
        return whole;
    }

    void check_frame()
    {
        const auto frame = find_frame_tag(d_input.packet_tags());
        if (!frame)
            return d_counters.bad_tag("a packet has no usable stbc_frame tag");
        const frame_header& header = frame->header;
        if (header.code_id != d_code_id || header.qam_order != d_qam_order ||
            header.num_tx < d_code->num_tx())
            return d_counters.unsupported("its code or QAM order is not this block's");

        // The transmitter may have more antennas than the code uses, and so more
        // training.
        if (const frame_layout& now = d_demodulator->estimator().layout();
            frame_layout::count_ports(header.num_tx) != now.ports)
            d_demodulator = std::make_unique<demodulator>(
                frame_layout(header.num_tx, now.fft_len, now.cp_len), d_frame.count());
        const std::size_t length =
            d_demodulator->estimator().layout().frame_len(header, *d_code);
        if (d_input.packet().length() != length)
            return d_counters.unsupported(
                fmt::format("it has {} samples, not {}; do all stages have the same "
                            "fft_len and cp_len?",
                            d_input.packet().length(),
                            length));
        demodulate(*frame);
    }

    void demodulate(const frame_tag& frame)
    {
        d_frame.resize(d_input.packet().length());
        for (unsigned rx = 0; rx < d_frame.count(); rx++)
            copy_in_range(
                d_input.packet()[rx], d_frame.length(), frame_range, d_frame[rx]);

        d_burst.resize(0);
        d_demodulator->open(d_frame, frame.header, d_code);
        d_demodulator->for_each_segment([this](const auto& segment) { append(segment); });
        const frame_measurements& measured = d_demodulator->estimator().measurements();
        tag(frame_key(),
            add_measurements(
                frame.dict, measured, d_demodulator->estimator().layout().fft_len));
        pass_on(d_input.packet_tags());
        send();
        d_counters.delivered(frame.header.length);
    }

    void append(const payload_segment& segment)
    {
        const std::size_t offset = d_burst.length();
        tag(d_csi_key,
            pmt::init_c32vector(segment.channel.size(), segment.channel),
            offset);
        tag(d_noise_key, pmt::from_double(segment.noise_var), offset);
        d_burst.append(segment.slots.pointers(), segment.slots.length());
    }

    const pmt::pmt_t d_csi_key = pmt::intern(tags::csi);
    const pmt::pmt_t d_noise_key = pmt::intern(tags::noise_var);
    code::sptr d_code;
    unsigned d_code_id;
    unsigned d_qam_order;
    rx_counters d_counters;
    std::unique_ptr<demodulator> d_demodulator;
    packet_input<sample> d_input;
    antenna_streams d_frame;
};

} // namespace ofdm

ofdm_demodulator_cc::sptr ofdm_demodulator_cc::make(const code::sptr& code,
                                                    unsigned qam_order,
                                                    unsigned num_rx,
                                                    unsigned fft_len,
                                                    unsigned cp_len,
                                                    const std::string& length_tag)
{
    const ofdm::frame_layout layout(
        ofdm::checked_link_code(code)->num_tx(), fft_len, cp_len);
    return gnuradio::make_block_sptr<ofdm::demodulator_impl>(
        code, qam_order, ofdm::checked_num_rx(num_rx), layout, length_tag);
}

} // namespace gr::stbc
