// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <uhd/types/ranges.hpp>

#include <string>
#include <vector>

namespace virtual_usrp {

using strings = std::vector<std::string>;

//! What sets one kind of USRP apart, as read from the source of UHD 4.3.
struct profile {
    std::string model = "Virtual"; //!< as UHD names it
    std::size_t boards = 1;
    strings subdevs; //!< of each board; if empty, as many as the option `channels` says
    bool transmits = true;

    //! The first is the default. If there is only one, any other may be asked for too.
    std::vector<double> master_clocks{ 125e6 };
    //! A rate is the master clock over 1, 2 or 4 times a number up to this. If it is 0,
    //! over 1 or an even number up to 512.
    int max_cic = 0;
    int min_divider = 1;
    //! The clock follows the rates and the streamers until it is set, as on a B210.
    bool has_ad9361 = false;
    //! The time counts in steps of this many ticks, and a burst must start on one.
    int tick_step = 1;

    uhd::meta_range_t freqs{ 10e6, 6e9, 1e3 };
    double bandwidth = 40e6;
    bool lo_obeys_time = true;
    uhd::meta_range_t tx_gains{ 0, 60, 0.5 }, rx_gains{ 0, 60, 0.5 };
    //! Up to 500 MHz the receive gain ends here, whatever its range says.
    double low_band_rx_gain = 1000;

    strings clock_sources{ "internal", "external" };
    strings time_sources{ "internal", "external" };
    //! Choosing a reference, even the same external one, upsets the time and the LOs.
    bool reference_resets = false;
    //! Whether a 10 MHz reference and a PPS are plugged in.
    bool has_distributor = true;
};

//! \throws uhd::value_error if there is none of this name
profile profile_named(const std::string& name);

} // namespace virtual_usrp
