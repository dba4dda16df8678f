// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/stbc/api.h>
#include <gnuradio/stbc/code.h>
#include <gnuradio/stbc/ofdm_stats.h>
#include <gnuradio/stbc/tags.h>

namespace gr::stbc {

/*!
 * \brief First stage of ofdm_tx: packets in, the QAM symbols of their payloads out.
 *
 * It adds the CRC-32, FEC, scrambling and interleaving, and takes packets as ofdm_tx
 * does. Each goes out as whole codewords for encoder_cc, with the length tag, tags::frame
 * and the packet's own metadata on its first symbol.
 */
class STBC_API ofdm_packet_encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ofdm_packet_encoder>;

    //! The arguments are those of ofdm_tx::make().
    static sptr make(const code::sptr& code,
                     unsigned qam_order = 4,
                     const std::string& fec = "1/2",
                     unsigned fft_len = 64,
                     const std::string& length_tag = tags::packet_len,
                     unsigned max_queue = 65536);

    //! Safe from any thread; holds from the next packet.
    virtual void set_fec(const std::string& fec) = 0;
    virtual std::string fec() const = 0;

    virtual ofdm_tx_stats stats() const = 0;
};

} // namespace gr::stbc
