// SPDX-License-Identifier: GPL-3.0-or-later
#include "tagged_block.h"

#include <gnuradio/block_detail.h>

#include <algorithm>

namespace gr::stbc {

tagged_block::tagged_block(const std::string& length_key)
    : d_length_key(length_key.empty() ? nullptr : pmt::intern(length_key))
{
    set_tag_propagation_policy(TPP_DONT);
}

bool tagged_block::start()
{
    d_packet_left = 0;
    begin_stream();
    return true;
}

void tagged_block::forecast(int /*noutput_items*/, gr_vector_int& required)
{
    std::fill(required.begin(), required.end(), 1);
}

void tagged_block::begin_walk(std::size_t items)
{
    d_first_item = nitems_read(0);
    d_window = items;
    d_position = d_next_tag = 0;
    // They come ordered by offset.
    get_tags_in_range(d_tags, 0, d_first_item, d_first_item + items);
}

bool tagged_block::starts_packet(const gr::tag_t& tag) const
{
    return usable_length(tag, d_length_key, max_packet) != 0;
}

void tagged_block::take_length_tags()
{
    const gr::tag_t* const first = &d_tags[d_next_tag];
    std::size_t count = 0;
    while (is_here(d_next_tag + count))
        count++;
    const auto reject = [this](const gr::tag_t& tag, const std::string& cause) {
        d_bad_tags.raise(
            *d_logger, "dropped the length tag on item {}: {}", tag.offset, cause);
    };
    const auto taken =
        packet_length(first, first + count, d_length_key, max_packet, reject);
    if (taken == 0)
        return;
    if (d_packet_left != 0)
        d_bad_tags.raise(
            *d_logger,
            "the length tag on item {} cuts the packet before it short by {}",
            d_first_item + d_position,
            d_packet_left);
    d_packet_left = taken;
    begin_packet(taken);
}

void tagged_block::take_tags()
{
    if (!is_here(d_next_tag))
        return;
    take_length_tags();
    for (; is_here(d_next_tag); d_next_tag++)
        if (!is_length_tag(d_tags[d_next_tag]))
            take_tag(d_tags[d_next_tag]);
}

void tagged_block::skip_tags()
{
    while (is_here(d_next_tag))
        d_next_tag++;
}

std::size_t tagged_block::span() const
{
    const std::size_t end =
        d_next_tag < d_tags.size() ? d_tags[d_next_tag].offset - d_first_item : d_window;
    const std::size_t items = end - d_position;
    return d_packet_left == 0 ? items : std::min<std::uint64_t>(items, d_packet_left);
}

bool tagged_block::advance(std::size_t items)
{
    d_position += items;
    if (d_packet_left == 0)
        return false;
    d_packet_left -= items;
    return d_packet_left == 0;
}

void tagged_block::tag_output(unsigned port, std::uint64_t item, gr::tag_t tag)
{
    tag.offset = nitems_written(port) + item;
    add_item_tag(port, tag);
}

void tagged_block::tag_outputs(std::uint64_t item, const gr::tag_t& tag)
{
    for (int port = 0; port < detail()->noutputs(); port++)
        tag_output(port, item, tag);
}

gr::tag_t tagged_block::length_tag(std::uint64_t length) const
{
    return own_tag(d_length_key, pmt::from_long(static_cast<long>(length)));
}

std::size_t tagged_block::fewest(const gr_vector_int& items, unsigned inputs)
{
    return *std::min_element(items.begin(), items.begin() + inputs);
}

} // namespace gr::stbc
