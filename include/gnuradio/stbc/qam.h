// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/digital/constellation.h>
#include <gnuradio/stbc/api.h>

namespace gr::stbc {

/*!
 * \brief Square QAM with unit power and Gray labels: qam_points() as a constellation.
 *
 * \throws std::invalid_argument unless the order is 4, 16, 64 or 256
 */
STBC_API gr::digital::constellation_sptr qam(unsigned order);

} // namespace gr::stbc
