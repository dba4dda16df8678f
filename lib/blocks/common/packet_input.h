// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "input_cursor.h"
#include "length_tags.h"
#include "link/frame/samples.h"

#include <algorithm>
#include <functional>

namespace gr::stbc {

//! The items of a packet that is too long are `skipped`, after its `bad_length`.
enum class packet_fault { bad_length, skipped, cut, untagged };

//! Gets the fault, the items that it cost, and a phrase that says what happened.
using packet_fault_handler =
    std::function<void(packet_fault, std::size_t items, const std::string& what)>;

//! Gathers tagged packets from a block's inputs, however long they are beside its
//! buffers.
template <class Item>
class packet_input : public input_cursor
{
public:
    //! \throws std::invalid_argument if the length tag is empty
    packet_input(gr::block& block,
                 unsigned num_inputs,
                 const std::string& length_tag,
                 std::size_t max_length,
                 packet_fault_handler on_fault)
        : input_cursor(block), d_length_key(checked_length_key(length_tag)),
          d_max_length(max_length), d_on_fault(std::move(on_fault)), d_items(num_inputs)
    {
    }

    void begin(const gr_vector_int& available,
               const gr_vector_const_void_star& inputs) override
    {
        input_cursor::begin(available, inputs);
        if (restarted())
            abandon("a packet was cut short by a restart");
        if (ended())
            abandon("a packet was cut short by the end of the input");
    }

    //! True when a packet is whole. It stays valid until the next call.
    bool next()
    {
        while (available() > 0) {
            start_packet_if_tagged();
            if (take(items_before_next_packet()))
                return true;
        }
        return false;
    }

    //! Part of a packet has come.
    bool under_way() const { return d_remaining > 0; }

    const ofdm::stream_set<Item>& packet() const { return d_items; }
    //! Those on the packet's first item, without the length tag.
    const std::vector<gr::tag_t>& packet_tags() const { return d_tags; }

private:
    void abandon(const char* what)
    {
        if (d_remaining > 0 && !d_refused)
            d_on_fault(packet_fault::cut, d_items.length(), what);
        d_remaining = 0;
    }

    void start_packet_if_tagged()
    {
        const auto& here = tags(1);
        const auto is_length = [&](const gr::tag_t& tag) {
            return tag.key == d_length_key;
        };
        if (std::none_of(here.begin(), here.end(), is_length))
            return;
        abandon("a packet was cut short by the next length tag");

        std::uint64_t too_long = 0;
        const auto reject = [&](const gr::tag_t& tag, const std::string& cause) {
            too_long = std::max(too_long, whole_number(tag.value).value_or(0));
            d_on_fault(packet_fault::bad_length, 0, cause);
        };
        const auto length =
            packet_length(here.begin(), here.end(), d_length_key, d_max_length, reject);
        d_refused = length == 0;
        d_remaining = d_refused ? too_long : length;
        d_items.resize(0);
        d_tags.clear();
        std::remove_copy_if(
            here.begin(), here.end(), std::back_inserter(d_tags), is_length);
    }

    std::size_t items_before_next_packet()
    {
        // Any size works. This one bounds the tags that one step has to fetch.
        constexpr std::size_t untagged_step = 1024;
        const std::size_t count = std::min<std::uint64_t>(
            available(), d_remaining > 0 ? d_remaining : untagged_step);
        for (const gr::tag_t& tag : tags(count))
            if (tag.key == d_length_key && tag.offset > offset())
                return tag.offset - offset();
        return count;
    }

    //! True if these items complete a packet.
    bool take(std::size_t count)
    {
        const bool wanted = d_remaining > 0 && !d_refused;
        if (wanted) {
            const std::size_t have = d_items.length();
            d_items.resize(have + count);
            for (unsigned i = 0; i < d_items.count(); i++)
                std::copy_n(items<Item>(i), count, d_items[i] + have);
        } else if (d_remaining > 0)
            d_on_fault(packet_fault::skipped, count, "a packet is too long");
        if (d_remaining > 0)
            d_remaining -= count;
        else
            d_on_fault(packet_fault::untagged,
                       count,
                       fmt::format("input lies outside any '{}' tag's packet",
                                   pmt::symbol_to_string(d_length_key)));
        advance(count);
        return wanted && d_remaining == 0;
    }

    pmt::pmt_t d_length_key;
    std::size_t d_max_length;
    packet_fault_handler d_on_fault;
    ofdm::stream_set<Item> d_items;
    std::vector<gr::tag_t> d_tags;
    std::uint64_t d_remaining = 0; //!< of the packet under way
    bool d_refused = false;        //!< that packet is only being skipped
};

} // namespace gr::stbc
