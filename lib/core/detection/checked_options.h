// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/detector.h>

namespace gr::stbc {

//! The options as a detector would use them.
//! \throws std::invalid_argument naming the value and what is allowed
STBC_API detector_options checked_options(detector_options options);

} // namespace gr::stbc
