// SPDX-License-Identifier: GPL-3.0-or-later
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "link/fec/soft_bit_kernels.cc"
#include <hwy/foreach_target.h>

#include "core/simd/rows-inl.h"
#include "soft_bit_kernels.h"

HWY_BEFORE_NAMESPACE();
namespace gr::stbc::ofdm::HWY_NAMESPACE {

using namespace simd::HWY_NAMESPACE;

constexpr hn::Rebind<soft_bit, float_tag> narrow;

//! After the sum, the low byte of the float is the rounded value in two's complement.
HWY_INLINE auto rounded(vec llr, float scale, float limit)
{
    constexpr hn::RebindToUnsigned<float_tag> words;
    const vec steps =
        clamped(hn::IfThenZeroElse(hn::IsNaN(llr), llr) * all(scale), -limit, limit);
    return hn::BitCast(narrow,
                       hn::TruncateTo(hn::RebindToUnsigned<decltype(narrow)>(),
                                      hn::BitCast(words, steps + all(0x1.8p23F))));
}

void round_lanes(span<const float> from, float scale, float limit, soft_bit* to)
{
    std::size_t i = 0;
    for (; i + num_lanes <= from.size(); i += num_lanes)
        hn::StoreU(rounded(hn::LoadU(floats, &from[i]), scale, limit), narrow, to + i);
    for (; i < from.size(); i++)
        to[i] = hn::GetLane(rounded(all(from[i]), scale, limit));
}

void round_row_lanes(span<const float> from, float scale, float limit, soft_bit* to)
{
    for (std::size_t row = 0; row < from.size(); row += row_lanes)
#pragma GCC unroll 6
        for (std::size_t i = row; i < row + band_data; i += num_lanes)
            hn::StoreU(
                rounded(hn::LoadU(floats, &from[i]), scale, limit), narrow, to + i);
}

void expand_lanes(span<const soft_bit> from, float scale, float* to)
{
    for (std::size_t row = 0; row < from.size(); row += row_lanes)
        for (std::size_t i = row; i < row + band_data; i += num_lanes)
            hn::StoreU(
                hn::ConvertTo(floats, hn::PromoteTo(ints, hn::LoadU(narrow, &from[i]))) *
                    all(scale),
                floats,
                to + i);
}

void negate_lanes(span<soft_bit> llrs, const std::uint8_t* HWY_RESTRICT bits)
{
    for (soft_bit& llr : llrs) {
        llr = (llr ^ -*bits) + *bits;
        bits++;
    }
}

void transpose_lanes(const soft_bit* from,
                     std::size_t from_stride,
                     std::size_t rows,
                     std::size_t columns,
                     soft_bit* to,
                     std::size_t to_stride)
{
    constexpr hn::CappedTag<soft_bit, transposed_tile> bytes;
    constexpr unsigned size = hn::MaxLanes(bytes);
    // The last tile of either side overlaps the one before.
    for (std::size_t down = 0; down < rows; down += size) {
        for (std::size_t across = 0; across < columns; across += size) {
            const std::size_t row = HWY_MIN(down, rows - size),
                              column = HWY_MIN(across, columns - size);
            hn::Vec<decltype(bytes)> tile[2][size];
            for (unsigned i = 0; i < size; i++)
                tile[0][i] = hn::LoadU(bytes, from + (row + i) * from_stride + column);
#if HWY_TARGET != HWY_SCALAR
                // Four perfect shuffles transpose a tile of 16 by 16.
#pragma GCC unroll 4
            for (unsigned round = 0; round < 4; round++) {
                const auto* in = tile[round % 2];
                for (unsigned i = 0; i < size / 2; i++) {
                    tile[1 - round % 2][2 * i] =
                        hn::InterleaveLower(bytes, in[i], in[i + size / 2]);
                    tile[1 - round % 2][2 * i + 1] =
                        hn::InterleaveUpper(bytes, in[i], in[i + size / 2]);
                }
            }
#endif
            for (unsigned i = 0; i < size; i++)
                hn::StoreU(tile[0][i], bytes, to + (column + i) * to_stride + row);
        }
    }
}

} // namespace gr::stbc::ofdm::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::stbc::ofdm {

HWY_EXPORT(round_lanes);
HWY_EXPORT(round_row_lanes);
HWY_EXPORT(expand_lanes);
HWY_EXPORT(negate_lanes);
HWY_EXPORT(transpose_lanes);

void negate_soft_bits(span<soft_bit> llrs, const std::uint8_t* bits)
{
    HWY_DYNAMIC_DISPATCH(negate_lanes)(llrs, bits);
}

void expand_soft_rows(span<const soft_bit> from, float scale, float* to)
{
    HWY_DYNAMIC_DISPATCH(expand_lanes)(from, scale, to);
}

void round_soft_bits(span<const float> from, float scale, float limit, soft_bit* to)
{
    HWY_DYNAMIC_DISPATCH(round_lanes)(from, scale, limit, to);
}

void round_soft_rows(span<const float> from, float scale, float limit, soft_bit* to)
{
    HWY_DYNAMIC_DISPATCH(round_row_lanes)(from, scale, limit, to);
}

void transpose_soft_bits(const soft_bit* from,
                         std::size_t from_stride,
                         std::size_t rows,
                         std::size_t columns,
                         soft_bit* to,
                         std::size_t to_stride)
{
    HWY_DYNAMIC_DISPATCH(transpose_lanes)
    (from, from_stride, rows, columns, to, to_stride);
}

} // namespace gr::stbc::ofdm
#endif
