// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/simd/rows.h"
#include "fec_codec.h"

#include <numeric>

namespace gr::stbc::ofdm {
namespace {

//! A step that visits all of a cycle. 3/8 is near the golden section, 0.382, whose
//! multiples lie most evenly on a circle.
std::size_t spreading_step(std::size_t cycle)
{
    std::size_t step = 3 * cycle / 8;
    while (std::gcd(step, cycle) != 1)
        step++;
    return step;
}

} // namespace

span<const std::int32_t> fec_codec::places(const bit_grid& grid, bit_order order)
{
    const bool rows = order == bit_order::rows;
    auto& [known_grid, table] = d_tables[rows ? 1 : 0];
    if (grid == known_grid)
        return table;
    known_grid = grid;
    table.resize(grid.size());

    const std::size_t width = grid.bits_per_codeword;
    const std::size_t depth = grid.blocks * width; // the bits on one carrier
    const std::size_t carrier_step = spreading_step(grid.carriers);
    const std::size_t depth_step = spreading_step(depth);
    const std::size_t block_stride = width * (rows ? row_lanes : grid.carriers);
    const std::size_t bit_stride = rows ? row_lanes : 1;
    for (std::size_t column = 0; column < grid.carriers; column++) {
        const std::size_t carrier = column * carrier_step % grid.carriers;
        const std::size_t first =
            rows ? carrier / band_data * depth * row_lanes + carrier % band_data
                 : carrier * width;
        std::size_t row = (depth - column * depth_step % depth) % depth;
        for (std::size_t block = 0; block < grid.blocks; block++) {
            for (std::size_t bit = 0; bit < width; bit++) {
                table[row * grid.carriers + column] =
                    first + block * block_stride + bit * bit_stride;
                row = row + 1 == depth ? 0 : row + 1;
            }
        }
    }
    return table;
}

} // namespace gr::stbc::ofdm
