// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/common/ports.h"
#include "core/common/checks.h"
#include "link/transmit/modulator.h"
#include "packet_source.h"

#include <gnuradio/stbc/ofdm_tx.h>

namespace gr::stbc {
namespace ofdm {

class tx_impl : public ofdm_tx, public packet_source
{
public:
    tx_impl(const code::sptr& code,
            unsigned qam_order,
            const std::string& fec,
            unsigned fft_len,
            unsigned cp_len,
            unsigned padding,
            const std::string& length_tag,
            unsigned max_queue,
            unsigned num_tx,
            unsigned rolloff)
        : gr::block("stbc_ofdm_tx", optional_byte_port(), complex_ports(num_tx)),
          packet_source(
              num_tx, code, qam_order, fec, fft_len, length_tag, max_queue, num_tx),
          d_modulator(num_tx, fft_len, cp_len, padding, rolloff), d_symbols(1),
          d_slots(num_tx)
    {
    }

    void set_code(const code::sptr& code) override { packet_source::set_code(code); }
    void set_qam_order(unsigned qam_order) override
    {
        packet_source::set_qam_order(qam_order);
    }
    void set_fec(const std::string& fec) override { packet_source::set_fec(fec); }
    code::sptr get_code() const override { return mode().payload_code; }
    unsigned qam_order() const override { return mode().header.qam_order; }
    std::string fec() const override { return fec_name(mode().header.fec); }
    ofdm_tx_stats stats() const override { return d_counters.stats(); }

    std::size_t burst_length(std::size_t packet_bytes) const override
    {
        transmit_mode now = mode();
        now.header.length = in_range("packet_bytes", packet_bytes, 1, max_packet_bytes);
        return d_modulator.burst_len(now.header, *now.payload_code);
    }

private:
    bool next_packet() override
    {
        if (!next(d_symbols))
            return false;
        const auto& [code, header] = frame();
        const std::size_t codewords = d_symbols.length() / code->num_symbols();
        d_slots.resize(codewords * code->num_slots());
        code->encode_streams(d_symbols[0], codewords, d_slots.pointers());
        d_modulator.modulate(header, *code, d_slots.pointers(), d_burst);
        pass_on(packet_tags());
        send();
        return true;
    }

    modulator d_modulator;
    antenna_streams d_symbols;
    antenna_streams d_slots;
};

} // namespace ofdm

ofdm_tx::sptr ofdm_tx::make(const code::sptr& code,
                            unsigned qam_order,
                            const std::string& fec,
                            unsigned fft_len,
                            unsigned cp_len,
                            unsigned padding,
                            const std::string& length_tag,
                            unsigned max_queue,
                            unsigned num_tx,
                            unsigned rolloff)
{
    return gnuradio::make_block_sptr<ofdm::tx_impl>(code,
                                                    qam_order,
                                                    fec,
                                                    fft_len,
                                                    cp_len,
                                                    padding,
                                                    length_tag,
                                                    max_queue,
                                                    ofdm::count_outputs(code, num_tx),
                                                    rolloff);
}

} // namespace gr::stbc
