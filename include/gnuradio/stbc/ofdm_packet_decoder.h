// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/stbc/api.h>
#include <gnuradio/stbc/code.h>
#include <gnuradio/stbc/ofdm_stats.h>
#include <gnuradio/stbc/tags.h>

namespace gr::stbc {

/*!
 * \brief Last stage of ofdm_rx: the LLRs of decoder_cf in, PDUs out on "pdus".
 *
 * It undoes interleaving, scrambling and FEC, and delivers the packets that pass their
 * CRC-32, with tags::frame as their metadata. LLRs count up to +-8, so that is the best
 * llr_clip for the decoder before it.
 */
class STBC_API ofdm_packet_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ofdm_packet_decoder>;

    //! \throws std::invalid_argument naming the value and what is allowed
    static sptr make(const code::sptr& code,
                     unsigned fft_len = 64,
                     const std::string& length_tag = tags::packet_len);

    virtual ofdm_rx_stats stats() const = 0;
};

} // namespace gr::stbc
