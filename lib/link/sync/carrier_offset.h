// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "conditioning.h"
#include "link/frame/frame_layout.h"

namespace gr::stbc::ofdm {

//! The sum of \p count samples of \p a times the conjugates of those of \p b.
sample correlate(const sample* a, const sample* b, unsigned count);

/*!
 * \brief Refines the carrier offset, from a preamble that was extracted with it.
 *
 * This is the maximum-likelihood estimate for a periodic signal of unknown shape, so it
 * also works on what is left of a preamble whose start was lost. Each antenna counts by
 * its SNR. One that is plainly tuned otherwise gets an offset of its own.
 */
void refine_carrier_offset(const frame_layout& layout,
                           const antenna_streams& preamble,
                           sync_estimate& sync);

} // namespace gr::stbc::ofdm
