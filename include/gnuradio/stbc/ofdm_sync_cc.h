// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/stbc/api.h>
#include <gnuradio/stbc/code.h>
#include <gnuradio/stbc/ofdm_stats.h>
#include <gnuradio/stbc/tags.h>

namespace gr::stbc {

/*!
 * \brief First stage of ofdm_rx: finds frames in Nr streams, and puts out only those.
 *
 * Each frame with a good header leaves whole, at unit level and without its carrier and
 * DC offsets. It starts a few samples early, so that every path lies within the prefix.
 * Its first sample carries the length tag and tags::frame. Input tags are read as by
 * ofdm_rx, and none is passed on.
 */
class STBC_API ofdm_sync_cc : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ofdm_sync_cc>;

    //! The arguments are those of ofdm_rx::make().
    static sptr make(unsigned num_rx,
                     unsigned num_tx = 4,
                     unsigned fft_len = 64,
                     unsigned cp_len = 16,
                     double samp_rate = 12.5e6,
                     const std::vector<code::sptr>& codes = {},
                     const std::string& length_tag = tags::packet_len);

    //! Safe from any thread.
    virtual void set_samp_rate(double samp_rate) = 0;

    //! packets and bytes count the frames passed on.
    virtual ofdm_rx_stats stats() const = 0;
};

} // namespace gr::stbc
