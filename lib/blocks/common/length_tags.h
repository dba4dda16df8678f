// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "tag_numbers.h"

#include <gnuradio/tags.h>

#include <stdexcept>

namespace gr::stbc {

inline gr::tag_t own_tag(const pmt::pmt_t& key, const pmt::pmt_t& value)
{
    gr::tag_t tag;
    tag.key = key;
    tag.value = value;
    return tag;
}

//! \throws std::invalid_argument if it is empty
inline pmt::pmt_t checked_length_key(const std::string& length_tag)
{
    if (length_tag.empty())
        throw std::invalid_argument("length_tag is empty; packets need a length tag");
    return pmt::intern(length_tag);
}

//! 0 unless this is a length tag whose value is an integer from 1 to \p most.
inline std::uint64_t
usable_length(const gr::tag_t& tag, const pmt::pmt_t& key, std::uint64_t most)
{
    const std::uint64_t length = tag.key == key ? whole_number(tag.value).value_or(0) : 0;
    return length <= most ? length : 0;
}

/*!
 * \brief The length of the packet that the tags of one item start, or 0 for none.
 *
 * The last usable length tag holds: those before it mark packets that have no items.
 * Blocks with several inputs repeat tags, so another that agrees is no fault. For each
 * of the rest, it calls reject(tag, cause).
 */
template <class Iterator, class Reject>
std::uint64_t packet_length(Iterator first,
                            Iterator last,
                            const pmt::pmt_t& key,
                            std::uint64_t most,
                            Reject reject)
{
    std::uint64_t length = 0;
    while (last != first) {
        const gr::tag_t& tag = *--last;
        const std::uint64_t own = usable_length(tag, key, most);
        if (tag.key == key && own == 0)
            reject(tag,
                   "a packet's length must be an integer from 1 to " +
                       std::to_string(most));
        else if (length == 0)
            length = own;
        else if (own != 0 && own != length)
            reject(tag, "a later tag on the same item gives another length");
    }
    return length;
}

} // namespace gr::stbc
