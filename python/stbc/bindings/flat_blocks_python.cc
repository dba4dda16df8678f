// SPDX-License-Identifier: GPL-3.0-or-later
#include "registry.h"

#include <gnuradio/stbc/channel_estimator_cc.h>
#include <gnuradio/stbc/encoder_cc.h>
#include <gnuradio/stbc/error_counter.h>
#include <gnuradio/stbc/pilot_inserter_cc.h>
#include <gnuradio/stbc/pilot_sync_cc.h>
#include <gnuradio/stbc/qam.h>

namespace gr::stbc::bindings {
namespace {

void bind_flat_blocks(py::module& m)
{
    py::class_<square_qam,
               gr::digital::constellation_calcdist,
               std::shared_ptr<square_qam>>(
        m, "_square_qam", "The constellation that qam() makes.")
        .def("__str__",
             [](square_qam& self) {
                 return self.arity() == 4 ? "QPSK"
                                          : std::to_string(self.arity()) + "-QAM";
             })
        .def(
            "__repr__",
            [](square_qam& self) { return py::str("stbc.qam({})").format(self.arity()); })
        .def(py::pickle(
            [](square_qam& self) { return self.arity(); },
            [](unsigned order) { return std::make_shared<square_qam>(order); }));
    m.def("qam",
          &qam,
          py::arg("order"),
          "A digital.constellation of 4, 16, 64 or 256 points: Gray labels, unit power.");

    bind_tagged_block<encoder_cc>(
        m, "encoder_cc", R"(Turns every K symbols into T samples on each of Nt outputs.

A tagged packet is padded to whole codewords by repeating its last symbol. On an untagged
stream a last partial codeword is not sent. Tags go to every output, and the length tag
is rescaled.)")
        .def(py::init(&encoder_cc::make),
             py::arg("code"),
             py::arg("length_tag") = tags::packet_len);

    bind_tagged_block<pilot_inserter_cc>(
        m,
        "pilot_inserter_cc",
        R"(Puts pilot_len pilots before every data_len samples of Nt streams.

data_len should be a multiple of the code's slots, and pilot_len must be more than num_tx.
A tagged packet starts with pilots, and its length tag grows by the pilots in it.)")
        .def(py::init(&pilot_inserter_cc::make),
             py::arg("num_tx") = 4,
             py::arg("data_len") = 240,
             py::arg("pilot_len") = 16,
             py::arg("length_tag") = tags::packet_len);

    bind_tagged_block<channel_estimator_cc>(
        m,
        "channel_estimator_cc",
        R"(Takes pilot_inserter_cc's pilots out of Nr streams, and tags the channel.

The first sample after each run of pilots gets the tags stbc_csi and stbc_noise_var. The
stream, and each tagged packet, must start with pilots.)")
        .def(py::init(&channel_estimator_cc::make),
             py::arg("num_tx") = 4,
             py::arg("num_rx") = 2,
             py::arg("data_len") = 240,
             py::arg("pilot_len") = 16,
             py::arg("length_tag") = tags::packet_len)
        .def("csi",
             &channel_estimator_cc::csi,
             "The latest estimate as a flat list, [tx][rx]; empty before the first.")
        .def("noise_var",
             &channel_estimator_cc::noise_var,
             "The latest estimate, per complex sample; 1 before the first.");

    block_class<pilot_sync_cc>(
        m,
        "pilot_sync_cc",
        R"(Finds symbol timing, frame start and carrier offset from pilot_inserter_cc's pilots.

Nr matched-filtered streams go in, at sps samples per symbol. Out come whole frames at one
sample per symbol, pilots first and without carrier offset, for channel_estimator_cc. On
output 0, each frame has the tags stbc_freq_offset and stbc_clock_offset_ppm, and the first
of each lock has stbc_lock: its place in the input. pilot_len must be at least 16, and 4
for each transmit antenna. With an sps of 1, the symbol timing must be right already.)")
        .def(py::init(&pilot_sync_cc::make),
             py::arg("num_tx"),
             py::arg("num_rx"),
             py::arg("data_len"),
             py::arg("pilot_len"),
             py::arg("sps") = 1)
        .def("locked", &pilot_sync_cc::locked, "Whether it is following a signal now.")
        .def("locks", &pilot_sync_cc::locks, "How often the signal has been found.")
        .def("freq_offset",
             &pilot_sync_cc::freq_offset,
             "How much too high the latest frame arrived, in cycles per symbol.")
        .def("clock_offset_ppm",
             &pilot_sync_cc::clock_offset_ppm,
             "How fast the receiver's sample clock runs.");

    block_class<error_counter>(
        m,
        "error_counter",
        R"(Counts the bits and the symbols in which two byte streams of indices differ.

The optional outputs have the bit and the symbol error rate over the last `window` symbols,
100 times in each window. The methods give the totals since the block was made.)")
        .def(py::init(&error_counter::make),
             py::arg("bits_per_symbol"),
             py::arg("window") = 100000)
        .def("symbols", &error_counter::symbols, "Symbols compared.")
        .def("symbol_errors",
             &error_counter::symbol_errors,
             "Of those, the ones that differed.")
        .def("bit_errors", &error_counter::bit_errors, "Bits that differed.")
        .def("symbol_error_rate",
             &error_counter::symbol_error_rate,
             "Over all symbols so far.")
        .def("bit_error_rate", &error_counter::bit_error_rate, "Over all bits so far.");
}

const registration flat_blocks_registration(layer::blocks, bind_flat_blocks);

} // namespace
} // namespace gr::stbc::bindings
