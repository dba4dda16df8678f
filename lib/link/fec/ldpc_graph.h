// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/frame/ldpc_shape.h"

#include <vector>

namespace gr::stbc::ofdm {

//! Check z of a row takes bit (z + shift) mod Z of the column.
struct ldpc_edge {
    unsigned column;
    unsigned shift;
};

//! The edges of a row of the base graph, by rising column.
using ldpc_row = std::vector<ldpc_edge>;

inline constexpr unsigned ldpc_max_degree = 19;
inline constexpr unsigned ldpc_max_columns = 68;
inline constexpr unsigned ldpc_max_lifting = 384;

//! The parity checks of one code block.
STBC_API std::vector<ldpc_row> ldpc_rows(const ldpc_shape& shape);

} // namespace gr::stbc::ofdm
