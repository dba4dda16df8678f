// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "pilots.h"

namespace gr::stbc::ofdm {

/*!
 * \brief Measures by how much each antenna's carrier offset differs from the best one's.
 *
 * The phase tracker follows one oscillator. A difference that is far too small for the
 * preamble to show would still turn an antenna right round within a frame.
 *
 * \returns radians a symbol for each antenna, which is 0 unless it is beyond doubt
 */
std::vector<double> measure_antenna_offsets(const pilot_grid& pilots);

} // namespace gr::stbc::ofdm
