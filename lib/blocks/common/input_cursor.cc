// SPDX-License-Identifier: GPL-3.0-or-later
#include "input_cursor.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

#include <algorithm>

namespace gr::stbc {

bool input_ended(const gr::block& block, std::size_t left)
{
    const gr::block_detail_sptr detail = block.detail();
    for (int i = 0; i < detail->ninputs(); i++) {
        const gr::buffer_reader_sptr input = detail->input(i);
        const gr::thread::scoped_lock lock(*input->mutex());
        if (input->done() && static_cast<std::size_t>(input->items_available()) <= left)
            return true;
    }
    return false;
}

void input_cursor::forecast(bool busy, gr_vector_int& required) const
{
    const int count =
        busy || input_ended(d_block, d_read) ? 0 : static_cast<int>(d_read) + 1;
    std::fill(required.begin(), required.end(), count);
}

void input_cursor::begin(const gr_vector_int& available,
                         const gr_vector_const_void_star& inputs)
{
    d_inputs = &inputs;
    const std::uint64_t first = inputs.empty() ? 0 : d_block.nitems_read(0);
    d_size = inputs.empty() ? 0 : *std::min_element(available.begin(), available.end());
    // GNU Radio can stop a block only between calls, and a buffer may be of any size.
    d_size = std::min<std::size_t>(d_size, 1U << 18);
    d_restarted = first != d_first || d_size < d_read;
    if (d_restarted)
        d_read = 0;
    d_first = first;
    d_ended = d_size == d_read && input_ended(d_block, d_read);
}

void input_cursor::consume()
{
    if (d_read <= 1)
        return;
    d_block.consume_each(static_cast<int>(d_read - 1));
    d_first += d_read - 1;
    d_read = 1;
}

const std::vector<gr::tag_t>& input_cursor::tags(std::size_t count)
{
    d_block.detail()->get_tags_in_range(
        d_tags, 0, offset(), offset() + count, d_block.unique_id());
    return d_tags;
}

} // namespace gr::stbc
