// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cassert>
#include <cstddef>
#include <utility>

namespace gr::stbc {

//! Items that lie side by side, and their number: as much of C++20's std::span as we use.
template <class Item>
class span
{
public:
    constexpr span() = default;
    constexpr span(Item* items, std::size_t size) : d_items(items), d_size(size) {}
    //! From a vector, an array or another span, which this too copies rightly.
    template <class Range,
              class = decltype(std::declval<Item*&>() = std::declval<Range&>().data())>
    // NOLINTNEXTLINE(bugprone-forwarding-reference-overload)
    constexpr span(Range&& range) : d_items(range.data()), d_size(range.size())
    {
    }

    constexpr Item* data() const { return d_items; }
    constexpr std::size_t size() const { return d_size; }
    constexpr bool empty() const { return d_size == 0; }
    constexpr Item* begin() const { return d_items; }
    constexpr Item* end() const { return d_items + d_size; }
    constexpr Item& operator[](std::size_t index) const
    {
        assert(index < d_size);
        return d_items[index];
    }
    constexpr span subspan(std::size_t first, std::size_t count) const
    {
        assert(first + count <= d_size);
        return { d_items + first, count };
    }

private:
    Item* d_items = nullptr;
    std::size_t d_size = 0;
};

} // namespace gr::stbc
