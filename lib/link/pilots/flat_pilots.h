// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <vector>

namespace gr::stbc {

//! Orthogonal training for a flat channel, and the least-squares estimate from it.
class flat_pilots
{
public:
    static constexpr unsigned max_tx = 64;
    static constexpr unsigned max_length = 1024;

    //! \throws std::invalid_argument unless 1 <= num_tx < length, within the limits
    flat_pilots(unsigned num_tx, unsigned length);

    unsigned num_tx() const { return d_num_tx; }
    unsigned length() const { return d_length; }

    //! What an antenna sends: length() samples, each of power 1 / Nt.
    const std::complex<float>* of(unsigned tx) const { return &d_pilots[tx * d_length]; }

    /*!
     * \param received shape (Nr, length)
     * \param channel gets the estimate, [tx][rx]
     * \returns an unbiased estimate of the noise variance, from what the fit leaves over
     */
    double estimate(const std::complex<float>* received,
                    unsigned num_rx,
                    std::complex<float>* channel) const;

private:
    unsigned d_num_tx;
    unsigned d_length;
    std::vector<std::complex<float>> d_pilots;
};

} // namespace gr::stbc
