// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame_aligner.h"

namespace gr::stbc::ofdm {

/*!
 * \brief Measures each transmit antenna's mean delay from a frame's first training.
 *
 * A delay turns the channel from one carrier to the next, which gives it cheaply, but
 * only modulo fft_len. If an antenna may lie outside the prefix, each one's power delay
 * profile is therefore pieced together from several FFT windows.
 */
class tx_delay_meter
{
public:
    tx_delay_meter(const frame_layout& layout, unsigned num_rx);

    //! \param aligner has read the first training of \p frame, and no other
    //! \returns samples after the earliest antenna; 0 for one that is not heard
    std::vector<float>
    measure(const antenna_streams& frame, const frame_aligner& aligner, unsigned num_tx);

private:
    struct arrival {
        float delay = 0; //!< in samples after the frame's start
        bool heard = false;
        float power = 0; //!< of a cell, in units of the noise
    };
    arrival
    by_phase_slope(const frame_aligner& aligner, unsigned tx, unsigned num_tx) const;
    void measure_profiles(const antenna_streams& frame,
                          span<const float> antenna_gains,
                          unsigned num_tx);
    arrival by_profile(unsigned tx);

    //! The windows lie half an fft_len apart, and each gives the delays nearest to it.
    static constexpr int windows = 5;
    int profile_len() const { return windows * d_layout.fft_len / 2; }
    int first_delay() const
    {
        return static_cast<int>(d_layout.cp_len / 2) - profile_len() / 2;
    }

    const frame_layout& d_layout;
    real_row d_adjacent{}; //!< 1 where the next lane holds the next frequency, or else 0
    frame_cells d_cells;
    channel_rows d_gains;
    gr::fft::fft_complex_rev d_fft;
    std::vector<float> d_profiles; //!< [tx][delay]
};

} // namespace gr::stbc::ofdm
