// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/blocks/message_debug.h>
#include <gnuradio/blocks/stream_to_tagged_stream.h>
#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/stbc/decoder.h>
#include <gnuradio/stbc/encoder_cc.h>
#include <gnuradio/stbc/mimo_channel.h>
#include <gnuradio/stbc/ofdm_demodulator_cc.h>
#include <gnuradio/stbc/ofdm_modulator_cc.h>
#include <gnuradio/stbc/ofdm_packet_decoder.h>
#include <gnuradio/stbc/ofdm_packet_encoder.h>
#include <gnuradio/stbc/ofdm_rx.h>
#include <gnuradio/stbc/ofdm_sync_cc.h>
#include <gnuradio/stbc/ofdm_tx.h>
#include <gnuradio/stbc/qam.h>
#include <gnuradio/top_block.h>

#include <gtest/gtest.h>

#include <random>
#include <thread>

namespace gr::stbc {
namespace {

//! A flowgraph of blocks in a row, after a source of 300-byte packets.
class packet_chain
{
public:
    //! \param packets 0 for no end
    explicit packet_chain(unsigned packets)
        : d_last(gr::blocks::stream_to_tagged_stream::make(1, 1, 300, tags::packet_len))
    {
        d_data.resize(300 * (packets == 0 ? 37 : packets));
        std::generate(d_data.begin(), d_data.end(), std::mt19937(1));
        graph->connect(
            gr::blocks::vector_source_b::make(d_data, packets == 0), 0, d_last, 0);
    }

    template <class Block>
    Block add(const Block& block, int ports)
    {
        for (int port = 0; port < ports; port++)
            graph->connect(d_last, port, block, port);
        d_last = block;
        return block;
    }

    void add_channel()
    {
        channel_options options;
        options.snr_db = 35;
        add(mimo_channel::make(4, 2, options), 4);
    }

    //! Keeps the PDUs of the last block.
    void end() { graph->msg_connect(d_last, "pdus", d_store, "store"); }
    std::size_t received() const { return d_store->num_messages(); }

    //! The PDUs are the packets that were sent, from the first, with none left out.
    void expect_as_sent() const
    {
        for (std::size_t i = 0; i < received(); i++) {
            const std::uint8_t* sent = &d_data[300 * i % d_data.size()];
            ASSERT_EQ(pmt::u8vector_elements(pmt::cdr(d_store->get_message(i))),
                      std::vector(sent, sent + 300))
                << "packet " << i;
        }
    }

    const gr::top_block_sptr graph = gr::make_top_block("link");

private:
    gr::basic_block_sptr d_last;
    std::vector<std::uint8_t> d_data;
    gr::blocks::message_debug::sptr d_store = gr::blocks::message_debug::make();
};

TEST(link_blocks, the_stages_carry_every_packet)
{
    const code::sptr code = code::make("fgd_rate1");
    packet_chain chain(20);
    chain.add(ofdm_packet_encoder::make(code, 16), 1);
    chain.add(encoder_cc::make(code), 1);
    chain.add(ofdm_modulator_cc::make(code), 4);
    chain.add_channel();
    chain.add(ofdm_sync_cc::make(2), 2);
    chain.add(ofdm_demodulator_cc::make(code, 16, 2), 2);
    chain.add(decoder_cf::make(code, qam(16), 2), 2);
    const auto last = chain.add(ofdm_packet_decoder::make(code), 1);
    chain.end();
    chain.graph->run(777);
    chain.expect_as_sent();
    EXPECT_EQ(last->stats().packets, 20);
    EXPECT_EQ(last->stats().frames_seen, 20);
}

TEST(link_blocks, setters_from_another_thread_lose_no_packet)
{
    const std::array codes = { code::make("fgd_rate1"), code::make("alamouti") };
    packet_chain chain(0);
    const auto tx = chain.add(ofdm_tx::make(codes[0]), 1);
    chain.add_channel();
    const auto rx = chain.add(ofdm_rx::make(2), 2);
    chain.end();

    chain.graph->start();
    for (unsigned step = 0; chain.received() < 100; step++) {
        tx->set_code(codes[step % 2]);
        tx->set_qam_order(step % 3 == 0 ? 16 : 4);
        tx->set_fec(step % 5 == 0 ? "3/4" : "1/2");
        rx->set_threads(1 + step % 2);
        rx->set_max_nodes(1000 + step);
        rx->set_samp_rate(1e6 + step);
        EXPECT_GT(tx->burst_length(1), 0);
        EXPECT_EQ(tx->stats().refused, 0);
        std::this_thread::sleep_for(std::chrono::microseconds(200));
    }
    chain.graph->stop();
    chain.graph->wait();
    chain.expect_as_sent();
    EXPECT_EQ(rx->stats().packets + rx->stats().frames_abandoned,
              rx->stats().frames_seen);
}

} // namespace
} // namespace gr::stbc
