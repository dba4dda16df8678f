// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "options.h"
#include "scattering.h"

namespace gr::stbc::channel {

//! The gain of every path between every pair of antennas, at any time.
class fading
{
public:
    fading(unsigned num_tx, unsigned num_rx, const channel_options& options);

    //! Takes the Doppler shift, K factor, correlations and gains, from sample `now` on.
    void retune(const channel_options& options, std::uint64_t now);

    //! Makes sample `now` the new sample 0, and the start of a block.
    void restart(std::uint64_t now);

    //! The first sample after the block that holds `sample`.
    std::uint64_t block_end(std::uint64_t sample) const;

    //! The most by which a wave's phase turns in one sample, in radians.
    double speed() const { return 2 * M_PI * d_doppler; }

    /*!
     * \brief Gains of shape (paths, Nr, Nt), valid until the next call.
     *
     * \param ahead look this far past `sample`, as if its block went on
     */
    const std::vector<std::complex<float>>& gains(std::uint64_t sample,
                                                  std::uint64_t ahead = 0);

private:
    double travel(std::uint64_t sample) const;
    void take_response(std::uint64_t block);

    unsigned d_num_tx;
    unsigned d_num_rx;
    std::vector<path> d_paths;
    std::uint64_t d_block_len;
    std::uint64_t d_first_block = 0;
    std::vector<std::complex<float>> d_responses; // if given, in place of scattering
    scattering d_scattering;

    bool d_has_moved = false;
    double d_doppler = 0; // cycles per sample
    std::uint64_t d_anchor = 0;
    double d_travel_at_anchor = 0;

    float d_tx_correlation = 0;
    float d_rx_correlation = 0;
    std::vector<std::complex<float>> d_weights; // on the scattered part of each gain
    std::vector<std::complex<float>> d_direct;  // added to the first path
    std::vector<std::complex<float>> d_gains;
};

} // namespace gr::stbc::channel
