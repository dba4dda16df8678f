// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "pilot_tracker.h"
#include "stages.h"
#include "step_plan.h"

namespace gr::stbc::ofdm {

//! What a frame showed of the channel.
struct frame_measurements {
    double snr_db = 0;         //!< the mean over the receive antennas
    double carrier_offset = 0; //!< what synchronisation had left, in carriers
    double clock_offset_ppm = 0;
    double doppler = 0; //!< in carriers
    double gain_change_db = 0;
    double interference = 0;          //!< on a few carriers, over the signal's power
    double interference_offset = 0;   //!< in carriers
    std::vector<float> channel_power; //!< [tx][rx], for the samples as given
    std::vector<float> rx_snr;        //!< of each antenna, as a ratio
    std::vector<float> rx_offset;     //!< what each has beyond carrier_offset
};

/*!
 * \brief Brings a frame's cells into line with its first training, and reads the
 * trainings.
 *
 * Aligned cells have noise of variance 1, and are rid of the paths' common delay and of
 * what the carrier and clock offsets add from symbol to symbol. Each is aligned just
 * once.
 */
class STBC_API frame_aligner
{
public:
    explicit frame_aligner(frame_cells& cells);

    //! Aligns the first training, and reads it.
    void start(stage_set stages = {});

    //! Aligns all other steps against the training before them, and reads the trainings.
    //! \param drift as in a step_plan
    void align_to_trainings(span<const frame_step> steps, double drift);
    //! Or, for a channel that moves: aligns the next step, and reads it if it is a
    //! training. \param channel [band][tx][rx], with gains of variance \p error
    void align_next(const frame_step& step, const channel_rows& channel, float error);

    //! Those that bring each antenna's noise to 1.
    span<const float> antenna_gains() const { return d_gains; }
    //! The last training that was read, smoothed, as [band][port][rx].
    const channel_rows& reference() const { return d_reference; }
    //! The same with its noise.
    const channel_rows& raw() const { return d_raw; }
    //! The radians a carrier that were taken out of both, for the paths' common delay.
    double common_slope() const { return d_tracker.common_slope(); }
    const channel_smoother& smoother() const { return d_smoother; }
    noise_model& noise() { return d_noise; }

    //! Fills in all but doppler, gain_change_db and rx_offset.
    frame_measurements measure(unsigned num_tx) const;
    //! The reference in the scale of the samples as given, as [carrier][tx][rx].
    void frequency_response(unsigned num_tx, std::vector<sample>& response) const;

private:
    void read_training(std::size_t symbol);
    void
    track(std::size_t symbol, const channel_rows& channel, float error, bool training);
    void turn(std::size_t symbol);

    frame_cells& d_cells;
    const frame_layout& d_layout;
    channel_smoother d_smoother;
    noise_model d_noise;
    pilot_tracker d_tracker;
    stage_set d_stages;
    std::vector<float> d_gains;
    channel_rows d_raw;
    channel_rows d_reference;
    std::vector<pilot_tracker::pilot> d_pilots;
};

} // namespace gr::stbc::ofdm
