// SPDX-License-Identifier: GPL-3.0-or-later
#include "registry.h"

#include <gnuradio/stbc/design.h>

namespace gr::stbc::bindings {
namespace {

auto search_for_code(const code::sptr& start,
                     const std::vector<std::tuple<unsigned, unsigned, double>>& points,
                     std::uint64_t seed,
                     double effort,
                     std::optional<double> max_papr_db,
                     unsigned threads,
                     const py::object& go_on)
{
    design_options options{ {}, seed, effort, max_papr_db, threads };
    for (const auto& [qam_order, num_rx, snr_db] : points)
        options.points.push_back({ qam_order, num_rx, snr_db });

    const py::gil_scoped_release unlocked;
    return design_code(start, options, [&](double done) {
        const py::gil_scoped_acquire locked;
        return go_on(done).cast<bool>();
    });
}

void check_settings(const code& start, double effort, std::optional<double> max_papr_db)
{
    design_options options;
    options.effort = effort;
    options.max_papr_db = max_papr_db;
    check_design(start, options);
}

void bind_design(py::module& m)
{
    m.def("_design_code",
          &search_for_code,
          py::arg("start"),
          py::arg("points"),
          py::arg("seed"),
          py::arg("effort"),
          py::arg("max_papr_db"),
          py::arg("threads"),
          py::arg("go_on"),
          "The search of stbc.design. Points are (QAM order, receive antennas, SNR).");
    m.def("_check_design",
          &check_settings,
          py::arg("start"),
          py::arg("effort"),
          py::arg("max_papr_db"),
          "Raises ValueError if _design_code would refuse these.");
}

const registration design_registration(layer::analysis, bind_design);

} // namespace
} // namespace gr::stbc::bindings
