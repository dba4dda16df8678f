// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/stbc/api.h>
#include <gnuradio/stbc/code.h>
#include <gnuradio/stbc/ofdm_stats.h>
#include <gnuradio/stbc/tags.h>

namespace gr::stbc {

/*!
 * \brief Second stage of ofdm_rx: the frames of ofdm_sync_cc in, their codewords out.
 *
 * It estimates channel and noise from each training, and tracks phase and drift from the
 * pilots. The Nr outputs suit a decoder_cf of the same code and QAM order: tags::csi and
 * tags::noise_var follow each training, and tags::frame gains the measurements. Frames of
 * any other mode are dropped and counted as unsupported.
 */
class STBC_API ofdm_demodulator_cc : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ofdm_demodulator_cc>;

    //! \throws std::invalid_argument naming the value and what is allowed
    static sptr make(const code::sptr& code,
                     unsigned qam_order,
                     unsigned num_rx,
                     unsigned fft_len = 64,
                     unsigned cp_len = 16,
                     const std::string& length_tag = tags::packet_len);

    //! packets and bytes count the frames passed on.
    virtual ofdm_rx_stats stats() const = 0;
};

} // namespace gr::stbc
