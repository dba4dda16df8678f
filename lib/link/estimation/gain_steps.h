// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "pilots.h"

#include <gnuradio/stbc/link_limits.h>

namespace gr::stbc::ofdm {

//! What to multiply the cells of a symbol by: exp(j phase), and each antenna's gain.
struct symbol_correction {
    std::size_t symbol;
    float phase;
    std::array<float, link_limits::max_rx> gains;
};

//! What undoes the sudden changes of each antenna's gain, such as an AGC makes.
STBC_API std::vector<symbol_correction> find_gain_steps(const pilot_grid& pilots);

} // namespace gr::stbc::ofdm
