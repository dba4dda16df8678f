// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "profile.h"

#include <uhd/types/device_addr.hpp>

#include <cstddef>
#include <cstdint>
#include <set>
#include <string>

namespace virtual_usrp {

//! The device arguments; see README.md.
struct options {
    //! \throws uhd::value_error
    explicit options(const uhd::device_addr_t& args);

    profile kind;
    std::string serial;
    std::size_t boards;
    std::size_t channels;     //!< of each board, in each direction
    double master_clock_rate; //!< at first
    bool has_small_usb_buffers;
    double ppm;     //!< error of the reference, as it shows in the carrier
    double loss_db; //!< from a transmitter to this receiver
    unsigned seed;
    //! In seconds.
    double skew, pps_early, ref_lock_time;

    //! Bursts, counted from 1.
    std::set<std::size_t> late_at, late_head_at, underflow_at, overflow_at;
    //! Streamers of either direction, counted from 1.
    std::set<std::size_t> no_streamer_at;
    std::int64_t overflow_samples;
    //! Antennas, counted from 0.
    std::set<std::size_t> dead_tx, dead_rx;
    bool no_ref, no_pps, no_lo_lock;
};

} // namespace virtual_usrp
