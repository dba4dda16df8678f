// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/common/burst_block.h"
#include "blocks/common/ports.h"
#include "frame_tags.h"
#include "link/frame/link_codes.h"
#include "link/transmit/modulator.h"
#include "link_counters.h"

#include <gnuradio/stbc/ofdm_modulator_cc.h>

namespace gr::stbc {
namespace ofdm {

class modulator_impl : public ofdm_modulator_cc, public burst_block
{
public:
    modulator_impl(const code::sptr& code,
                   unsigned fft_len,
                   unsigned cp_len,
                   unsigned padding,
                   const std::string& length_tag,
                   unsigned rolloff)
        : gr::block("stbc_ofdm_modulator_cc",
                    complex_ports(code->num_tx()),
                    complex_ports(code->num_tx())),
          burst_block(code->num_tx(), length_tag), d_code(code),
          d_code_id(code_id(*code)), d_counters{ *d_logger },
          d_modulator(code->num_tx(), fft_len, cp_len, padding, rolloff),
          d_input(*this,
                  code->num_tx(),
                  length_tag,
                  d_modulator.layout().max_frame_len(),
                  d_counters.input_faults())
    {
    }

    ofdm_tx_stats stats() const override { return d_counters.stats(); }

private:
    input_cursor& input() override { return d_input; }

    bool next_packet() override
    {
        const bool whole = d_input.next();
        if (whole)
            modulate_packet();
        return whole;
    }

    void modulate_packet()
    {
        const auto frame = find_frame_tag(d_input.packet_tags());
        if (!frame)
            return d_counters.refused("a packet has no usable stbc_frame tag");
        const frame_header& header = frame->header;
        if (header.code_id != d_code_id || header.num_tx != d_code->num_tx())
            return d_counters.refused("a packet was encoded for another code");
        const unsigned carriers = d_modulator.layout().data_carriers.size();
        const std::size_t slots =
            payload_format(header, *d_code, carriers).grid.codewords() *
            d_code->num_slots();
        if (d_input.packet().length() != slots)
            return d_counters.refused(
                fmt::format("a packet has {} slots, not {}; do all stages have the same "
                            "code and fft_len?",
                            d_input.packet().length(),
                            slots));

        d_modulator.modulate(header, *d_code, d_input.packet().pointers(), d_burst);
        d_counters.sent(header.length);
        pass_on(d_input.packet_tags());
        send();
    }

    code::sptr d_code;
    unsigned d_code_id;
    tx_counters d_counters;
    modulator d_modulator;
    packet_input<sample> d_input;
};

} // namespace ofdm

ofdm_modulator_cc::sptr ofdm_modulator_cc::make(const code::sptr& code,
                                                unsigned fft_len,
                                                unsigned cp_len,
                                                unsigned padding,
                                                const std::string& length_tag,
                                                unsigned rolloff)
{
    return gnuradio::make_block_sptr<ofdm::modulator_impl>(
        ofdm::checked_link_code(code), fft_len, cp_len, padding, length_tag, rolloff);
}

} // namespace gr::stbc
