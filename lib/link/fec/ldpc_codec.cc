// SPDX-License-Identifier: GPL-3.0-or-later
#include "ldpc_codec.h"

#include "link/frame/samples.h"
#include "soft_bit_kernels.h"

namespace gr::stbc::ofdm {
namespace {

//! The code blocks take turns to send this many bits, so that each meets many carriers.
constexpr unsigned turn_bits = 48;
constexpr soft_bit filler_llr = -127;

//! sum[z] ^= column[(z + shift) mod size]
void add_shifted(const std::uint8_t* column,
                 std::size_t shift,
                 std::size_t size,
                 std::uint8_t* sum)
{
    const std::size_t wrap = size - shift;
    std::transform(sum, sum + wrap, column + shift, sum, std::bit_xor());
    std::transform(sum + wrap, sum + size, column, sum + wrap, std::bit_xor());
}

} // namespace

void add_ldpc_parity(const ldpc_shape& shape,
                     span<const ldpc_row> rows,
                     std::uint8_t* bits)
{
    const unsigned size = shape.lifting, first = shape.data_columns();
    const auto column = [=](unsigned index) { return bits + index * size; };

    // In the sum of the core rows, all parity cancels but one shift of its first column.
    std::array<std::uint8_t, ldpc_max_lifting> sum{};
    unsigned shift = 0;
    for (const ldpc_row& row : rows.subspan(0, ldpc_shape::core_rows)) {
        for (const ldpc_edge& edge : row) {
            if (edge.column < first)
                add_shifted(column(edge.column), edge.shift, size, sum.data());
            else if (edge.column == first)
                shift ^= edge.shift;
        }
    }
    add_shifted(sum.data(), (size - shift) % size, size, column(first));

    // Every row but the core's last then ends in one new column, which is not shifted.
    for (unsigned i = 0; i < rows.size(); i++)
        for (unsigned e = 0; i + 1 != ldpc_shape::core_rows && e + 1 < rows[i].size();
             e++)
            add_shifted(column(rows[i][e].column),
                        rows[i][e].shift,
                        size,
                        column(rows[i].back().column));
}

// Inputs end at 8 nats, so that one check can overrule a bit. The check rule is nearly
// exact, so its LLRs need no correction.
ldpc_codec::ldpc_codec(const std::string& instruction_set)
    : fec_codec({ ldpc_steps_per_nat, 48, 1 }),
      d_kernel(simd::variant_named(ldpc_kernels(), instruction_set).function)
{
}

void ldpc_codec::begin_frame(fec_rate fec, std::size_t bytes)
{
    const ldpc_shape shape(8 * bytes, scheme_of(fec).rate);
    if (shape.base_graph != d_shape.base_graph || shape.lifting != d_shape.lifting)
        d_rows = ldpc_rows(shape);
    d_shape = shape;
    d_messages.clear();
}

std::size_t ldpc_codec::block_stride() const
{
    return (d_shape.data_columns() + d_shape.rows()) * d_shape.lifting + widest_vector;
}

//! The rows whose own parity is sent, at least in part. The others say nothing.
span<const ldpc_row> ldpc_codec::rows_for(std::size_t coded_bits) const
{
    const std::size_t round = turn_bits * d_shape.blocks;
    const std::size_t longest = coded_bits / round * turn_bits +
                                std::min<std::size_t>(coded_bits % round, turn_bits);
    const std::size_t parity =
        longest + ldpc_shape::punctured_columns * d_shape.lifting - d_shape.data_bits;
    return { d_rows.data(),
             std::clamp<std::size_t>(divide_up(parity, d_shape.lifting),
                                     ldpc_shape::core_rows,
                                     d_rows.size()) };
}

//! Calls visit(first coded bit, its index among the blocks' bits, count) for runs of bits
//! that lie side by side in both.
template <class Visit>
void ldpc_codec::for_each_run(std::size_t coded_bits, Visit visit) const
{
    const std::size_t punctured = ldpc_shape::punctured_columns * d_shape.lifting;
    const std::size_t data = d_shape.data_bits - punctured;
    const std::size_t stride = block_stride(), fillers = d_shape.fillers();
    const std::size_t buffer = d_shape.buffer_bits();
    const std::size_t turn = d_shape.blocks == 1 ? buffer : turn_bits;
    assert(coded_bits <= buffer * d_shape.blocks);
    for (std::size_t sent = 0, first = 0; sent < coded_bits; first += turn) {
        for (std::size_t block = 0; block < d_shape.blocks; block++) {
            const std::size_t count =
                std::min({ turn, buffer - first, coded_bits - sent });
            const std::size_t before = std::min(count, data - std::min(data, first));
            const std::size_t index = block * stride + punctured + first;
            visit(sent, index, before);
            visit(sent + before, index + before + fillers, count - before);
            sent += count;
        }
    }
}

void ldpc_codec::encode(fec_rate fec,
                        span<const std::uint8_t> message,
                        span<std::uint8_t> coded)
{
    begin_frame(fec, message.size());
    d_bits.assign(d_shape.blocks * block_stride(), 0);
    for (std::size_t block = 0; block < d_shape.blocks; block++) {
        std::uint8_t* bits = &d_bits[block * block_stride()];
        const std::size_t first = block * d_shape.data_bits;
        const std::size_t end = std::min(first + d_shape.data_bits, 8 * message.size());
        for (std::size_t i = first; i < end; i++)
            bits[i - first] = bit_of(message.data(), i);
        add_ldpc_parity(d_shape, rows_for(coded.size()), bits);
    }
    for_each_run(coded.size(), [&](auto sent, auto index, auto count) {
        std::copy_n(d_bits.data() + index, count, coded.data() + sent);
    });
}

void ldpc_codec::decode(span<const soft_bit> coded, span<std::uint8_t> message)
{
    const span<const ldpc_row> rows = rows_for(coded.size());
    const std::size_t stride = block_stride(), data = d_shape.data_bits;
    std::size_t vectors = 0;
    for (const ldpc_row& row : rows)
        vectors += row.size() * divide_up(d_shape.lifting, widest_vector);
    if (d_messages.empty()) {
        d_messages.resize(d_shape.blocks * vectors);
        for (auto* llrs : { &d_inputs, &d_held_inputs, &d_totals })
            llrs->assign(d_shape.blocks * stride, 0);
        for (std::size_t block = 0; block < d_shape.blocks; block++)
            std::fill_n(&d_inputs[block * stride + data], d_shape.fillers(), filler_llr);
    }
    for_each_run(coded.size(), [&](auto sent, auto index, auto count) {
        std::copy_n(coded.data() + sent, count, d_inputs.data() + index);
    });

    d_bits.resize(d_shape.blocks * data);
    for (std::size_t block = 0; block < d_shape.blocks; block++) {
        soft_bit* totals = &d_totals[block * stride];
        d_kernel({ d_shape.lifting,
                   rows,
                   static_cast<unsigned>(d_shape.data_columns() + rows.size()),
                   &d_inputs[block * stride],
                   totals,
                   &d_held_inputs[block * stride],
                   &d_messages[block * vectors] });
        std::transform(totals, totals + data, &d_bits[block * data], [](soft_bit llr) {
            return llr >= 0;
        });
    }
    pack_bits(d_bits.data(), message.size(), message.data());
}

void ldpc_codec::extrinsic(span<soft_bit> coded)
{
    for_each_run(coded.size(), [&](auto sent, auto index, auto count) {
        const soft_bit* totals = d_totals.data() + index;
        std::transform(totals,
                       totals + count,
                       d_held_inputs.data() + index,
                       coded.data() + sent,
                       [](std::int16_t total, std::int16_t own) {
                           return std::clamp<std::int16_t>(total - own, -127, 127);
                       });
    });
}

} // namespace gr::stbc::ofdm
