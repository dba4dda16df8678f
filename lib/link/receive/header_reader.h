// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/estimation/frame_aligner.h"
#include "link/fec/bit_coder.h"

namespace gr::stbc::ofdm {

//! Reads the start of a frame, as extract_frame() gives it: head_len() samples.
class header_reader
{
public:
    header_reader(const frame_layout& layout, unsigned num_rx);

    header_bytes read(const antenna_streams& frame);

    //! Of the last frame read: the bits that a cell could carry from one port.
    float capacity();
    double snr_db() const { return d_aligner.measure(d_layout.ports).snr_db; }
    const frame_aligner& aligner() const { return d_aligner; }

private:
    const frame_layout& d_layout;
    frame_cells d_cells;
    frame_aligner d_aligner;
    bit_coder d_coder;
    channel_rows d_white_channel;
    channel_rows d_white_cells;
    std::vector<float> d_llrs;
    float d_noise = 1;
};

} // namespace gr::stbc::ofdm
