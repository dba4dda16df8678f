// SPDX-License-Identifier: GPL-3.0-or-later
#include "options.h"

#include <uhd/exception.hpp>

#include <algorithm>
#include <cctype>
#include <sstream>

namespace virtual_usrp {
namespace {

template <class T>
T number(const uhd::device_addr_t& args, const char* key, T usual, T lowest, T highest)
{
    if (!args.has_key(key))
        return usual;
    std::istringstream text(args[key]);
    T value{};
    if (text >> value && text.eof() && value >= lowest && value <= highest)
        return value;
    std::ostringstream problem;
    problem << key << " must be a number from " << lowest << " to " << highest;
    throw uhd::value_error(problem.str());
}

//! Reads "3:10:11".
std::set<std::size_t> numbers(const uhd::device_addr_t& args, const char* key)
{
    std::string list = args.get(key, "");
    std::replace(list.begin(), list.end(), ':', ' ');
    std::istringstream text(list);
    std::set<std::size_t> values;
    for (std::size_t value = 0; text >> value;)
        values.insert(value);
    if (!text.eof())
        throw uhd::value_error(std::string(key) + " must be a list such as 3:10");
    return values;
}

profile chosen_profile(const uhd::device_addr_t& args)
{
    const bool is_b210 =
        args.get("channels", "") == "2" && args.get("boards", "1") == "1";
    profile kind = profile_named(args.get("profile", is_b210 ? "b210" : ""));
    kind.boards = number<std::size_t>(
        args, "boards", args.has_key("addr1") ? 2 : kind.boards, 1, 2);
    if (kind.subdevs.empty()) {
        const auto count = number<std::size_t>(args, "channels", 4 / kind.boards, 1, 4);
        for (std::size_t i = 0; i < count; ++i)
            kind.subdevs.push_back("A:" + std::to_string(i));
    }
    return kind;
}

} // namespace

options::options(const uhd::device_addr_t& args)
    : kind(chosen_profile(args)), serial(args["serial"]), boards(kind.boards),
      channels(kind.subdevs.size()),
      master_clock_rate(
          number(args, "master_clock_rate", kind.master_clocks.front(), 1e6, 500e6)),
      has_small_usb_buffers(kind.has_ad9361 &&
                            std::min(number(args, "num_recv_frames", 16, 1, 4096),
                                     number(args, "num_send_frames", 16, 1, 4096)) <= 16),
      ppm(number(args, "ppm", 0.0, -1000.0, 1000.0)),
      loss_db(number(args, "loss", 42.0, 0.0, 200.0)),
      seed(number(args, "seed", 1U, 0U, ~0U)), skew(number(args, "skew", 0.0, 0.0, 1e-3)),
      pps_early(number(args, "pps_early", 0.0, 0.0, 1.0)),
      ref_lock_time(number(args, "ref_lock_time", 0.03, 0.0, 100.0)),
      late_at(numbers(args, "late_at")), late_head_at(numbers(args, "late_head_at")),
      underflow_at(numbers(args, "underflow_at")),
      overflow_at(numbers(args, "overflow_at")),
      no_streamer_at(numbers(args, "no_streamer_at")),
      overflow_samples(number(args, "overflow_samples", 500, 1, 100'000'000)),
      dead_tx(numbers(args, "dead_tx")), dead_rx(numbers(args, "dead_rx")),
      no_ref(number(args, "no_ref", kind.has_distributor ? 0 : 1, 0, 1) != 0),
      no_pps(number(args, "no_pps", kind.has_distributor ? 0 : 1, 0, 1) != 0),
      no_lo_lock(number(args, "no_lo_lock", 0, 0, 1) != 0)
{
    const auto is_plain = [](unsigned char c) { return std::isalnum(c) != 0; };
    if (serial.empty() || !std::all_of(serial.begin(), serial.end(), is_plain))
        throw uhd::value_error("serial must be letters and digits");
    const auto& clocks = kind.master_clocks;
    if (clocks.size() > 1 &&
        std::count(clocks.begin(), clocks.end(), master_clock_rate) == 0)
        throw uhd::value_error("this device has no such master_clock_rate");
}

} // namespace virtual_usrp
