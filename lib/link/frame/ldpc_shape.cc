// SPDX-License-Identifier: GPL-3.0-or-later
#include "ldpc_shape.h"

#include "samples.h"

namespace gr::stbc::ofdm {

ldpc_shape::ldpc_shape(std::size_t message_bits, double rate)
{
    // Clause 7.2.2.
    base_graph = message_bits <= 292 || (message_bits <= 3824 && rate <= 0.67) ? 2 : 1;

    // Clause 5.2.2, without a CRC for each block.
    constexpr unsigned largest_lifting = 384;
    blocks = divide_up(message_bits, data_columns() * largest_lifting);
    data_bits = divide_up(message_bits, blocks);
    const unsigned filled_columns = message_bits > 640 || base_graph == 1 ? data_columns()
                                    : message_bits > 560                  ? 9
                                    : message_bits > 192                  ? 8
                                                                          : 6;

    // Table 5.3.2-1: each set is its smallest size, doubled again and again.
    lifting = largest_lifting + 1;
    for (unsigned set = 0; set < 8; set++) {
        unsigned size = set == 0 ? 2 : 2 * set + 1;
        while (size * filled_columns < data_bits)
            size *= 2;
        if (size < lifting) {
            lifting = size;
            lifting_set = set;
        }
    }
}

} // namespace gr::stbc::ofdm
