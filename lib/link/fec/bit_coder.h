// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec_codec.h"

#include <map>
#include <memory>

namespace gr::stbc::ofdm {

//! Larger LLRs are worth little more to the FEC decoder, so a detector may clip them
//! here.
inline constexpr float llr_limit = 8;

//! FEC, repetition to fill the grid, scrambling and interleaving, and their inverses.
class STBC_API bit_coder
{
public:
    //! Writes grid.size() bits, one to a byte, in the order of the codewords.
    void encode(const bit_format& format, const std::uint8_t* bytes, std::uint8_t* bits);

    //! Reads an LLR for each channel bit, positive for 1. NaN counts as 0.
    //! \param resume it is the frame of the last call, so the decoder keeps what it
    //! learnt
    void decode(const bit_format& format,
                const float* llrs,
                std::uint8_t* bytes,
                bit_order order = bit_order::codewords,
                bool resume = false);

    //! After decode(): whether the copies of some repeated bit had different LLRs.
    bool copies_differ() const;
    //! After decode(): the LLRs of the first so many coded bits, as they were received.
    void received_llrs(const bit_format& format, span<float> llrs);

    /*!
     * \brief After decode(): what the code says of each channel bit.
     *
     * \param priors gets extrinsic LLRs, in the order of rows
     * \returns their mean entropy in bits: 1 if they say nothing, and 0 if all
     */
    float feed_back(const bit_format& format, float* priors);

private:
    fec_codec& codec_of(const bit_format& format);

    std::map<fec_family, std::unique_ptr<fec_codec>> d_codecs;
    std::vector<std::uint8_t> d_coded;
    std::vector<soft_bit> d_copies; //!< of the coded bits, as received
    std::vector<soft_bit> d_sums;   //!< over each coded bit's copies
    std::vector<soft_bit> d_feedback;
    std::vector<soft_bit> d_channel_bits; //!< in the detector's order
};

} // namespace gr::stbc::ofdm
