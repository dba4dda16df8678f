// SPDX-License-Identifier: GPL-3.0-or-later
#include "record.h"

#include <gnuradio/stbc/ofdm_demodulator_cc.h>
#include <gnuradio/stbc/ofdm_modulator_cc.h>
#include <gnuradio/stbc/ofdm_packet_decoder.h>
#include <gnuradio/stbc/ofdm_packet_encoder.h>
#include <gnuradio/stbc/ofdm_rx.h>
#include <gnuradio/stbc/ofdm_sync_cc.h>
#include <gnuradio/stbc/ofdm_tx.h>

namespace gr::stbc::bindings {
namespace {

void bind_link_stats(py::module& m)
{
    using tx = ofdm_tx_stats;
    record_class<tx>(
        m, "ofdm_tx_stats", "What a transmitter has counted since it was made.")
        .field("frames", &tx::frames, "Packets turned into frames.")
        .field("bytes", &tx::bytes, "Bytes in those packets.")
        .field("refused", &tx::refused, "Empty, long or cut packets, and bad messages.")
        .field("queue_drops", &tx::queue_drops, "PDUs that found the queue full.")
        .field("untagged_bytes", &tx::untagged_bytes, "Input outside any packet.")
        .field("queued", &tx::queued, "PDUs waiting now.");

    using rx = ofdm_rx_stats;
    record_class<rx>(m,
                     "ofdm_rx_stats",
                     R"(What a receiver has counted since it was made.

frames_seen = header_failures + unsupported + frames_cut + crc_failures + packets.)")
        .field("frames_seen", &rx::frames_seen, "Preambles with training behind them.")
        .field(
            "header_failures", &rx::header_failures, "Headers that failed their check.")
        .field("unsupported", &rx::unsupported, "Frames of a mode that it cannot take.")
        .field("frames_cut", &rx::frames_cut, "Frames that were cut short.")
        .field("crc_failures", &rx::crc_failures, "Payloads that failed their CRC-32.")
        .field("packets", &rx::packets, "Packets delivered.")
        .field("bytes", &rx::bytes, "Bytes in those packets.")
        .field("time_jumps", &rx::time_jumps, "Breaks in the samples, by rx_time.")
        .field("bad_tags", &rx::bad_tags, "Tags of the wrong type or value.")
        .field("budget_hits", &rx::budget_hits, "Codewords that max_nodes cut short.")
        .field("pdu_drops", &rx::pdu_drops, "Packets that a stalled reader missed.")
        .field("monitor_drops", &rx::monitor_drops, "Messages that a slow plot missed.")
        .field("frames_abandoned",
               &rx::frames_abandoned,
               "Of frames_cut, by a stop or error.");
}

void bind_link_limits(py::module& m)
{
    py::class_<link_limits>(m, "link_limits", R"(What the OFDM link can carry.

max_packet_bytes, max_tx and max_rx bound a packet and the antennas, and min_cp_len the
prefix. A frame's sequence counts modulo num_sequences. fft_lens, qam_orders and fec_names
list the values allowed.)")
        .def_readonly_static("max_packet_bytes", &link_limits::max_packet_bytes)
        .def_readonly_static("max_tx", &link_limits::max_tx)
        .def_readonly_static("max_rx", &link_limits::max_rx)
        .def_readonly_static("num_sequences", &link_limits::num_sequences)
        .def_readonly_static("min_cp_len", &link_limits::min_cp_len)
        .def_readonly_static("fft_lens", &link_limits::fft_lens)
        .def_readonly_static("qam_orders", &link_limits::qam_orders)
        .def_readonly_static("fec_names", &link_limits::fec_names);
}

void bind_ofdm_tx(py::module& m)
{
    block_class<ofdm_tx>(m, "ofdm_tx", R"(MIMO-OFDM transmitter: packets in, bursts out.

Packets of 1 to 8000 bytes come as PDUs on the port "pdus", or on the optional byte input
with a length tag on each. Every output carries one antenna, with a total power of 1
within a frame. A burst's first sample has the length tag and the packet's own metadata.)")
        .def(py::init(&ofdm_tx::make),
             py::arg("code"),
             py::arg("qam_order") = 4,
             py::arg("fec") = "1/2",
             py::arg("fft_len") = 64,
             py::arg("cp_len") = 16,
             py::arg("padding") = 0,
             py::arg("length_tag") = tags::packet_len,
             py::arg("max_queue") = 65536,
             py::arg("num_tx") = 0,
             py::arg("rolloff") = 0,
             R"(fec is in link_limits.fec_names. fft_len is 64, 128, 256, 512 or 1024, and
cp_len from 8 to fft_len / 4. padding is the zeros after each frame. PDUs beyond max_queue
are dropped and counted. num_tx is the number of outputs, or 0 for the code's. rolloff
is the samples over which OFDM symbols cross-fade, which lowers the spectrum's skirts.)")
        .def_readonly_static("max_packet_bytes", &ofdm_tx::max_packet_bytes)
        .def("set_code", &ofdm_tx::set_code, py::arg("code"), "From the next frame.")
        .def("set_qam_order",
             &ofdm_tx::set_qam_order,
             py::arg("qam_order"),
             "From the next frame.")
        .def("set_fec", &ofdm_tx::set_fec, py::arg("fec"), "From the next frame.")
        .def("get_code", &ofdm_tx::get_code)
        .def("qam_order", &ofdm_tx::qam_order)
        .def("fec", &ofdm_tx::fec)
        .def("burst_length",
             &ofdm_tx::burst_length,
             py::arg("packet_bytes"),
             "Samples in the burst of such a packet, with the present settings.")
        .def("stats", &ofdm_tx::stats, "The counters as they are now.");
}

void bind_ofdm_rx(py::module& m)
{
    record_class<ofdm_rx_survey>(
        m,
        "ofdm_rx_survey",
        "What a receiver hears beside its frames, to tell why it finds none.")
        .field("stray_preambles",
               &ofdm_rx_survey::stray_preambles,
               "Clear preambles with no training of ours behind them.")
        .field("interference_db",
               &ofdm_rx_survey::interference_db,
               "Narrow-band interference over the rest of the input; -100 for none.")
        .field("interference_offset",
               &ofdm_rx_survey::interference_offset,
               "Its distance from the centre, in Hz.")
        .field("other_fft_len",
               &ofdm_rx_survey::other_fft_len,
               "Of frames heard that were sent with other settings; 0 for none.")
        .field("other_cp_len", &ofdm_rx_survey::other_cp_len, "Of those frames.")
        .field("other_num_tx",
               &ofdm_rx_survey::other_num_tx,
               "Of those frames, rounded up to 4, 8 or 16.");

    block_class<ofdm_rx>(
        m, "ofdm_rx", R"(MIMO-OFDM receiver: antenna streams in, PDUs out.

It follows the code, QAM order and FEC rate of each frame, at any input level. Packets that
pass their CRC-32 leave on "pdus", with what was measured as their metadata. While
"symbols" is connected, it gets the first 1024 equalised symbols of every frame. The port
"frames" gets the measurements and the outcome of every frame seen, good or not. The port
"llrs" gets 8 LLRs for each byte of every frame with no FEC, whatever its CRC.)")
        .def(py::init(&ofdm_rx::make),
             py::arg("num_rx"),
             py::arg("num_tx") = 4,
             py::arg("fft_len") = 64,
             py::arg("cp_len") = 16,
             py::arg("samp_rate") = 12.5e6,
             py::arg("codes") = std::vector<code::sptr>(),
             py::arg("max_nodes") = ofdm_rx::default_max_nodes,
             py::arg("threads") = 1,
             py::arg("iterations") = ofdm_rx::default_iterations,
             R"(num_tx, fft_len and cp_len are the transmitter's; num_tx = 4 also serves
for 1 to 3. samp_rate, in Hz, scales freq_offset and rx_time. codes lists the user's own.
iterations is the most passes through detector and decoder for one frame; 1 gives a single
pass of exact ML, whose budget is max_nodes. threads is the number of frames decoded side by
side, or 0 for one on each core.)")
        .def_readonly_static("default_iterations", &ofdm_rx::default_iterations)
        .def_readonly_static("max_iterations", &ofdm_rx::max_iterations)
        .def("set_iterations", &ofdm_rx::set_iterations, py::arg("iterations"))
        .def("survey", &ofdm_rx::survey, "What it hears beside its frames.")
        .def("set_samp_rate", &ofdm_rx::set_samp_rate, py::arg("samp_rate"))
        .def("set_max_nodes", &ofdm_rx::set_max_nodes, py::arg("max_nodes"))
        .def("set_threads", &ofdm_rx::set_threads, py::arg("threads"))
        .def("stats", &ofdm_rx::stats, "The counters as they are now.");
}

void bind_ofdm_tx_stages(py::module& m)
{
    block_class<ofdm_packet_encoder>(
        m, "ofdm_packet_encoder", R"(First stage of ofdm_tx: packets in, QAM symbols out.

It adds CRC-32, FEC, scrambling and interleaving. encoder_cc comes next.)")
        .def(py::init(&ofdm_packet_encoder::make),
             py::arg("code"),
             py::arg("qam_order") = 4,
             py::arg("fec") = "1/2",
             py::arg("fft_len") = 64,
             py::arg("length_tag") = tags::packet_len,
             py::arg("max_queue") = 65536)
        .def("set_fec", &ofdm_packet_encoder::set_fec, py::arg("fec"))
        .def("fec", &ofdm_packet_encoder::fec)
        .def("stats", &ofdm_packet_encoder::stats, "The counters as they are now.");

    block_class<ofdm_modulator_cc>(
        m,
        "ofdm_modulator_cc",
        R"(Last stage of ofdm_tx: encoder_cc's streams in, bursts out.

It adds preamble, training, header, pilots and prefixes.)")
        .def(py::init(&ofdm_modulator_cc::make),
             py::arg("code"),
             py::arg("fft_len") = 64,
             py::arg("cp_len") = 16,
             py::arg("padding") = 0,
             py::arg("length_tag") = tags::packet_len,
             py::arg("rolloff") = 0)
        .def("stats", &ofdm_modulator_cc::stats, "The counters as they are now.");
}

void bind_ofdm_rx_stages(py::module& m)
{
    block_class<ofdm_sync_cc>(
        m,
        "ofdm_sync_cc",
        R"(First stage of ofdm_rx: antenna streams in, whole frames out.

Frames leave as tagged packets, at unit level and without carrier and DC offsets.)")
        .def(py::init(&ofdm_sync_cc::make),
             py::arg("num_rx"),
             py::arg("num_tx") = 4,
             py::arg("fft_len") = 64,
             py::arg("cp_len") = 16,
             py::arg("samp_rate") = 12.5e6,
             py::arg("codes") = std::vector<code::sptr>(),
             py::arg("length_tag") = tags::packet_len)
        .def("set_samp_rate", &ofdm_sync_cc::set_samp_rate, py::arg("samp_rate"))
        .def("stats", &ofdm_sync_cc::stats, "The counters as they are now.");

    block_class<ofdm_demodulator_cc>(
        m, "ofdm_demodulator_cc", R"(Second stage of ofdm_rx: frames in, codewords out.

They are tagged with channel and noise, for a decoder_cf of the same code and QAM order.)")
        .def(py::init(&ofdm_demodulator_cc::make),
             py::arg("code"),
             py::arg("qam_order"),
             py::arg("num_rx"),
             py::arg("fft_len") = 64,
             py::arg("cp_len") = 16,
             py::arg("length_tag") = tags::packet_len)
        .def("stats", &ofdm_demodulator_cc::stats, "The counters as they are now.");

    block_class<ofdm_packet_decoder>(
        m,
        "ofdm_packet_decoder",
        R"(Last stage of ofdm_rx: decoder_cf's LLRs in, PDUs out.

Packets that pass their CRC-32 leave on "pdus". LLRs are clipped at +-10.)")
        .def(py::init(&ofdm_packet_decoder::make),
             py::arg("code"),
             py::arg("fft_len") = 64,
             py::arg("length_tag") = tags::packet_len)
        .def("stats", &ofdm_packet_decoder::stats, "The counters as they are now.");
}

void bind_ofdm(py::module& m)
{
    bind_link_stats(m);
    bind_link_limits(m);
    bind_ofdm_tx(m);
    bind_ofdm_rx(m);
    bind_ofdm_tx_stages(m);
    bind_ofdm_rx_stages(m);
}

const registration ofdm_registration(layer::blocks, bind_ofdm);

} // namespace
} // namespace gr::stbc::bindings
