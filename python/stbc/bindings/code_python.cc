// SPDX-License-Identifier: GPL-3.0-or-later
#include "arrays.h"
#include "record.h"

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

//! The shape and the weights to nine digits, since scaling them again changes the last
//! ones.
py::tuple identity_of(const code& self)
{
    py::list parts;
    for (const auto weight : self.weights())
        for (const double part : { weight.real(), weight.imag() })
            parts.append(std::llround(part * M_PI * 1e8));
    return py::make_tuple(self.num_slots(), self.num_tx(), py::tuple(parts));
}

complex_array encode_array(const code& self, const complex_array& symbols)
{
    const py::ssize_t size = self.num_symbols(), count = symbols.size() / size;
    const array_shape batch =
        symbols.ndim() < 2 ? array_shape{ count } : batch_of(symbols, 1);
    if (!has_shape(symbols, joined(batch, { size })) &&
        !has_shape(symbols, { count * size }))
        throw py::value_error(py::str("symbols has shape {0}; it must be (..., {1}), or "
                                      "flat with a multiple of {1}")
                                  .format(shape_text(symbols), size));

    complex_array codewords(joined(batch, { self.num_slots(), self.num_tx() }));
    auto* out = codewords.mutable_data();
    {
        const py::gil_scoped_release unlocked;
        self.encode(symbols.data(), count, out);
    }
    return codewords;
}

void bind_plan(py::module& m)
{
    record_class<detection_plan> plan(m, "detection_plan", R"(How a code is detected.

Numbers are indices of real symbols, from 0: complex symbol m is made of 2m and 2m + 1.)");
    record_class<detection_plan::group>(
        plan, "group", "For each value of the tried symbols, the others are sliced.")
        .field(
            "tried", &detection_plan::group::tried, "Symbols whose every value is tried.")
        .field("sliced",
               &detection_plan::group::sliced,
               "Symbols that then need only rounding.");
    record_class<detection_plan::part>(
        plan, "part", "For each value of the searched symbols, groups do not interfere.")
        .field("searched",
               &detection_plan::part::searched,
               "Symbols that are walked as a tree.")
        .field("groups",
               &detection_plan::part::groups,
               "What the other symbols then fall into.");
    plan.field("parts", &detection_plan::parts, "Parts never interfere.")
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
columns (antennas), and a total power of 1 per slot for unit-power symbols. Codes are
equal if their weights are, whatever their names. A built-in code's name serves for it.)")
        .def(py::init(&code::make),
             py::arg("name"),
             py::arg("num_tx") = 0,
             py::arg("stretch") = py::none(),
             py::arg("phase") = py::none(),
             R"(A built-in code, by one of code_names() in any letter case.

num_tx is 0 for the code's usual number of antennas. stretch (the factor k of the fgd
codes) and phase (radians between two layers) default to the paper's values.)")
        .def("name", &code::name, "What it is called in tables and metadata.")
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
             "Turns symbols of shape (..., K) into complex64 codewords, (..., T, Nt). A "
             "flat array of n K symbols gives (n, T, Nt).")
        .def(
            "__eq__",
            [](const code& a, const code& b) {
                return identity_of(a).equal(identity_of(b));
            },
            py::is_operator())
        .def("__hash__", [](const code& self) { return py::hash(identity_of(self)); })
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
