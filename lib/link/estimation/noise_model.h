// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/frame/band_rows.h"

namespace gr::stbc::ofdm {

//! In each band, the rows of so many symbols or transmit antennas. It owns nothing.
struct row_window {
    const channel_rows& rows;
    std::size_t first = 0;
    std::size_t count = rows.outer();

    const complex_row* at(unsigned band, std::size_t outer = 0) const
    {
        return rows.at(band, first + outer);
    }
};

inline float median_of(std::vector<float> values)
{
    std::nth_element(values.begin(), values.begin() + values.size() / 2, values.end());
    return values[values.size() / 2];
}

/*!
 * \brief The noise and interference on each carrier, and its covariance over the
 * antennas.
 *
 * Estimates from a few cells are noisy themselves, so the noise counts as white unless
 * the trainings plainly show otherwise. Whitening by the covariance then weights each
 * carrier by its own noise, and nulls an interferer where there is an antenna to spare
 * (interference rejection combining). The unit is each antenna's mean noise.
 */
class STBC_API noise_model
{
public:
    noise_model(const frame_layout& layout, unsigned num_rx);

    void clear();
    //! Takes in what a training has beside the channel. Both are [band][port][rx].
    void add(const channel_rows& raw, const channel_rows& smoothed);
    //! Call after add(). \param coloured else the noise counts as white, whatever it is
    void fit(bool coloured = true);
    //! Says that a carrier has at least this much noise, which the trainings did not
    //! show.
    void raise(unsigned carrier, float level);

    bool white() const { return d_white; }
    //! For estimation: 1 on a quiet carrier, and less in step with a louder one's noise.
    const real_row& weights(unsigned band) const { return d_weights[band]; }
    //! The rows as they are if the noise is white, and else whitened into \p spare.
    row_window whiten(row_window from, channel_rows& spare) const;
    //! The mean power of the noise beyond the quiet carriers', and the loudest carrier.
    std::pair<float, unsigned> interference() const;

private:
    sample covariance(unsigned carrier, unsigned a, unsigned b) const;
    float mean_coherence() const;
    void measure_levels();
    void set_whitener(unsigned carrier, bool measured);
    void set_level(unsigned carrier, float level);

    const frame_layout& d_layout;
    unsigned d_num_rx;
    unsigned d_count = 0;        //!< of the cells behind each sum
    channel_rows d_sums;         //!< of r_a conj(r_b), [band][a][b] for b <= a
    std::vector<float> d_scales; //!< that bring each antenna's mean to 1
    std::vector<float> d_levels; //!< of each carrier, as a mean over the antennas
    float d_quiet = 1;
    bool d_white = true;
    channel_rows d_whitener; //!< [band][a][b]: the covariance's Cholesky factor
    std::vector<real_row> d_weights;
};

} // namespace gr::stbc::ofdm
