// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "pilots.h"

namespace gr::stbc::ofdm {

struct channel_motion {
    //! The rms Doppler spread times sqrt(2), in radians a symbol. For a Jakes spectrum
    //! that is the largest shift.
    double doppler = 0;
    //! The mean power of a pilot over the whole frame, in units of the noise.
    double power = 0;
    //! Of that power. It is under 1 where a strong path holds still beside weaker ones.
    double moving_share = 1;
};

/*!
 * \brief Measures how fast the channel moves, by how the pilots differ as the lag grows.
 *
 * Noise makes the same difference at every lag, and drops out. So do a carrier offset,
 * phase noise and a clock offset, since the phase of each lag product is left out. The
 * Doppler spectrum may have any shape.
 *
 * \param pilots in units of the noise
 */
STBC_API channel_motion measure_motion(const pilot_grid& pilots);

} // namespace gr::stbc::ofdm
