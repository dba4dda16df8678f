// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/common/span.h"
#include "link/frame/bit_format.h"

#include <memory>
#include <vector>

namespace gr::stbc::ofdm {

//! An LLR in whole steps, positive for 1.
using soft_bit = std::int8_t;

//! The widest vector of any instruction set, in bytes.
inline constexpr unsigned widest_vector = 64;

//! How the channel bits of a grid lie in memory.
enum class bit_order {
    codewords, //!< [block][carrier][bit]
    rows       //!< [band][block][bit][lane of a row], as MMSE-PIC has them
};

//! How a decoder takes and gives its LLRs.
struct llr_format {
    float steps_per_nat;
    soft_bit largest_input;
    float feedback_scale; //!< what its extrinsic LLRs are worth as a detector's priors
};

//! A family of FEC schemes. Coded bits lie one to a byte, in the order of sending.
class fec_codec
{
public:
    explicit fec_codec(llr_format llrs) : llrs(llrs) {}
    virtual ~fec_codec() = default;

    virtual void
    encode(fec_rate fec, span<const std::uint8_t> message, span<std::uint8_t> coded) = 0;
    //! Forgets all that decode() has learnt, and gets ready for a message of this size.
    virtual void begin_frame(fec_rate fec, std::size_t bytes) = 0;
    //! One pass over the frame. The LLRs must last until extrinsic().
    virtual void decode(span<const soft_bit> coded, span<std::uint8_t> message) = 0;
    //! After decode(): what all the other coded bits say of each, within +-127.
    virtual void extrinsic(span<soft_bit> coded) = 0;
    //! Where each coded bit, and then each repetition, lies among the channel bits.
    //! Valid until the next call.
    span<const std::int32_t> places(const bit_grid& grid, bit_order order);
    //! From the channel bits to the order of sending, by those places.
    void deinterleave(const bit_grid& grid,
                      bit_order order,
                      span<const soft_bit> channel,
                      span<soft_bit> sent);
    //! And back, to the order of rows.
    void
    interleave(const bit_grid& grid, span<const soft_bit> sent, span<soft_bit> channel);

    const llr_format llrs;

private:
    std::array<std::pair<bit_grid, std::vector<std::int32_t>>, 2> d_tables; //!< by order
    std::vector<soft_bit> d_columns; //!< of the interleaver
};

//! \param instruction_set empty for the best
STBC_API std::unique_ptr<fec_codec> make_codec(fec_family family,
                                               const std::string& instruction_set = {});

} // namespace gr::stbc::ofdm
