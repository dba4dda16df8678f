// SPDX-License-Identifier: GPL-3.0-or-later
#include "profile.h"

#include <uhd/exception.hpp>

namespace virtual_usrp {
namespace {

profile b210()
{
    profile device;
    device.model = "B210";
    device.subdevs = { "A:A", "A:B" };
    device.master_clocks = { 16e6 };
    device.max_cic = 128;
    device.has_ad9361 = true;
    device.freqs = { 50e6, 6e9, 1e3 };
    device.bandwidth = 56e6;
    device.lo_obeys_time = false;
    device.tx_gains = { 0, 89.75, 0.25 };
    device.rx_gains = { 0, 76, 1 };
    return device;
}

profile b200()
{
    profile device = b210();
    device.model = "B200";
    device.subdevs = { "A:A" };
    return device;
}

//! It has a B210's transceiver, but its clock stays as it was opened.
profile e320()
{
    profile device = b210();
    device.model = "e320";
    device.subdevs = { "A:0", "A:1" };
    device.max_cic = 255;
    device.has_ad9361 = false;
    device.bandwidth = 40e6;
    return device;
}

profile e310()
{
    profile device = e320();
    device.model = "e310_sg3";
    return device;
}

//! Two, with SBX daughterboards, joined by a MIMO cable and nothing else.
profile n210_pair()
{
    profile device;
    device.model = "N210r4";
    device.boards = 2;
    device.subdevs = { "A:0" };
    device.master_clocks = { 100e6 };
    device.max_cic = 128;
    device.min_divider = 4; // for Gigabit Ethernet
    device.freqs = { 400e6, 4.4e9, 1e3 };
    device.bandwidth = 40e6;
    device.tx_gains = device.rx_gains = { 0, 31.5, 0.5 };
    device.clock_sources = { "internal", "external", "mimo" };
    device.time_sources = { "none", "external", "_external_", "mimo" };
    device.has_distributor = false;
    return device;
}

//! With two UBX-160 daughterboards.
profile x310()
{
    profile device;
    device.model = "X310";
    device.subdevs = { "A:0", "B:0" };
    device.master_clocks = { 200e6, 184.32e6 };
    device.max_cic = 255;
    device.bandwidth = 160e6;
    device.tx_gains = device.rx_gains = { 0, 31.5, 0.5 };
    device.reference_resets = true;
    return device;
}

profile x310_twinrx()
{
    profile device = x310();
    device.subdevs = { "A:0", "A:1", "B:0", "B:1" };
    device.transmits = false;
    device.min_divider = 2;
    device.bandwidth = 80e6;
    device.rx_gains = { 0, 93, 1 };
    return device;
}

profile n310()
{
    profile device;
    device.model = "n310";
    device.subdevs = { "A:0", "A:1", "B:0", "B:1" };
    device.master_clocks = { 125e6, 122.88e6, 153.6e6 };
    device.max_cic = 255;
    device.freqs = { 1e6, 6e9, 1e3 };
    device.bandwidth = 100e6;
    device.lo_obeys_time = false;
    device.tx_gains = { 0, 65, 0.5 };
    device.rx_gains = { 0, 75, 0.5 };
    device.reference_resets = true;
    return device;
}

profile n320()
{
    profile device = n310();
    device.model = "n320";
    device.subdevs = { "A:0", "B:0" };
    device.master_clocks = { 245.76e6, 200e6, 250e6 };
    device.bandwidth = 250e6;
    device.lo_obeys_time = true;
    device.tx_gains = device.rx_gains = { 0, 60, 1 };
    return device;
}

//! With the FPGA image for 200 MHz.
profile x410()
{
    profile device;
    device.model = "x410";
    device.subdevs = { "A:0", "A:1", "B:0", "B:1" };
    device.master_clocks = { 245.76e6, 250e6 };
    device.max_cic = 255;
    device.tick_step = 2;
    device.freqs = { 1e6, 8e9, 1e3 };
    device.bandwidth = 400e6;
    device.lo_obeys_time = false;
    device.tx_gains = device.rx_gains = { 0, 60, 1 };
    device.low_band_rx_gain = 38;
    return device;
}

//! With the image X4_200 of UHD 4.8, and two of its many master clocks.
profile x440()
{
    profile device = x410();
    device.model = "x440";
    device.subdevs = { "A:0", "A:1", "A:2", "A:3", "B:0", "B:1", "B:2", "B:3" };
    device.master_clocks = { 245.76e6, 125e6 };
    device.freqs = { 30e6, 4e9, 1e3 };
    device.tx_gains = device.rx_gains = { 0, 0, 1 };
    return device;
}

} // namespace

profile profile_named(const std::string& name)
{
    if (name.empty())
        return {};
    for (const auto& [known, make] : { std::pair{ "b210", &b210 },
                                       { "b200", &b200 },
                                       { "e310", &e310 },
                                       { "e320", &e320 },
                                       { "n210", &n210_pair },
                                       { "x310", &x310 },
                                       { "twinrx", &x310_twinrx },
                                       { "n310", &n310 },
                                       { "n320", &n320 },
                                       { "x410", &x410 },
                                       { "x440", &x440 } })
        if (name == known)
            return make();
    throw uhd::value_error("there is no profile " + name);
}

} // namespace virtual_usrp
