// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/stbc/api.h>
#include <gnuradio/stbc/code.h>
#include <gnuradio/stbc/link_limits.h>
#include <gnuradio/stbc/ofdm_stats.h>

#include <cstddef>
#include <string>

namespace gr::stbc {

/*!
 * \brief MIMO-OFDM transmitter: packets in, one burst on every antenna out.
 *
 * Packets come as PDUs on the message port "pdus", or on the optional byte input with a
 * length tag on each packet's first byte. The byte input pushes back on its source, and
 * a packet may be longer than its buffer.
 *
 * Within a frame the total power is 1 per sample; nothing is sent between bursts. The
 * first sample of a burst carries, on every output, the length tag and the packet's own
 * metadata or tags (such as tx_time), except keys that start with "rx_".
 *
 * A packet that is empty or too long, or a message that is no PDU of bytes, is refused,
 * counted and logged. The setters are safe from any thread and hold from the next frame.
 */
class STBC_API ofdm_tx : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ofdm_tx>;

    static constexpr std::size_t max_packet_bytes = link_limits::max_packet_bytes;

    /*!
     * \param code any code of up to 16 antennas
     * \param qam_order 4, 16, 64 or 256
     * \param fec one of link_limits::fec_names
     * \param fft_len carriers: 64, 128, 256, 512 or 1024
     * \param cp_len samples of cyclic prefix, from 8 to fft_len / 4
     * \param padding zeros after each frame, counted in the burst's length
     * \param length_tag key of the length tag, on the input and the outputs
     * \param max_queue PDUs that may wait; later ones are dropped and counted
     * \param num_tx outputs; 0 for the code's number. A code with fewer antennas sends
     *        its payload on the first ones.
     * \param rolloff samples over which neighbouring OFDM symbols cross-fade, up to
     *        cp_len. It lowers the spectrum's skirts, uses up as much of the prefix, and
     *        makes a burst rolloff - 1 samples longer. 0 and 1 change nothing.
     * \throws std::invalid_argument naming the value and what is allowed
     */
    static sptr make(const code::sptr& code,
                     unsigned qam_order = 4,
                     const std::string& fec = "1/2",
                     unsigned fft_len = 64,
                     unsigned cp_len = 16,
                     unsigned padding = 0,
                     const std::string& length_tag = "packet_len",
                     unsigned max_queue = 65536,
                     unsigned num_tx = 0,
                     unsigned rolloff = 0);

    //! \throws std::invalid_argument if the code needs more antennas than there are
    virtual void set_code(const code::sptr& code) = 0;
    virtual void set_qam_order(unsigned qam_order) = 0;
    virtual void set_fec(const std::string& fec) = 0;

    virtual code::sptr get_code() const = 0;
    virtual unsigned qam_order() const = 0;
    virtual std::string fec() const = 0;

    //! Samples in the burst of a packet of this size, with the present settings.
    virtual std::size_t burst_length(std::size_t packet_bytes) const = 0;

    virtual ofdm_tx_stats stats() const = 0;
};

} // namespace gr::stbc
