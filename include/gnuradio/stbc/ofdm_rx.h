// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/stbc/api.h>
#include <gnuradio/stbc/code.h>
#include <gnuradio/stbc/ofdm_stats.h>

#include <cstdint>
#include <vector>

namespace gr::stbc {

/*!
 * \brief MIMO-OFDM receiver: one stream for each antenna in, PDUs out on "pdus".
 *
 * It follows the code, QAM order and FEC rate that each frame's header names, at any
 * input level. It iterates between a soft-input MMSE detector and the FEC decoder until
 * the packet passes its CRC-32. Only those that do come out. Their metadata:
 *
 * - snr_db: per receive antenna
 * - freq_offset in Hz at samp_rate, and carrier_offset, the same in carriers
 * - clock_offset_ppm: positive when the receiver's sample clock is the faster
 * - channel_power: f32vector [tx][rx], the power gain of each antenna pair
 * - tx_delays: f32vector, each transmit antenna's mean delay in seconds after the
 *   earliest; 0 for one that is not heard. A frame whose header cannot be used gives 4,
 *   8 or 16 values, in which the antennas repeat
 * - rx_snr_db, rx_freq_offset, rx_level: f32vectors, with each receive antenna's own
 * - gain_change_db: how far an antenna's gain moved within the frame; 0 if it held still
 * - num_tx, code, code_id, qam_order, fec, length, sequence: from the header
 * - passes: through detector and decoder, that the frame took
 * - doppler in Hz, and doppler_carriers, the same in carriers; 0 if too slow to measure
 * - echo_db: the power that arrives outside the prefix, over that inside
 * - interference_db, interference_offset: narrow-band interference over the rest of the
 *   input, -100 for none, and its distance from the centre in Hz
 * - level: the rms of the preamble's samples
 * - sample_offset: the input item at which the frame starts
 * - rx_time: the time of that item, if the source gave an rx_time tag
 *
 * Tags are read from input 0. An rx_time that does not follow from the one before is a
 * break in the samples: the frame it falls in is dropped and counted. Without an rx_rate
 * tag, the rate that it must follow is measured from the rx_time tags themselves.
 *
 * While "frames" is connected, every frame seen puts a PDU there, good or not. Its
 * metadata has what could be measured, and an outcome: delivered, crc_failure,
 * header_failure, unsupported or cut. The last three come with a reason, and a frame with
 * I and Q swapped with iq_swapped. Its vector is the channel, [used carrier][tx][rx], if
 * the payload was read.
 *
 * While "llrs" is connected, every frame with no FEC and a good header puts a PDU there,
 * whatever its CRC: the same metadata, and 8 exact LLRs for each byte, within +-8.
 * Positive means 1, and the most significant bit comes first. Its reader is waited for.
 *
 * While "symbols" is connected, every frame, good or not, puts a PDU of its first 1024
 * equalised symbols there, with the same metadata. A reader of either that is 256
 * messages behind misses the next ones, so a slow plot never holds up reception. The
 * block does wait for a reader of "pdus", unless that has taken none for 10 s. What a
 * reader misses is counted.
 *
 * When the flowgraph is stopped or locked, the frames in hand get a quarter of a second.
 * The rest are abandoned, as is a frame whose decoding throws. Their outcome is cut.
 */
class STBC_API ofdm_rx : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ofdm_rx>;

    static constexpr std::uint64_t default_max_nodes = 65536;
    static constexpr unsigned default_iterations = 10;
    static constexpr unsigned max_iterations = 64;

    /*!
     * \param num_rx inputs, 1 to 8
     * \param num_tx the transmitter's antennas, 1 to 16. Values up to 4 are
     *        interchangeable, as are 5 to 8 and 9 to 16.
     * \param fft_len as at the transmitter
     * \param cp_len as at the transmitter
     * \param samp_rate in Hz, for freq_offset and rx_time; an rx_rate tag replaces it
     * \param codes the user's own codes; the built-in ones are always known
     * \param max_nodes the budget of exact ML for each codeword; 0 for no limit
     * \param threads frames decoded side by side; 0 for one on each core. The output is
     *        the same for any number.
     * \param iterations the most passes through detector and decoder for one frame.
     *        1 gives a single pass of exact ML. Frames with no FEC always get exact ML.
     * \throws std::invalid_argument naming the value and what is allowed
     */
    static sptr make(unsigned num_rx,
                     unsigned num_tx = 4,
                     unsigned fft_len = 64,
                     unsigned cp_len = 16,
                     double samp_rate = 12.5e6,
                     const std::vector<code::sptr>& codes = {},
                     std::uint64_t max_nodes = default_max_nodes,
                     unsigned threads = 1,
                     unsigned iterations = default_iterations);

    //! The setters are safe from any thread.
    virtual void set_samp_rate(double samp_rate) = 0;
    virtual void set_max_nodes(std::uint64_t max_nodes) = 0;
    virtual void set_threads(unsigned threads) = 0;
    virtual void set_iterations(unsigned iterations) = 0;

    virtual ofdm_rx_stats stats() const = 0;
    virtual ofdm_rx_survey survey() const = 0;
};

} // namespace gr::stbc
