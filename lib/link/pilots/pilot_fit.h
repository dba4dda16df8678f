// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/common/span.h"
#include "flat_pilots.h"
#include "link/sync/sample_kernels.h"

#include <array>

namespace gr::stbc {

using ofdm::sample;
using ofdm::two_pi;

//! A measurement. Its weight is one over its variance.
struct weighted {
    double value = 0;
    double weight = 0;
};

//! The normal equations of a least-squares fit for an error of timing, in symbols, and
//! one of frequency, in cycles per symbol. Those of several frames may be added.
struct offset_equations {
    double timing = 0, freq = 0; //!< the right-hand sides
    double timing_timing = 0, timing_freq = 0, freq_freq = 0;

    offset_equations& operator+=(const offset_equations& other);
    //! How much later the pilots are than they were sampled.
    weighted timing_error() const;
    //! How much higher they are than they were taken to be.
    weighted freq_error() const;
};

//! What one run of pilots shows.
struct pilot_match {
    double energy = 0;           //!< of the samples
    double residual = 0;         //!< the energy that no channel explains
    std::vector<sample> channel; //!< [rx][tx], with the phase at the middle of the pilots

    //! Of the energy, from 0 to 1: what lies in the span of the pilots.
    double share() const { return energy > 0 ? 1 - residual / energy : 0; }
};

//! The inner product of two channels, whose phase is the carrier's turn between them.
std::complex<double> channel_turn(span<const sample> before, span<const sample> after);

//! The parts of a sample that are safe to square and sum. Others count as 0.
inline constexpr ofdm::part_range usable_parts{ 1e-15F, 1e12F };

/*!
 * \brief Compares received symbols with the pilots, whatever the channel.
 *
 * The generalised likelihood ratio for an unknown channel and noise depends only on the
 * share of the energy that lies in the span of the pilots. The timing error is Mueller
 * and Mueller's, and the frequency error is the slope of the phase along the pilots.
 */
class pilot_fit
{
public:
    //! The fewest pilots with which one frame can stand out from noise.
    static unsigned least_pilots(unsigned num_tx) { return std::max(16U, 4 * num_tx); }

    pilot_fit(const flat_pilots& pilots, unsigned num_rx);

    //! \param symbols pilot_len on each antenna, \p stride apart
    //! \param freq the carrier offset to take out, in cycles per symbol
    //! \returns a match that is valid until the next call
    const pilot_match& match(const sample* symbols, std::ptrdiff_t stride, double freq);

    //! For the latest match. \param with_timing false if the timing is known
    offset_equations offsets(bool with_timing);

    //! -ln of the probability that noise or data on one antenna reaches this share. So it
    //! has a mean of 1 without pilots, and more antennas only make large values rarer.
    double evidence(double share) const
    {
        return d_evidence[static_cast<std::size_t>(std::clamp(share, 0.0, 1.0) *
                                                   (d_evidence.size() - 1))];
    }

    //! The log-likelihood ratio of two matches, by their shares, as for one antenna.
    double lead(double share, double over) const;

private:
    void fill_slopes();
    void fill_evidence();

    const unsigned d_num_tx, d_num_rx, d_length;
    //! The pilots; then how they change with timing and with frequency, less what lies in
    //! their span. Each is [tx][symbol].
    std::array<std::vector<sample>, 3> d_shapes;
    //! The inner products of the slopes, as in offset_equations. Each is [tx][tx].
    std::array<std::vector<sample>, 3> d_grams;
    std::array<float, 2048> d_evidence{};
    std::vector<sample> d_carrier; // the rotation for d_freq
    double d_freq = 0;
    std::vector<sample> d_symbols; // [rx][symbol], without the carrier offset
    pilot_match d_match;
};

} // namespace gr::stbc
