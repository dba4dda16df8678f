// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/frame/bit_format.h"

#include <vector>

namespace gr::stbc::ofdm {

//! How the channel bits of a grid lie in memory.
enum class bit_order {
    codewords, //!< [block][carrier][bit]
    rows       //!< [band][block][bit][lane of a row], as MMSE-PIC has them
};

//! The place of each coded bit among the channel bits. It keeps its last tables.
class interleaver
{
public:
    //! A place for each of grid.size() bits, valid until the next call.
    const std::vector<std::int32_t>& places(const bit_grid& grid, bit_order order);

private:
    std::array<std::pair<bit_grid, std::vector<std::int32_t>>, 2> d_tables; //!< by order
};

} // namespace gr::stbc::ofdm
