// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel_meter.h"
#include "frame_aligner.h"

namespace gr::stbc::ofdm {

//! Some blocks of the payload that share one channel, whitened and ready for a detector.
struct payload_view {
    std::size_t first_block;
    row_window channel;          //!< [band][tx][rx]
    row_window cells;            //!< [band][block, slot][rx]
    span<const float> precision; //!< [block]: 1 / the variance of the noise
};

/*!
 * \brief Joins the stages that estimate the channel and the noise throughout a frame.
 *
 * The caller owns the loop over the steps, since in a fast channel a detector lies within
 * it. After begin(), each step in order gets predict(), perhaps a measurement, and
 * correct(), and then comes smooth(). The trainings and the header are measured by
 * predict() itself.
 */
class STBC_API frame_estimator
{
public:
    frame_estimator(frame_layout layout, unsigned num_rx);
    const frame_layout& layout() const { return d_layout; }

    //! Takes a whole frame as extract_frame() gives it, and plans its steps.
    void begin(const antenna_streams& frame,
               const frame_header& header,
               const code& code,
               stage_set stages);
    const step_plan& plan() const { return d_plan; }
    void predict(const frame_step& step);
    void correct(const frame_step& step) { d_tracker.correct(step.number); }
    void smooth();

    //! A step of the payload, as now believed. It is valid until the next call.
    payload_view view(const frame_step& step);
    //! Measures a step of the payload. The caller gives the meter its soft symbols in
    //! between.
    channel_meter& start_measurement(const frame_step& step);
    void finish_measurement(const frame_step& step);
    //! The channel of the step that was last viewed or measured, as [band][tx][rx].
    const channel_rows& channel() const { return d_channel; }

    //! Estimates the channel again, after new measurements.
    void track_again();
    void correct_cells(const std::vector<symbol_correction>& corrections);
    //! As in noise_model::raise().
    void raise_noise(unsigned carrier, float level)
    {
        forget_precision();
        noise().raise(carrier, level);
    }

    frame_measurements measurements() const;
    const frame_aligner& aligner() const { return d_aligner; }

private:
    noise_model& noise() { return d_aligner.noise(); }
    void forget_precision() { d_precision.assign(d_payload.blocks, 0); }
    void read_cells(const antenna_streams& frame);
    void align_antennas();
    void load_channel(const frame_step& step);
    float expected_error(const frame_step& step) const;

    const frame_layout d_layout;
    frame_cells d_cells;
    frame_aligner d_aligner;
    channel_tracker d_tracker;
    channel_rows d_channel;
    channel_meter d_meter;

    // Of the frame in hand.
    frame_header d_header;
    payload_shape d_payload;
    stage_set d_stages;
    pilot_grid d_pilots;
    std::vector<double> d_antenna_offsets; //!< in radians a symbol
    float d_gain_change_db = 0;
    channel_motion d_motion;
    step_plan d_plan;

    channel_rows d_spare_channel;
    channel_rows d_spare_cells;
    std::vector<float> d_precision; //!< of each block, or 0 until it is next viewed
};

} // namespace gr::stbc::ofdm
