// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/api.h>

#include <cstdint>
#include <memory>
#include <string>

namespace gr::stbc {

/*!
 * \brief The link's soft-in, soft-out decoders: max-log BCJR for the 133, 171
 * convolutional code, and layered belief propagation for 5G NR's LDPC code.
 *
 * With detector::extrinsic_llrs(), it makes an iterative receiver of your own. LLRs are
 * positive for 1. On the way in they are rounded to quarters and held within +-10, or for
 * LDPC to sixths within +-8. NaN counts as 0. Each call stands alone, and one object
 * serves one thread.
 */
class STBC_API fec_decoder
{
public:
    using sptr = std::shared_ptr<fec_decoder>;

    /*!
     * \param bytes in a message, 1 to 2^20
     * \param fec any of link_limits::fec_names but "none"
     * \param instruction_set one of instruction_sets(); empty for the best
     * \throws std::invalid_argument naming the value and what is allowed
     */
    static sptr make(unsigned bytes,
                     const std::string& fec = "1/2",
                     const std::string& instruction_set = "");
    virtual ~fec_decoder() = default;

    virtual unsigned message_bytes() const = 0;
    virtual unsigned coded_bits() const = 0;

    //! \param extrinsic gets what the other bits say of each coded bit; null if not
    //! wanted
    virtual void decode(const float* llrs, std::uint8_t* message, float* extrinsic) = 0;

    //! The matching encoder. It writes coded_bits() bits, one to a byte.
    virtual void encode(const std::uint8_t* message, std::uint8_t* bits) = 0;
};

} // namespace gr::stbc
