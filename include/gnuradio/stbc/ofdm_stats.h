// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::stbc {

//! What a transmitter has counted since it was made.
struct ofdm_tx_stats {
    std::uint64_t frames = 0; //!< packets turned into frames
    std::uint64_t bytes = 0;  //!< in those packets
    //! Packets that were empty, too long or cut short, and messages that were no PDU.
    std::uint64_t refused = 0;
    std::uint64_t queue_drops = 0;    //!< PDUs that found the queue full
    std::uint64_t untagged_bytes = 0; //!< stream bytes outside any packet, dropped
    std::uint64_t queued = 0;         //!< PDUs waiting now
};

/*!
 * \brief What a receiver has counted since it was made.
 *
 * Each frame seen ends in exactly one of the five counters that follow frames_seen. A
 * stage block fills only the counters of its own steps.
 */
struct ofdm_rx_stats {
    std::uint64_t frames_seen = 0;     //!< preambles found, with training behind them
    std::uint64_t header_failures = 0; //!< the header failed its check
    //! The header named a version, code or length that this receiver cannot take.
    std::uint64_t unsupported = 0;
    //! Cut short by lost samples, by another frame or by the end of the input, or
    //! abandoned.
    std::uint64_t frames_cut = 0;
    std::uint64_t crc_failures = 0; //!< the payload failed its CRC-32
    std::uint64_t packets = 0;      //!< delivered

    std::uint64_t bytes = 0;       //!< in the packets delivered
    std::uint64_t time_jumps = 0;  //!< rx_time tags that showed a break in the samples
    std::uint64_t bad_tags = 0;    //!< tags of the wrong type or value, ignored
    std::uint64_t budget_hits = 0; //!< codewords whose search max_nodes cut short
    //! Of the packets, those that a reader of "pdus" missed because it had stopped
    //! reading.
    std::uint64_t pdu_drops = 0;
    std::uint64_t monitor_drops = 0; //!< messages that a slow reader of "symbols" missed
    //! Of frames_cut, those that came whole, but whose decoding a stop or an error ended.
    std::uint64_t frames_abandoned = 0;
};

//! What a receiver hears beside its frames, to tell why it finds none.
struct ofdm_rx_survey {
    //! Clear preambles with no training of ours behind them. The causes are a carrier
    //! offset beyond the search, another fft_len or cp_len, or another system such as
    //! Wi-Fi.
    std::uint64_t stray_preambles = 0;
    //! Narrow-band interference in the latest samples, over the rest of them; -100 for
    //! none.
    double interference_db = -100;
    double interference_offset = 0; //!< Hz from the centre
    //! While the receiver reads no header, it looks for frames that were sent with other
    //! settings than its own. These are theirs, or 0. num_tx is rounded up to 4, 8 or 16.
    unsigned other_fft_len = 0;
    unsigned other_cp_len = 0;
    unsigned other_num_tx = 0;
};

} // namespace gr::stbc
