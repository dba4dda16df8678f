// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "conditioning.h"
#include "symbol_reader.h"

namespace gr::stbc::ofdm {

//! Power against delay, modulo fft_len samples, summed over pairs of port and antenna.
struct delay_profile {
    span<const float> power;

    int size() const { return static_cast<int>(power.size()); }
    float operator[](int delay) const { return power[delay & (size() - 1)]; }
};

//! Measures the power delay profile of a frame's first training.
class delay_profiler
{
public:
    delay_profiler(const frame_layout& layout, unsigned num_rx);

    //! \param phase_only gives every carrier one weight, as in the phase transform (PHAT)
    void measure(const antenna_streams& frame, antenna_set antennas, bool phase_only);

    //! Of one of those antennas, and of them all. Valid until the next measurement.
    delay_profile of(unsigned rx) const
    {
        return { { &d_sums[rx * d_power.size()], d_power.size() } };
    }
    delay_profile sum() const { return of(d_reader.num_rx()); }

private:
    symbol_reader d_reader;
    gr::fft::fft_complex_rev d_fft;
    std::vector<real_row> d_taper; //!< [band]
    channel_rows d_channel;
    volk::vector<float> d_power;
    volk::vector<float> d_sums; //!< [rx][delay], and then their sum
};

//! The stretch of fft_len / 4 delays that holds the most power.
struct delay_cluster {
    double share = 0; //!< of all the power
    int centre = 0;   //!< in samples, within +-fft_len / 2
};
delay_cluster find_cluster(delay_profile profile);

//! The share of the power that lies within \p reach samples of a delay.
double share_near(delay_profile profile, int delay, int reach);

//! Moves the start to where the least power lies outside the prefix. Within that, paths
//! sit early, since those too weak to see mostly come late.
//! \param pairs of port and antenna in the profile, which was measured with \p sync
sync_estimate
place_window(delay_profile profile, int prefix, unsigned pairs, sync_estimate sync);

} // namespace gr::stbc::ofdm
