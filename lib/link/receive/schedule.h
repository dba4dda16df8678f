// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/api.h>

#include <vector>

// Which pass through detector and decoder a frame gets next.
namespace gr::stbc::ofdm {

enum class pass_kind {
    none,          //!< the frame is given up
    linear,        //!< MMSE-PIC, with the decoder's priors if there are any
    refined,       //!< the same, after the channel is estimated again from those priors
    exact,         //!< exact ML LLRs, from the channel as first estimated
    hard_decisions //!< exact ML decisions, which are far quicker to find than LLRs
};

//! A pass whose packet failed its CRC-32.
struct failed_pass {
    pass_kind kind;
    float entropy; //!< of the decoder's feedback, in bits: 1 if it says nothing, and 0 if
                   //!< all
};

//! How the capacity of the channel, as first estimated, compares with the frame's rate.
enum class capacity_margin { none, slim, ample };

struct frame_progress {
    unsigned max_passes = 1;
    bool has_fec = true;
    std::vector<failed_pass> passes{};
    // These are known after the first pass.
    capacity_margin margin = capacity_margin::none;
    bool copies_differ =
        false; //!< the copies of some repeated bit were decided differently
    bool ldpc = false;
};

/*!
 * From 2 on, a larger max_passes delivers the frames that a smaller one does. It runs the
 * same linear passes and more, and puts a refinement off only if it has passes to spare.
 * An exact pass gives the same whenever it comes. With an ample margin, that is also the
 * one pass that a max_passes of 1 gives.
 */
STBC_API pass_kind next_pass(const frame_progress& progress);

} // namespace gr::stbc::ofdm
