// SPDX-License-Identifier: GPL-3.0-or-later
// The master clock, and the rates and digital shifts that follow from it.
#include "radio.h"

#include <uhd/exception.hpp>

#include <numeric>

namespace virtual_usrp {
namespace {

//! An AD9361's data port, which its channels share.
constexpr double ad9361_max_clock = 61.44e6;

} // namespace

uhd::meta_range_t radio::rates() const
{
    const int cic = config.kind.max_cic;
    uhd::meta_range_t all;
    for (int n = cic != 0 ? 4 * cic : 512; n >= config.kind.min_divider; --n) {
        const int step = n <= std::max(cic, 1) ? 1 : cic == 0 || n <= 2 * cic ? 2 : 4;
        if (n % step == 0)
            all.emplace_back(clock.rate() / n);
    }
    return all;
}

void radio::set_rate(converter& dsp, double rate)
{
    dsp.wanted_rate = rate;
    choose_master_clock(std::max({ std::size_t{ 1 }, streaming[tx], streaming[rx] }));
    dsp.decimation = std::llround(clock.rate() / rates().clip(rate, true));
}

void radio::set_master_clock(double rate)
{
    check_master_clock(rate, std::max(streaming[tx], streaming[rx]));
    // The nearest that its synthesiser comes.
    rate = rate == 30.72e6 ? 30720000.024 : rate;
    if (!config.kind.has_ad9361 || std::abs(rate - clock.rate()) < 1)
        return;
    // The board's count goes on from where it is.
    boards.front().time_offset += clock.now();
    clock.set_rate(rate);
    boards.front().time_offset -= clock.now();
    d_last_reading = 0;
    const uhd::meta_range_t possible = rates();
    for (board_side& side : boards.front().sides) {
        for (converter& dsp : side.converters) {
            if (dsp.wanted_rate != 0)
                dsp.decimation =
                    std::llround(rate / possible.clip(dsp.wanted_rate, true));
            dsp.shift.before = dsp.shift.after = std::remainder(dsp.shift.after, rate);
        }
    }
}

void radio::choose_master_clock(std::size_t num_channels)
{
    if (!clock_is_automatic)
        return;
    const double limit = ad9361_max_clock / static_cast<double>(num_channels);
    std::int64_t common = 1;
    for (const board_side& side : boards.front().sides) {
        for (const converter& dsp : side.converters) {
            if (dsp.wanted_rate > limit)
                throw uhd::value_error("the rate exceeds the maximum tick rate");
            common = std::lcm(common, std::max(std::llround(dsp.wanted_rate), 1LL));
        }
    }
    const auto base = static_cast<double>(common);
    if (common == 1 || base > limit)
        return;
    const double factor = std::exp2(std::floor(std::log2(limit / base)));
    set_master_clock(factor == 2 ? base : factor * base);
}

void radio::check_master_clock(double rate, std::size_t num_channels) const
{
    const auto sharing = static_cast<double>(std::max<std::size_t>(num_channels, 1));
    if (config.kind.has_ad9361 && rate * sharing > ad9361_max_clock + 1)
        throw uhd::value_error("the master clock is too fast for so many channels");
}

} // namespace virtual_usrp
