// SPDX-License-Identifier: GPL-3.0-or-later
#include "arrays.h"

#include <gnuradio/stbc/simulator.h>

namespace gr::stbc::bindings {
namespace {

auto simulate_piece(const code::sptr& code,
                    std::uint64_t first,
                    std::uint64_t count,
                    std::uint64_t max_errors,
                    const complex_array& points,
                    unsigned num_rx,
                    double snr_db,
                    const std::string& method,
                    unsigned pilot_slots,
                    std::uint64_t seed,
                    std::uint64_t max_nodes,
                    bool paper_search,
                    double k_factor,
                    const py::object& line_of_sight,
                    double tx_correlation,
                    double rx_correlation,
                    const std::optional<complex_array>& channels)
{
    const unsigned num_tx = code->num_tx();
    simulation setup{ code, 0, num_rx, snr_db, pilot_slots, seed, {} };
    setup.constellation.assign(points.data(), points.data() + points.size());
    setup.fading = { k_factor,
                     flat_matrices(line_of_sight, "line_of_sight", num_tx, num_rx),
                     tx_correlation,
                     rx_correlation };
    if (channels) {
        if (!has_shape(*channels, { leading_size(*channels), num_tx, num_rx }))
            throw py::value_error("channels has shape " + shape_text(*channels) +
                                  "; it must be (n, Nt, Nr)");
        setup.fading.given = channels->data();
        setup.fading.num_given = channels->shape(0);
    }
    setup.options.method = method;
    setup.options.max_nodes = max_nodes;
    setup.options.paper_search = paper_search;
    const py::gil_scoped_release unlocked;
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
          py::arg("code").none(false),
          py::arg("first"),
          py::arg("count"),
          py::arg("max_errors"),
          py::arg("points"),
          py::arg("num_rx"),
          py::arg("snr_db"),
          py::arg("method"),
          py::arg("pilot_slots"),
          py::arg("seed"),
          py::arg("max_nodes"),
          py::arg("paper_search"),
          py::arg("k_factor"),
          py::arg("line_of_sight"),
          py::arg("tx_correlation"),
          py::arg("rx_correlation"),
          py::arg("channels"),
          "The inner loop of stbc.ber: the members of error_counts, in order.");
}

const registration simulator_registration(layer::analysis, bind_simulator);

} // namespace
} // namespace gr::stbc::bindings
