// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/simd/rows.h"
#include "fec_codec.h"
#include "soft_bit_kernels.h"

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

/*!
 * A plane's bits fill a matrix row by row, with a column for each carrier. The columns
 * are shuffled, and each is rotated. This calls visit(column, its carrier, its rotation).
 */
template <class Visit>
void for_each_column(const bit_grid& grid, Visit visit)
{
    const std::size_t carrier_step = spreading_step(grid.carriers),
                      step = spreading_step(grid.depth());
    for (std::size_t column = 0, carrier = 0, rotation = 0; column < grid.carriers;
         column++) {
        visit(column, carrier, rotation);
        carrier += carrier + carrier_step < grid.carriers ? carrier_step
                                                          : carrier_step - grid.carriers;
        rotation += rotation + step < grid.depth() ? step : step - grid.depth();
    }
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
    const std::size_t depth = grid.depth();
    const std::size_t block_stride = width * (rows ? row_lanes : grid.carriers);
    const std::size_t bit_stride = rows ? row_lanes : 1;
    std::int32_t* place = table.data();
    for_each_column(grid,
                    [&](std::size_t column, std::size_t carrier, std::size_t rotation) {
                        const std::size_t first =
                            rows ? carrier / band_data * grid.blocks * block_stride +
                                       carrier % band_data
                                 : carrier * width;
                        std::size_t row = (depth - rotation) % depth;
                        for (std::size_t block = 0; block < grid.blocks; block++) {
                            for (std::size_t bit = 0; bit < width; bit += grid.planes) {
                                place[row * grid.carriers + column] =
                                    first + block * block_stride + bit * bit_stride;
                                row = row + 1 == depth ? 0 : row + 1;
                            }
                        }
                    });
    const std::size_t plane = depth * grid.carriers;
    for (std::size_t i = plane; i < table.size(); i++)
        table[i] = table[i - plane] + bit_stride;
    return table;
}

// Between two transpositions whole columns can be copied, which is far quicker than
// moving each bit to its place.

void fec_codec::deinterleave(const bit_grid& grid,
                             bit_order order,
                             span<const soft_bit> channel,
                             span<soft_bit> sent)
{
    const std::size_t depth = grid.depth();
    if (order != bit_order::rows || depth < transposed_tile) {
        // A vector's gather is no faster.
        soft_bit* to = sent.data();
        const span<const std::int32_t> all = places(grid, order);
#pragma GCC unroll 8
        for (const std::int32_t place : all)
            *to++ = channel[place];
        return;
    }
    const std::size_t size = depth * grid.carriers, stride = grid.planes * row_lanes;
    d_columns.resize(2 * size);
    soft_bit *carriers = d_columns.data(), *columns = carriers + size;
    for (std::size_t plane = 0; plane < grid.planes; plane++) {
        for (std::size_t band = 0; band < grid.carriers / band_data; band++)
            transpose_soft_bits(&channel[band * depth * stride + plane * row_lanes],
                                stride,
                                depth,
                                band_data,
                                carriers + band * band_data * depth,
                                depth);
        for_each_column(
            grid, [=](std::size_t column, std::size_t carrier, std::size_t rotation) {
                const soft_bit* from = carriers + carrier * depth;
                std::rotate_copy(
                    from, from + rotation, from + depth, columns + column * depth);
            });
        transpose_soft_bits(
            columns, depth, grid.carriers, depth, &sent[plane * size], grid.carriers);
    }
}

void fec_codec::interleave(const bit_grid& grid,
                           span<const soft_bit> sent,
                           span<soft_bit> channel)
{
    const std::size_t depth = grid.depth();
    if (depth < transposed_tile) {
        const soft_bit* from = sent.data();
        for (const std::int32_t place : places(grid, bit_order::rows))
            channel[place] = *from++;
        return;
    }
    const std::size_t size = depth * grid.carriers, stride = grid.planes * row_lanes;
    d_columns.resize(2 * size);
    soft_bit *carriers = d_columns.data(), *columns = carriers + size;
    for (std::size_t plane = 0; plane < grid.planes; plane++) {
        transpose_soft_bits(
            &sent[plane * size], grid.carriers, depth, grid.carriers, columns, depth);
        for_each_column(
            grid, [=](std::size_t column, std::size_t carrier, std::size_t rotation) {
                const soft_bit* from = columns + column * depth;
                std::rotate_copy(from,
                                 from + depth - rotation,
                                 from + depth,
                                 carriers + carrier * depth);
            });
        for (std::size_t band = 0; band < grid.carriers / band_data; band++)
            transpose_soft_bits(carriers + band * band_data * depth,
                                depth,
                                band_data,
                                depth,
                                &channel[band * depth * stride + plane * row_lanes],
                                stride);
    }
}

} // namespace gr::stbc::ofdm
