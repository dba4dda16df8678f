// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/stbc/api.h>
#include <gnuradio/stbc/code.h>
#include <gnuradio/stbc/ofdm_stats.h>
#include <gnuradio/stbc/tags.h>

namespace gr::stbc {

/*!
 * \brief Last stage of ofdm_tx: the Nt streams of encoder_cc in, bursts out.
 *
 * It adds preamble, training, header, pilots and prefixes. A packet needs the length tag
 * and the tags::frame of ofdm_packet_encoder on input 0; one that they do not describe is
 * refused and counted. Other tags on its first item go to the burst's first sample.
 */
class STBC_API ofdm_modulator_cc : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ofdm_modulator_cc>;

    //! The arguments are those of ofdm_tx::make().
    static sptr make(const code::sptr& code,
                     unsigned fft_len = 64,
                     unsigned cp_len = 16,
                     unsigned padding = 0,
                     const std::string& length_tag = tags::packet_len,
                     unsigned rolloff = 0);

    //! untagged_bytes counts input items outside any packet.
    virtual ofdm_tx_stats stats() const = 0;
};

} // namespace gr::stbc
