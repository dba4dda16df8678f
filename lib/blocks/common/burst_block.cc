// SPDX-License-Identifier: GPL-3.0-or-later
#include "burst_block.h"

#include "length_tags.h"

#include <gnuradio/stbc/tags.h>

#include <algorithm>

namespace gr::stbc {

burst_block::burst_block(unsigned num_outputs, const std::string& length_tag)
    : d_burst(num_outputs), d_length_key(checked_length_key(length_tag))
{
    set_tag_propagation_policy(TPP_DONT);
}

void burst_block::tag(const pmt::pmt_t& key, const pmt::pmt_t& value, std::size_t offset)
{
    d_new_tags.emplace_back(own_tag(key, value)).offset = offset;
}

void burst_block::pass_on(const std::vector<gr::tag_t>& own_tags)
{
    for (const gr::tag_t& own : own_tags) {
        if (!pmt::is_symbol(own.key) || own.key == d_length_key)
            continue;
        const std::string key = pmt::symbol_to_string(own.key);
        if (key != tags::frame && key.rfind("rx_", 0) != 0)
            tag(own.key, own.value);
    }
}

void burst_block::send()
{
    d_length = d_burst.length();
    d_sent = 0;
    tag(d_length_key, pmt::from_long(static_cast<long>(d_length)));
    d_tags.swap(d_new_tags);
    d_new_tags.clear();
}

void burst_block::forecast(int /*room*/, gr_vector_int& required)
{
    input().forecast(busy(), required);
}

int burst_block::general_work(int room,
                              gr_vector_int& available,
                              gr_vector_const_void_star& inputs,
                              gr_vector_void_star& outputs)
{
    input().begin(available, inputs);
    // After a restart the buffers are new, so a burst that was under way starts again.
    if (nitems_written(0) != d_offset && busy())
        d_sent = 0;
    d_offset = nitems_written(0);

    std::size_t written = 0;
    do
        written += write_some(written, room - written, outputs);
    while (!busy() && next_packet());
    input().consume();
    return written == 0 && input().ended() ? WORK_DONE : static_cast<int>(written);
}

std::size_t
burst_block::write_some(std::size_t from, std::size_t room, gr_vector_void_star& outputs)
{
    const std::size_t count = std::min(room, d_length - d_sent);
    if (count == 0)
        return 0;
    for (unsigned i = 0; i < d_burst.count(); i++) {
        std::copy_n(
            d_burst[i] + d_sent, count, static_cast<gr_complex*>(outputs[i]) + from);
        for (const gr::tag_t& tag : d_tags) {
            if (tag.offset < d_sent || tag.offset >= d_sent + count)
                continue;
            gr::tag_t placed = tag;
            placed.offset += d_offset - d_sent;
            add_item_tag(i, placed);
        }
    }
    d_sent += count;
    d_offset += count;
    return count;
}

} // namespace gr::stbc
