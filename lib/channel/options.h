// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/channel_options.h>

// The limits of a channel's options, and the paths that they describe.
namespace gr::stbc::channel {

inline constexpr unsigned max_tx = 64;
inline constexpr unsigned max_rx = 16;
inline constexpr unsigned max_paths = 32;
//! Of an impulse response that is given.
inline constexpr unsigned max_taps = 1024;
//! Of a path or of an antenna, in samples.
inline constexpr double max_delay = 16384;

//! \returns the options
//! \throws std::invalid_argument naming the first value out of range
const channel_options&
checked(const channel_options& options, unsigned num_tx, unsigned num_rx);

struct path {
    double delay; //!< seconds
    double power; //!< linear; a profile's powers add up to 1
};

//! The paths that the options name or list.
//! \throws std::invalid_argument for an unknown profile, or both a name and a list
std::vector<path> delay_profile(const channel_options& options);

} // namespace gr::stbc::channel
