// SPDX-License-Identifier: GPL-3.0-or-later
#include "options.h"
#include "core/common/checks.h"

#include <boost/algorithm/string/case_conv.hpp>
#include <fmt/format.h>

#include <cmath>
#include <limits>
#include <map>
#include <stdexcept>

namespace gr::stbc::channel {
namespace {

void check_one_each(const char* name, std::size_t size, std::size_t due, const char* what)
{
    if (size != 0 && size != due)
        throw std::invalid_argument(
            fmt::format("{} has {} values; it must have none, or one for each {}: {}",
                        name,
                        size,
                        what,
                        due));
}

void check_gains(const char* name,
                 const std::vector<std::complex<float>>& gains,
                 std::size_t due,
                 const char* what)
{
    check_one_each(name, gains.size(), due, what);
    for (const auto gain : gains)
        if (!std::isfinite(gain.real()) || !std::isfinite(gain.imag()))
            throw std::invalid_argument(fmt::format("a value of {} is not finite", name));
}

void check_delays(const char* name, const std::vector<double>& delays, double samp_rate)
{
    const std::string value = fmt::format("a value of {} (seconds)", name);
    for (const double delay : delays)
        in_range(value, delay, 0, max_delay / samp_rate);
}

void check_responses(const channel_options& options, std::size_t antenna_pairs)
{
    const auto& gains = options.impulse_responses;
    const std::size_t taps =
        in_range("the number of taps in a response", options.response_taps, 1, max_taps);
    if (gains.size() % (taps * antenna_pairs) != 0)
        throw std::invalid_argument(
            fmt::format("impulse_responses has {} values; each response must have {}",
                        gains.size(),
                        taps * antenna_pairs));
    check_gains("impulse_responses", gains, gains.size(), "tap");
    check_one_each("path_delays", options.path_delays.size(), taps, "tap");
    if (gains.size() > taps * antenna_pairs && options.block_len == 0)
        throw std::invalid_argument("several impulse_responses need a block_len, after "
                                    "which the next one is used");
    for (const auto& [name, is_set] :
         { std::pair{ "doppler", options.doppler != 0 },
           std::pair{ "k_factor", options.k_factor != 0 },
           std::pair{ "line_of_sight", !options.line_of_sight.empty() },
           std::pair{ "tx_correlation", options.tx_correlation != 0 },
           std::pair{ "rx_correlation", options.rx_correlation != 0 },
           std::pair{ "path_powers_db", !options.path_powers_db.empty() } })
        if (is_set)
            throw std::invalid_argument(fmt::format(
                "impulse_responses are used as they are given, and take no {}", name));
}

struct listed_paths {
    std::vector<double> delays;
    std::vector<double> powers_db;
};

listed_paths named_paths(const std::string& name)
{
    // 3GPP TS 36.104, annex B, in nanoseconds.
    static const std::map<std::string, listed_paths> profiles = {
        { "flat", { { 0 }, { 0 } } },
        { "epa",
          { { 0, 30, 70, 90, 110, 190, 410 }, { 0, -1, -2, -3, -8, -17.2, -20.8 } } },
        { "eva",
          { { 0, 30, 150, 310, 370, 710, 1090, 1730, 2510 },
            { 0, -1.5, -1.4, -3.6, -0.6, -9.1, -7, -12, -16.9 } } },
        { "etu",
          { { 0, 50, 120, 200, 230, 500, 1600, 2300, 5000 },
            { -1, -1, -1, 0, 0, 0, -3, -5, -7 } } },
    };
    const auto found = profiles.find(boost::algorithm::to_lower_copy(name));
    if (found == profiles.end())
        throw std::invalid_argument("the profile is '" + name +
                                    "'; it must be flat, epa, eva or etu");
    listed_paths paths = found->second;
    for (double& delay : paths.delays)
        delay /= 1e9;
    return paths;
}

} // namespace

const channel_options&
checked(const channel_options& options, unsigned num_tx, unsigned num_rx)
{
    constexpr double endless = std::numeric_limits<double>::infinity();
    const double rate = options.samp_rate;

    in_range("num_tx", num_tx, 1, max_tx);
    in_range("num_rx", num_rx, 1, max_rx);
    in_range("snr_db", options.snr_db, -300, endless);
    in_range("samp_rate", rate, 1e-3, 1e12);
    in_range("block_len", static_cast<double>(options.block_len), 0, 1e18);
    in_range("doppler (Hz)", options.doppler, 0, rate / 10);
    in_range("k_factor", options.k_factor, 0, endless);
    in_range("tx_correlation", options.tx_correlation, 0, 1);
    in_range("rx_correlation", options.rx_correlation, 0, 1);
    in_range("freq_offset (Hz)", options.freq_offset, -rate / 2, rate / 2);
    in_range("clock_offset_ppm", options.clock_offset_ppm, -1000, 1000);
    in_range("phase_noise (Hz)", options.phase_noise, 0, rate / 10);

    check_gains("line_of_sight", options.line_of_sight, num_tx * num_rx, "antenna pair");
    check_gains("tx_gains", options.tx_gains, num_tx, "transmit antenna");
    check_gains("rx_gains", options.rx_gains, num_rx, "receive antenna");
    check_one_each("tx_delays", options.tx_delays.size(), num_tx, "transmit antenna");
    check_one_each("rx_delays", options.rx_delays.size(), num_rx, "receive antenna");
    check_delays("tx_delays", options.tx_delays, rate);
    check_delays("rx_delays", options.rx_delays, rate);

    const std::size_t paths = options.path_delays.size();
    if (options.impulse_responses.empty())
        in_range("the number of path_delays", paths, 0, max_paths);
    else
        check_responses(options, std::size_t{ num_tx } * num_rx);
    check_delays("path_delays", options.path_delays, rate);
    check_one_each(
        "path_powers_db", options.path_powers_db.size(), paths, "of path_delays");
    for (const double power : options.path_powers_db)
        in_range("a value of path_powers_db", power, -300, 300);
    return options;
}

std::vector<path> delay_profile(const channel_options& options)
{
    listed_paths listed = named_paths(options.profile);
    if (listed.delays.back() * options.samp_rate > max_delay)
        throw std::invalid_argument("samp_rate is too high for the profile '" +
                                    options.profile + "': its last path would be over " +
                                    std::to_string(std::lround(max_delay)) +
                                    " samples late");
    const bool has_responses = !options.impulse_responses.empty();
    if (has_responses || !options.path_delays.empty()) {
        if (listed.delays.size() > 1)
            throw std::invalid_argument(
                std::string(has_responses ? "both impulse_responses"
                                          : "both path_delays") +
                " and the profile '" + options.profile + "' are given; choose one");
        listed = { options.path_delays, options.path_powers_db };
        if (listed.delays.empty())
            for (unsigned tap = 0; tap < options.response_taps; tap++)
                listed.delays.push_back(tap / options.samp_rate);
        listed.powers_db.resize(listed.delays.size());
    }

    std::vector<path> paths;
    double total = 0;
    for (std::size_t i = 0; i < listed.delays.size(); i++) {
        paths.push_back({ listed.delays[i], std::pow(10, listed.powers_db[i] / 10) });
        total += paths.back().power;
    }
    for (path& each : paths)
        each.power /= total;
    return paths;
}

} // namespace gr::stbc::channel
