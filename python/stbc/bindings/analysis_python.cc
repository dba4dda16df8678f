// SPDX-License-Identifier: GPL-3.0-or-later
#include "record.h"

#include <gnuradio/stbc/analysis.h>
#include <gnuradio/stbc/qam_points.h>

#include <variant>

namespace gr::stbc::bindings {
namespace {

using order_or_points = std::variant<unsigned, std::vector<std::complex<float>>>;

std::vector<std::complex<float>> points_to_analyse(const order_or_points& given)
{
    return given.index() == 0 ? qam_points(std::get<0>(given)) : std::get<1>(given);
}

determinant_report interruptible_search(const code& code,
                                        const order_or_points& constellation,
                                        std::uint64_t max_differences)
{
    const py::gil_scoped_release unlocked;
    return min_determinant(code, points_to_analyse(constellation), max_differences, [] {
        const py::gil_scoped_acquire locked;
        if (PyErr_CheckSignals() != 0)
            throw py::error_already_set();
    });
}

void bind_analysis(py::module& m)
{
    record_class<search_report>(
        m, "search_report", "How a code is detected with one constellation.")
        .field("plan", &search_report::plan, "How its symbols are searched.")
        .field("has_slicers",
               &search_report::has_slicers,
               "False unless the points are BPSK, PAM or QAM.")
        .field("worst_case",
               &search_report::worst_case,
               "A formula in the number of points, M.")
        .field("worst_case_metrics",
               &search_report::worst_case_metrics,
               "The value of that formula.")
        .field("min_rx", &search_report::min_rx, "The fewest receive antennas.");
    m.def(
        "worst_case_search",
        [](const code& code, const order_or_points& constellation) {
            return worst_case_search(code, points_to_analyse(constellation));
        },
        py::arg("code"),
        py::arg("constellation"),
        "The plan and worst case with a square QAM of this order, or with these points.");

    using report = determinant_report;
    record_class<report>(m, "determinant_report", R"(The worst pair of codewords found.

D is their difference as transmitted, at unit power.)")
        .field("min_det", &report::min_det, "The least det(D^H D).")
        .field("diversity", &report::diversity, "The least rank of D.")
        .field("difference",
               &report::difference,
               "Attains both: 2K differences of symbols on the odd integers. "
               "Empty for points that are no grid.")
        .field("symbol_difference",
               &report::symbol_difference,
               "The same in K complex symbols, at unit power.")
        .field("examined", &report::examined, "Differences; D and -D are one.")
        .field("exhaustive",
               &report::exhaustive,
               "False if the limit ended the search: the figures are then upper "
               "bounds.");

    m.def("min_determinant",
          &interruptible_search,
          py::arg("code"),
          py::arg("qam_order"),
          py::arg("max_differences") = 0,
          R"(Searches a code's differences for the least determinant and rank.

qam_order may also be the points of any constellation.
max_differences is 0 for a limit that takes a few seconds, and at most 1000 times that.)");
    m.def(
        "peak_to_average",
        [](const code& code, const order_or_points& constellation) {
            return peak_to_average(code, points_to_analyse(constellation));
        },
        py::arg("code"),
        py::arg("qam_order"),
        "The worst antenna's peak power over its mean, single-carrier and unshaped. "
        "qam_order may also be the points of any constellation.");
}

const registration analysis_registration(layer::analysis, bind_analysis);

} // namespace
} // namespace gr::stbc::bindings
