// SPDX-License-Identifier: GPL-3.0-or-later
#include "registry.h"

#include <gnuradio/stbc/simulator.h>

namespace py = pybind11;

namespace gr::stbc::bindings {
namespace {

auto simulate_piece(const code::sptr& code,
                    std::uint64_t first,
                    std::uint64_t count,
                    std::uint64_t max_errors,
                    unsigned qam_order,
                    unsigned num_rx,
                    double snr_db,
                    const std::string& method,
                    unsigned pilot_slots,
                    std::uint64_t seed,
                    std::uint64_t max_nodes,
                    bool paper_search)
{
    simulation setup{ code, qam_order, num_rx, snr_db, pilot_slots, seed, {} };
    setup.options.method = method;
    setup.options.max_nodes = max_nodes;
    setup.options.paper_search = paper_search;
    const error_counts counts = simulate(setup, first, count, max_errors);
    return std::make_tuple(counts.codewords,
                           counts.codeword_errors,
                           counts.bit_errors,
                           counts.squared_bit_errors,
                           counts.nodes,
                           counts.budget_hits);
}

void bind_simulator(py::module& m)
{
    m.attr("_unit_codewords") = simulation::unit_codewords;
    m.def("_simulate",
          &simulate_piece,
          py::arg("code"),
          py::arg("first"),
          py::arg("count"),
          py::arg("max_errors"),
          py::arg("qam_order"),
          py::arg("num_rx"),
          py::arg("snr_db"),
          py::arg("method"),
          py::arg("pilot_slots"),
          py::arg("seed"),
          py::arg("max_nodes"),
          py::arg("paper_search"),
          py::call_guard<py::gil_scoped_release>(),
          "The inner loop of stbc.ber: the members of error_counts, in order.");
}

const registration simulator_registration(layer::analysis, bind_simulator);

} // namespace
} // namespace gr::stbc::bindings
