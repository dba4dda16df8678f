// SPDX-License-Identifier: GPL-3.0-or-later
//
// A code as it is used with one constellation.
#pragma once

#include "alphabet.h"
#include "weight_matrices.h"

namespace gr::stbc {

//! The weights of the alphabet's coordinates, over the size of its unit: axes() for each
//! complex symbol.
weight_matrices axis_weights(const code& code, const alphabet& symbols);

//! For a grid, the plan numbers the axis_weights(). Otherwise it numbers complex symbols,
//! and to slice one is to try each of its points.
detection_plan plan_for(const code& code, const alphabet& symbols);

//! The fewest receive antennas that tell all codewords apart. PAM may need fewer than
//! QAM.
unsigned fewest_receivers(const code& code, const alphabet& symbols);

//! The sliced and then the tried symbols of each group, and last the searched ones.
std::vector<unsigned> symbols_in(const detection_plan::part& part);

} // namespace gr::stbc
