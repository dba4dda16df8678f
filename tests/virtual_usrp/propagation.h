// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air.h"

#include <random>
#include <vector>

namespace virtual_usrp {

//! Rayleigh fading on two paths one sample apart, drawn anew for each burst, and noise.
class propagation
{
public:
    explicit propagation(unsigned seed);

    //! Passes a packet to every receive antenna, \p cycles_per_sample too high.
    void carry(const air_packet& packet, std::size_t num_rx, double cycles_per_sample);
    //! The last packet at an antenna. Each pair of antennas has a mean power gain of 1.
    sample* heard(std::size_t antenna) { return d_heard[antenna].data(); }

    //! Up to packet_samples of unit power.
    const sample* noise();

private:
    sample gaussian(float power);

    std::mt19937 d_fading_random;
    std::mt19937 d_noise_random;
    std::vector<sample> d_noise;
    //! [rx][tx][path]
    std::array<std::array<std::array<sample, 2>, max_antennas>, max_antennas> d_gains{};
    std::array<sample, max_antennas> d_previous{};
    std::array<std::array<sample, packet_samples>, max_antennas> d_heard{};
    std::complex<double> d_carrier = 1;
};

} // namespace virtual_usrp
