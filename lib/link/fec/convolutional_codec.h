// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/simd/variants.h"
#include "fec_codec.h"

namespace gr::stbc::ofdm {

// The 133, 171 (octal) code of constraint length 7, with the newest bit lowest.
inline constexpr unsigned polynomial_a = 0b1101101;
inline constexpr unsigned polynomial_b = 0b1001111;
inline constexpr unsigned tail_bits = 6;
inline constexpr unsigned num_states = 1U << tail_bits;

//! The two coded bits, A and B, for the last seven data bits with the newest lowest.
inline constexpr auto branch_outputs = [] {
    std::array<std::array<std::uint8_t, 2>, 2 * num_states> outputs{};
    for (unsigned bits = 0; bits < outputs.size(); bits++) {
        outputs[bits][0] = __builtin_parity(bits & polynomial_a);
        outputs[bits][1] = __builtin_parity(bits & polynomial_b);
    }
    return outputs;
}();

//! Arrays are [step of a window][A, B][window], with a spare window at either end.
struct trellis_windows {
    unsigned count = 0;
    unsigned length = 0; //!< steps; a multiple of 8
    unsigned run_in = 0; //!< steps; a multiple of 8, and at most the length
    unsigned stride = 0;
};

//! \param metrics room for a widest vector for each state and byte of a window, and one
//! more
using bcjr_kernel = void(const trellis_windows& shape,
                         const soft_bit* inputs,
                         soft_bit* extrinsic,
                         std::uint8_t* decisions,
                         std::uint8_t* metrics);
const simd::variants<bcjr_kernel>& bcjr_kernels();

/*!
 * \brief The convolutional code, with a soft-in, soft-out decoder: max-log BCJR.
 *
 * The trellis is cut into windows, one to each 8-bit SIMD lane, so no metric ever crosses
 * lanes. A window runs in over some steps of each neighbour. The cut does not depend on
 * the instruction set, so neither does the result. Its decisions are those of the Viterbi
 * algorithm, and cost less than a Viterbi decoder with the states across the lanes.
 */
class STBC_API convolutional_codec final : public fec_codec
{
public:
    explicit convolutional_codec(const std::string& instruction_set = {});

    void encode(fec_rate fec,
                span<const std::uint8_t> message,
                span<std::uint8_t> coded) override;
    void begin_frame(fec_rate fec, std::size_t bytes) override;
    void decode(span<const soft_bit> coded, span<std::uint8_t> message) override;
    void extrinsic(span<soft_bit> coded) override;

private:
    bool decode_if_codeword(const soft_bit* coded, std::uint8_t* bytes);
    void run(span<const soft_bit> coded);

    bcjr_kernel* d_kernel;
    std::size_t d_bytes = 0;
    fec_rate d_fec = fec_rate::none;
    trellis_windows d_shape;
    span<const soft_bit> d_skipped; //!< inputs that needed no run to be decoded
    std::vector<std::uint8_t> d_bits;
    std::vector<soft_bit> d_in_order; //!< every coded bit, as if none were punctured
    std::vector<soft_bit> d_inputs;
    std::vector<soft_bit> d_extrinsic;
    std::vector<std::uint8_t> d_decisions; //!< [byte of a window][window]
    std::vector<std::uint8_t> d_metrics;
};

} // namespace gr::stbc::ofdm
