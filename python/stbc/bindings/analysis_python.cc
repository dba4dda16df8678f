// SPDX-License-Identifier: GPL-3.0-or-later
#include "registry.h"

#include <gnuradio/stbc/analysis.h>

#include <pybind11/stl.h>

namespace py = pybind11;

namespace gr::stbc::bindings {
namespace {

determinant_report
interruptible_search(const code& code, unsigned qam_order, std::uint64_t max_differences)
{
    const py::gil_scoped_release unlocked;
    return min_determinant(code, qam_order, max_differences, [] {
        const py::gil_scoped_acquire locked;
        if (PyErr_CheckSignals() != 0)
            throw py::error_already_set();
    });
}

void bind_analysis(py::module& m)
{
    using report = determinant_report;
    py::class_<report>(m, "determinant_report", R"(The worst pair of codewords found.

D is their difference as transmitted, at unit power.)")
        .def_readonly("min_det", &report::min_det, "The least det(D^H D).")
        .def_readonly("diversity", &report::diversity, "The least rank of D.")
        .def_readonly("difference",
                      &report::difference,
                      "Attains both: 2K differences of symbols on the odd integers.")
        .def_readonly("examined", &report::examined, "Differences; D and -D are one.")
        .def_readonly("exhaustive",
                      &report::exhaustive,
                      "False if the limit ended the search: the figures are then upper "
                      "bounds.");

    m.def("min_determinant",
          &interruptible_search,
          py::arg("code"),
          py::arg("qam_order"),
          py::arg("max_differences") = 0,
          R"(Searches a code's differences for the least determinant and rank.

max_differences is 0 for a limit that takes a few seconds, and at most 1000 times that.)");
    m.def("peak_to_average",
          &peak_to_average,
          py::arg("code"),
          py::arg("qam_order"),
          "The worst antenna's peak power over its mean, single-carrier and unshaped.");
}

const registration analysis_registration(layer::analysis, bind_analysis);

} // namespace
} // namespace gr::stbc::bindings
