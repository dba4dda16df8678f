// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/api.h>

#include <complex>
#include <vector>

namespace gr::stbc {

/*!
 * \brief The points of square QAM with unit power and Gray labels.
 *
 * The high half of an index's bits chooses the real part, the low half the imaginary.
 *
 * \throws std::invalid_argument unless the order is 4, 16, 64 or 256
 */
STBC_API std::vector<std::complex<float>> qam_points(unsigned order);

} // namespace gr::stbc
