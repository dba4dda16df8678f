// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/api.h>

#include <cstddef>

namespace gr::stbc::ofdm {

//! How a message is cut into code blocks of 5G NR's LDPC code (3GPP TS 38.212).
struct STBC_API ldpc_shape {
    //! The first rows of a base graph, which every rate uses.
    static constexpr unsigned core_rows = 4;
    //! The first columns, whose bits are never sent.
    static constexpr unsigned punctured_columns = 2;

    ldpc_shape() = default;
    ldpc_shape(std::size_t message_bits, double rate);

    unsigned base_graph = 0;  //!< 1 or 2
    unsigned lifting = 0;     //!< Z, the bits in a column
    unsigned lifting_set = 0; //!< 0 to 7
    unsigned blocks = 0;
    unsigned data_bits = 0; //!< of one block, without its fillers

    unsigned data_columns() const { return base_graph == 1 ? 22 : 10; }
    unsigned rows() const { return base_graph == 1 ? 46 : 42; }
    unsigned fillers() const { return data_columns() * lifting - data_bits; }
    //! The bits of one block that can be sent.
    unsigned buffer_bits() const
    {
        return data_bits + (rows() - punctured_columns) * lifting;
    }
};

} // namespace gr::stbc::ofdm
