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

struct gain_changes {
    //! What undoes them, for every symbol; empty if no gain moved.
    std::vector<symbol_correction> corrections;
    //! From the least gain to the greatest, at the antenna where that is furthest.
    float range_db = 0;
};

//! Follows each antenna's gain through the jumps and ramps that an AGC makes. A fade is
//! left alone: it does not move the noise, nor all transmit antennas' paths alike.
STBC_API gain_changes find_gain_changes(const pilot_grid& pilots, unsigned num_tx);

} // namespace gr::stbc::ofdm
