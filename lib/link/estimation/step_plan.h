// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel_tracker.h"
#include "doppler.h"

// How a frame is cut into steps, each so short that the channel hardly moves within it.
namespace gr::stbc::ofdm {

struct frame_step {
    enum { training, header, payload } kind;
    std::size_t number; //!< among all steps
    std::size_t symbol; //!< its first
    std::size_t symbols;
    std::size_t index; //!< of a training, or of a payload's first block

    double time() const { return symbol + 0.5 * (symbols - 1.0); }
};

//! The payload: blocks of so many slots, from the code's antennas.
struct payload_shape {
    std::size_t blocks = 0;
    unsigned slots = 0;
    unsigned antennas = 0;

    //! Four symbols are enough to measure four antennas and the noise.
    std::size_t fewest_blocks() const { return divide_up(4, slots); }
};

struct step_plan {
    std::vector<frame_step> steps;
    //! The channel moves too fast for the trainings, so decisions must follow it.
    bool fast = false;
    //! Holding the channel for t symbols adds drift t^2 to the noise.
    double drift = 0;

    std::size_t symbols() const { return steps.back().symbol + steps.back().symbols; }
};

//! \param tolerated an error in the channel, over its power, that the mode hardly feels
STBC_API step_plan plan_steps(const frame_layout& layout,
                              const payload_shape& payload,
                              const channel_motion& motion,
                              double tolerated);

//! What the tracker should expect of the channel, by the trainings so far and the pilots.
channel_prior prior_for(const channel_smoother& trainings,
                        const channel_motion& motion,
                        const step_plan& plan);

} // namespace gr::stbc::ofdm
