// SPDX-License-Identifier: GPL-3.0-or-later
#include "arrays.h"

#include <gnuradio/stbc/code.h>
#include <gnuradio/stbc/qam_points.h>

namespace gr::stbc::bindings {
namespace {

py::array_t<std::complex<double>> weights_of(const code& self)
{
    return py::array_t<std::complex<double>>(
        std::vector<py::ssize_t>{
            2 * self.num_symbols(), self.num_slots(), self.num_tx() },
        self.weights().data());
}

code::sptr code_from_array(const dense_array<std::complex<double>>& weights,
                           const std::string& name)
{
    if (weights.ndim() != 3)
        throw py::value_error("weights has shape " + shape_text(weights) +
                              "; it must be (2K, T, Nt)");
    return code_from_weights({ weights.data(), weights.data() + weights.size() },
                             weights.shape(1),
                             weights.shape(2),
                             name);
}

complex_array encode_array(const code& self, const complex_array& symbols)
{
    const py::ssize_t count = leading_size(symbols);
    if (!has_shape(symbols, { count, self.num_symbols() }))
        throw py::value_error("symbols has shape " + shape_text(symbols) +
                              "; it must be (n, " + std::to_string(self.num_symbols()) +
                              ")");
    complex_array codewords(
        std::vector<py::ssize_t>{ count, self.num_slots(), self.num_tx() });
    auto* out = codewords.mutable_data();
    {
        const py::gil_scoped_release unlocked;
        self.encode(symbols.data(), count, out);
    }
    return codewords;
}

void bind_plan(py::module& m)
{
    py::class_<detection_plan> plan(m, "detection_plan", R"(How a code is detected.

Numbers are indices of real symbols, from 0: complex symbol m is made of 2m and 2m + 1.)");
    py::class_<detection_plan::group>(
        plan, "group", "For each value of the tried symbols, the others are sliced.")
        .def_readonly("tried", &detection_plan::group::tried)
        .def_readonly("sliced", &detection_plan::group::sliced);
    py::class_<detection_plan::part>(
        plan, "part", "For each value of the searched symbols, groups do not interfere.")
        .def_readonly("searched", &detection_plan::part::searched)
        .def_readonly("groups", &detection_plan::part::groups);
    plan.def_readonly("parts", &detection_plan::parts, "Parts never interfere.")
        .def("worst_case_metrics",
             &detection_plan::worst_case_metrics,
             py::arg("qam_order"),
             "Metrics that a search of every value computes; 1 where slicers suffice.")
        .def("worst_case",
             &detection_plan::worst_case,
             "The worst case as a formula in the QAM order, such as '2 M^4.5'.");
}

void bind_code(py::module& m)
{
    bind_plan(m);

    py::class_<code, code::sptr>(m, "code", R"(A linear space-time block code.

A codeword is X = sum of x_k A_k over 2K real symbols. It has T rows (slots) and Nt
columns (antennas), and a total power of 1 per slot for unit-power symbols.)")
        .def(py::init(&code::make),
             py::arg("name"),
             py::arg("num_tx") = 0,
             py::arg("stretch") = py::none(),
             py::arg("phase") = py::none(),
             R"(A built-in code, by one of code_names() in any letter case.

num_tx is 0 for the code's usual number of antennas. stretch (the factor k of the fgd
codes) and phase (radians between two layers) default to the paper's values.)")
        .def("name", &code::name)
        .def("num_tx", &code::num_tx, "Nt, the transmit antennas.")
        .def("num_slots", &code::num_slots, "T, the slots of a codeword.")
        .def("num_symbols", &code::num_symbols, "K, the complex symbols of a codeword.")
        .def("rate", &code::rate, "Complex symbols per slot.")
        .def("min_rx", &code::min_rx, "The fewest receive antennas the code needs.")
        .def("weights", &weights_of, "A copy of the weights A_k, of shape (2K, T, Nt).")
        .def("plan", &code::plan, py::return_value_policy::copy, "How it is detected.")
        .def("encode",
             &encode_array,
             py::arg("symbols"),
             "Turns symbols of shape (n, K) into complex64 codewords, (n, T, Nt).")
        .def("__str__", &code::name)
        .def("__repr__",
             [](const code& self) {
                 return py::str("<stbc.code {!r}: {} symbols, {} slots, {} antennas>")
                     .format(self.name(),
                             self.num_symbols(),
                             self.num_slots(),
                             self.num_tx());
             })
        .def(py::pickle(
            [](const code& self) {
                return py::make_tuple(weights_of(self), self.name());
            },
            [](const py::tuple& state) {
                return code_from_array(py::object(state[0]), py::str(state[1]));
            }));

    m.def("code_names", &code_names, "The names of the built-in codes.");
    m.def("code_from_weights",
          &code_from_array,
          py::arg("weights"),
          py::arg("name") = "custom",
          R"(A code from complex weights of shape (2K, T, Nt), rescaled to unit power.

Raises ValueError if they are odd in number, too large, not finite or linearly dependent.)");
    m.def(
        "qam_points",
        [](unsigned order) {
            const auto points = qam_points(order);
            return complex_array(static_cast<py::ssize_t>(points.size()), points.data());
        },
        py::arg("order"),
        "The points of qam(order) as a complex64 array: Gray labels, unit power.");
}

const registration code_registration(layer::code, bind_code);

} // namespace
} // namespace gr::stbc::bindings
