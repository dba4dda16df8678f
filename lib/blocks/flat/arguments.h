// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <fmt/format.h>

#include <stdexcept>

// Checks for the arguments of the blocks' constructors.
namespace gr::stbc {

template <class Pointer>
const Pointer& not_null(const Pointer& pointer, const char* name)
{
    if (!pointer)
        throw std::invalid_argument(fmt::format("the {} is missing", name));
    return pointer;
}

inline unsigned from_one_to(unsigned most, unsigned value, const char* name)
{
    if (value < 1 || value > most)
        throw std::invalid_argument(
            fmt::format("{} is {}; it must be from 1 to {}", name, value, most));
    return value;
}

} // namespace gr::stbc
