// SPDX-License-Identifier: GPL-3.0-or-later
#include "registry.h"

#include <gnuradio/stbc/burst_timer.h>
#include <gnuradio/stbc/rx_monitor.h>
#include <gnuradio/stbc/stream_joiner.h>
#include <gnuradio/stbc/tx_monitor.h>

#include <pybind11/functional.h>

namespace gr::stbc::bindings {
namespace {

void bind_radio(py::module& parent)
{
    using namespace py::literals;
    auto m = parent.def_submodule("_radio", "The insides of usrp_tx and usrp_rx.");

    block_class<burst_timer>(m, "burst_timer")
        .def(py::init(&burst_timer::make),
             "num_channels"_a,
             "samp_rate"_a,
             "clock"_a,
             "backoff_db"_a,
             "padding"_a,
             "lead_time"_a,
             "length_tag"_a)
        .def("end_time", &burst_timer::end_time)
        .def("counts", [](const burst_timer& self) {
            return py::dict("bursts"_a = self.bursts(),
                            "scaled_down"_a = self.scaled_down(),
                            "dropped"_a = self.dropped(),
                            "untagged_samples"_a = self.untagged_samples(),
                            "retimed"_a = self.retimed());
        });

    block_class<tx_monitor>(m, "tx_monitor")
        .def(py::init(&tx_monitor::make), "num_radios"_a = 1)
        .def("counts", [](tx_monitor& self) {
            const tx_reports reports = self.reports();
            return py::dict("acknowledged"_a = reports.acknowledged,
                            "late_bursts"_a = reports.late_bursts,
                            "underflows"_a = reports.underflows,
                            "sequence_errors"_a = reports.sequence_errors);
        });

    block_class<stream_joiner>(m, "stream_joiner")
        .def(py::init(&stream_joiner::make), "channels"_a, "samp_rate"_a);

    block_class<rx_monitor, gr::sync_block>(m, "rx_monitor")
        .def(py::init(&rx_monitor::make))
        .def("counts", [](const rx_monitor& self) {
            const rx_levels levels = self.levels();
            return py::dict("samples"_a = levels.samples,
                            "overflows"_a = levels.overflows,
                            "lost_samples"_a = levels.lost_samples,
                            "time"_a = levels.time,
                            "clipped"_a = levels.clipped,
                            "energy"_a = levels.energy);
        });
}

const registration radio_registration(layer::blocks, bind_radio);

} // namespace
} // namespace gr::stbc::bindings
