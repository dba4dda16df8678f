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

} // namespace

options::options(const uhd::device_addr_t& args)
    : serial(args["serial"]), boards(number<std::size_t>(args, "boards", 1, 1, 2)),
      channels(number<std::size_t>(args, "channels", 4 / boards, 1, 4)),
      master_clock_rate(number(args, "master_clock_rate", 125e6, 1e6, 500e6)),
      ppm(number(args, "ppm", 0.0, -1000.0, 1000.0)),
      loss_db(number(args, "loss", 42.0, 0.0, 200.0)),
      seed(number(args, "seed", 1U, 0U, ~0U)), late_at(numbers(args, "late_at")),
      underflow_at(numbers(args, "underflow_at")),
      overflow_at(numbers(args, "overflow_at")),
      overflow_samples(number(args, "overflow_samples", 500, 1, 100'000'000)),
      dead_tx(numbers(args, "dead_tx")), dead_rx(numbers(args, "dead_rx")),
      no_ref(number(args, "no_ref", 0, 0, 1) != 0),
      no_pps(number(args, "no_pps", 0, 0, 1) != 0),
      no_lo_lock(number(args, "no_lo_lock", 0, 0, 1) != 0)
{
    const auto is_plain = [](unsigned char c) { return std::isalnum(c) != 0; };
    if (serial.empty() || !std::all_of(serial.begin(), serial.end(), is_plain))
        throw uhd::value_error("serial must be letters and digits");
}

} // namespace virtual_usrp
