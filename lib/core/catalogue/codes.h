// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "weight_list.h"

#include <cmath>

namespace gr::stbc::catalogue {

// The fast-group-decodable codes of Ismail, Fiorina and Sari, "A New Family of
// Low-Complexity Decodable STBCs for Four Transmit Antennas".
inline const double fgd_stretch = std::sqrt(3.0 / 5.0);
inline const double fgd_phase = std::atan(1.0 / 2.0);

//! The rate-1 code for two or more antennas: eq. (17) for four, Alamouti's for two.
weight_list fgd_rate1(unsigned num_tx, double stretch);

//! Two layers of eq. (17).
weight_list fgd_rate2(double stretch, double phase);

// Our own codes with the plans of the paper's three, from design_code().
weight_list fgd_rate1_tuned();
weight_list fgd_rate3_2_tuned();
weight_list fgd_rate2_tuned();

// The codes that the paper's are compared with.
inline constexpr double srinath_rajan_phase = pi / 4;
inline constexpr double multiplexed_ostbc_phase = 48.82 * pi / 180;

weight_list alamouti();
weight_list ostbc_rate3_4();

/*!
 * \brief Two layers of the rate-3/4 orthogonal code.
 *
 * It has the form, rate and complexity of the code of Sirianunpiboon et al., but it is
 * not their code: its unitary matrix and phase come from a search of our own, for QPSK.
 */
weight_list multiplexed_ostbc(double phase);

//! Jafarkhani's quasi-orthogonal code, with the second pair of symbols turned by 45
//! degrees.
weight_list qostbc();

//! Srinath and Rajan's rate-2 code. Its first four symbols are the CIOD.
weight_list srinath_rajan(double phase);

weight_list golden();

//! One slot, with one symbol on each antenna.
weight_list vblast(unsigned num_tx);

} // namespace gr::stbc::catalogue
