// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/common/pdu_output.h"
#include "blocks/common/ports.h"
#include "frame_tags.h"
#include "link/fec/packet_coder.h"
#include "link/frame/link_codes.h"
#include "link_counters.h"

#include <gnuradio/stbc/ofdm_packet_decoder.h>

namespace gr::stbc {
namespace ofdm {

class packet_decoder_impl : public ofdm_packet_decoder
{
public:
    packet_decoder_impl(const code::sptr& code,
                        unsigned fft_len,
                        const std::string& length_tag)
        : gr::block("stbc_ofdm_packet_decoder",
                    gr::io_signature::make(1, 1, sizeof(float)),
                    no_ports()),
          d_code(code), d_code_id(code_id(*code)), d_counters{ *d_logger },
          d_coder(fft_len),
          d_input(
              *this, 1, length_tag, d_coder.max_bits(*code), d_counters.input_faults()),
          d_pdus(*this, "pdus", slow_reader::waited_for, d_counters.pdu_drops)
    {
    }

    ofdm_rx_stats stats() const override { return d_counters.stats(); }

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
        while (d_input.next())
            decode_packet();
        d_input.consume();
        if (!d_input.ended())
            return 0;
        d_pdus.drain();
        return done_unless_stopped();
    }

private:
    void decode_packet()
    {
        const auto frame = find_frame_tag(d_input.packet_tags());
        if (!frame)
            return d_counters.bad_tag("a packet has no usable stbc_frame tag");
        const frame_header& header = frame->header;
        if (header.code_id != d_code_id)
            return d_counters.unsupported("its code is not this block's");
        const std::size_t bits = d_coder.format(header, *d_code).grid.size();
        if (d_input.packet().length() != bits)
            return d_counters.unsupported(
                fmt::format("it has {} LLRs, not {}; do all stages have the same QAM "
                            "order and fft_len?",
                            d_input.packet().length(),
                            bits));

        const std::uint8_t* packet = d_coder.decode(header, *d_code, d_input.packet()[0]);
        if (!packet)
            return d_counters.crc_failed();
        d_counters.delivered(header.length);
        d_pdus.publish(add_passes(frame->dict, 1),
                       pmt::init_u8vector(header.length, packet));
    }

    code::sptr d_code;
    unsigned d_code_id;
    rx_counters d_counters;
    packet_coder d_coder;
    packet_input<float> d_input;
    pdu_output d_pdus;
};

} // namespace ofdm

ofdm_packet_decoder::sptr ofdm_packet_decoder::make(const code::sptr& code,
                                                    unsigned fft_len,
                                                    const std::string& length_tag)
{
    return gnuradio::make_block_sptr<ofdm::packet_decoder_impl>(
        ofdm::checked_link_code(code), fft_len, length_tag);
}

} // namespace gr::stbc
