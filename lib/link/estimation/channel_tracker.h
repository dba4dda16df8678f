// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel_smoother.h"
#include "kalman.h"

#include "core/common/span.h"

namespace gr::stbc::ofdm {

struct channel_prior {
    unsigned orders;
    order_spectrum power;    //!< of each order; above zero
    double doppler;          //!< radians a symbol; above zero
    double moving_share = 1; //!< as in channel_motion
};

//! Noisy coefficients of the channel, as [band][tx][rx].
struct channel_measurement {
    span<complex_row> coefficients;
    span<float> precisions; //!< 1 / their variance, for each tx; 0 where there are none
};

/*!
 * \brief A Kalman filter and smoother for the channel's coefficients in the band_basis.
 *
 * Each coefficient has a value and a rate, and swings as a noisy oscillator at the rms
 * Doppler frequency. With no Doppler shift it averages all measurements.
 * Powers are in units of the noise, and times in symbols.
 */
class STBC_API channel_tracker
{
public:
    channel_tracker(unsigned bands, unsigned num_rx) : d_bands(bands), d_num_rx(num_rx) {}

    //! Starts a frame of so many steps, none of them measured yet.
    //! \param alike all antennas will be measured with one precision, so that they can
    //! share their covariances and gains
    void start(const channel_prior& prior,
               unsigned num_tx,
               std::size_t steps,
               bool alike = false);
    unsigned orders() const { return d_prior.orders; }

    //! The steps go forward in order: predict(), any measurement, then correct().
    void predict(std::size_t step, double time);
    void correct(std::size_t step);
    //! Improves each step by those after it.
    void smooth();

    //! Where to put a step's measurement. It is kept for when the steps are run again.
    channel_measurement measurement(std::size_t step)
    {
        return { { d_rows.at(step, measured), d_rows.inner() },
                 { &d_precisions[step * d_num_tx], d_num_tx } };
    }
    //! The coefficients, as [band][tx][rx].
    span<const complex_row> value(std::size_t step) const
    {
        return { d_rows.at(step, values), d_rows.inner() };
    }
    //! The variance of the gain on one carrier that they give.
    float error(std::size_t step) const;

private:
    enum : unsigned { values, rates, measured, num_fields };

    kalman::covariance* covariances(std::size_t step, unsigned kind)
    {
        return &d_covariances[(step * d_kinds + kind) * orders()];
    }
    template <class Update>
    void update_states(std::size_t step, std::size_t other, unsigned kind, Update update);

    unsigned d_bands;
    unsigned d_num_rx;
    unsigned d_num_tx = 0;
    unsigned d_kinds = 0; //!< of antenna: 1 if they are alike, and else one for each
    channel_prior d_prior{};
    band_rows<complex_row> d_rows;                 //!< [step][field][band, tx, rx]
    std::vector<kalman::covariance> d_covariances; //!< [step][kind][order]
    std::vector<float> d_precisions;               //!< of the measurements, [step][tx]
    std::vector<double> d_times;
};

} // namespace gr::stbc::ofdm
