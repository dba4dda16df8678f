// SPDX-License-Identifier: GPL-3.0-or-later
#include "registry.h"

#include <gnuradio/stbc/burst_to_stream_cc.h>

namespace gr::stbc::bindings {
namespace {

void bind_burst_to_stream(py::module& m)
{
    using block = burst_to_stream_cc;
    block_class<block>(m,
                       "burst_to_stream_cc",
                       R"(Tagged bursts in, a scaled stream without pauses out.

It is for a sink that knows no bursts, such as gr-soapy's. It sends zeros whenever it has
no whole burst, so the sink must set the pace. The stream ends only if the input does.)")
        .def(
            py::init(&block::make),
            py::arg("num_tx"),
            py::arg("backoff_db") = 12.0,
            py::arg("padding") = 128,
            py::arg("tail") = block::default_tail,
            py::arg("length_tag") = tags::packet_len,
            R"(backoff_db is how far an output's mean power is under full scale. padding is the
least zeros on each side of a burst. tail is the zeros after the input has ended, which
push the last burst through the driver's buffers.)")
        .def("bursts", &block::bursts, "Bursts that were passed on.")
        .def("scaled_down", &block::scaled_down, "Bursts that would have clipped.")
        .def("dropped", &block::dropped, "Bursts that were cut, too long or not finite.")
        .def("untagged_samples", &block::untagged_samples, "Input outside any burst.");
}

const registration burst_to_stream_registration(layer::blocks, bind_burst_to_stream);

} // namespace
} // namespace gr::stbc::bindings
