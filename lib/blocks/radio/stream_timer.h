// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "burst_schedule.h"

namespace gr::stbc {

//! What burst_timer::make() gives for an empty length tag.
//! \param buffered the least size of each output's buffer, in samples
burst_timer::sptr make_stream_timer(unsigned num_channels,
                                    float gain,
                                    std::size_t padding,
                                    long buffered,
                                    std::optional<burst_schedule> schedule);

} // namespace gr::stbc
