// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/simd/variants.h"
#include "fec_codec.h"
#include "ldpc_graph.h"

namespace gr::stbc::ofdm {

//! The finest steps at which the check rule's correction fits a table of 16 bytes.
inline constexpr float ldpc_steps_per_nat = 6;

//! Fills in those parity columns of a code block that the rows hold. They must be zero.
STBC_API void
add_ldpc_parity(const ldpc_shape& shape, span<const ldpc_row> rows, std::uint8_t* bits);

struct alignas(widest_vector) soft_vector {
    soft_bit lanes[widest_vector];
};

//! One code block, as the decoder has it. Its bits lie column after column, with a widest
//! vector to spare at the end.
struct ldpc_block {
    unsigned lifting;
    span<const ldpc_row> rows;
    unsigned columns;
    const soft_bit* inputs;
    // These last from pass to pass, and start as zeros.
    soft_bit* totals;      //!< each bit's held input, plus the messages to it
    soft_bit* held_inputs; //!< as much of the inputs as the totals have room for
    soft_vector* messages; //!< from the checks, in whole vectors for each edge
};

//! Iterates until every check holds, or the number of those that fail stops falling.
using ldpc_kernel = void(const ldpc_block& block);
const simd::variants<ldpc_kernel>& ldpc_kernels();

/*!
 * \brief 5G NR's LDPC code, with a soft-in, soft-out layered decoder.
 *
 * The coded bits are as many as the caller's span holds: the data first, and then ever
 * more parity. Each SIMD lane takes one of the Z checks of a row. The result does not
 * depend on the instruction set.
 */
class STBC_API ldpc_codec final : public fec_codec
{
public:
    explicit ldpc_codec(const std::string& instruction_set = {});

    void encode(fec_rate fec,
                span<const std::uint8_t> message,
                span<std::uint8_t> coded) override;
    void begin_frame(fec_rate fec, std::size_t bytes) override;
    void decode(span<const soft_bit> coded, span<std::uint8_t> message) override;
    void extrinsic(span<soft_bit> coded) override;

private:
    span<const ldpc_row> rows_for(std::size_t coded_bits) const;
    std::size_t block_stride() const;
    template <class Visit>
    void for_each_run(std::size_t coded_bits, Visit visit) const;

    ldpc_kernel* d_kernel;
    ldpc_shape d_shape;
    std::vector<ldpc_row> d_rows;
    std::vector<std::uint8_t> d_bits;
    std::vector<soft_bit> d_inputs;      //!< [block][column][bit]
    std::vector<soft_bit> d_held_inputs; //!< the same
    std::vector<soft_bit> d_totals;      //!< the same
    std::vector<soft_vector> d_messages; //!< [block][edge]; empty before the first pass
};

} // namespace gr::stbc::ofdm
