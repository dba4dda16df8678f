// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/qam_points.h>

#include <cmath>

namespace gr::stbc::analysis {

//! One axis of unit-power square QAM: the odd integers up to +-top, times the scale.
struct pam_grid {
    explicit pam_grid(unsigned qam_order)
        : top(static_cast<int>(std::lround(std::sqrt(qam_points(qam_order).size()))) - 1),
          scale(std::sqrt(1.5 / (qam_order - 1)))
    {
    }

    int top;
    double scale;
};

} // namespace gr::stbc::analysis
