// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "demodulator.h"
#include "frame_finder.h"
#include "link/fec/packet_coder.h"
#include "schedule.h"

namespace gr::stbc::ofdm {

struct receiver_settings {
    unsigned iterations = 1;       //!< the most passes; 1 is a single pass of exact ML
    std::uint64_t max_nodes = 0;   //!< for exact ML, as in detector_options
    std::size_t max_equalised = 0; //!< how many of the first equalised symbols are wanted
    bool with_response = false;    //!< the channel's frequency response is wanted
    //! If set, it is asked now and then. Once it says true, the frame is abandoned.
    std::function<bool()> cancelled{};
    bool with_llrs = false; //!< those of a packet with no FEC are wanted
    stage_set stages{};
};

//! What came of a frame.
struct received_payload {
    std::vector<std::uint8_t> packet; //!< empty if it failed its CRC-32
    bool abandoned = false;           //!< it was cancelled before its end
    unsigned passes = 0;
    std::uint64_t budget_hits = 0;
    frame_measurements measurements;
    std::vector<float> llrs;
    std::vector<sample> equalised;
    std::vector<sample> response; //!< [carrier][tx][rx], for the frame's samples
};

//! From a whole frame to its packet, by iterative detection and decoding. The result does
//! not depend on the frames before.
class STBC_API payload_receiver
{
public:
    payload_receiver(const frame_layout& layout, unsigned num_rx);

    void receive(const found_frame& frame,
                 const receiver_settings& settings,
                 received_payload& result);

private:
    void receive_from_some(const found_frame& frame,
                           const receiver_settings& settings,
                           received_payload& result);
    span<const float> detect(const found_frame& frame,
                             const receiver_settings& settings,
                             const frame_progress& progress,
                             pass_kind kind);
    span<const float> detect_exactly(const found_frame& frame,
                                     const receiver_settings& settings,
                                     bool soft);
    capacity_margin margin_of(const found_frame& frame,
                              const receiver_settings& settings);

    demodulator d_demodulator;
    packet_coder d_coder;
    std::vector<float> d_llrs;
    std::vector<std::uint8_t> d_indices;
    //! For each number of antennas below all; made when it is first needed.
    std::array<std::unique_ptr<payload_receiver>, link_limits::max_rx> d_fewer;
};

} // namespace gr::stbc::ofdm
