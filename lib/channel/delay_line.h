// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "options.h"

#include <complex>
#include <limits>

namespace gr::stbc::channel {

//! Samples that an interpolator reads on each side of its position.
inline constexpr std::ptrdiff_t interpolator_reach = 12;

//! x(position) = sum over k of weights[k] x[first + k].
struct interpolator {
    std::ptrdiff_t first;
    std::vector<float> weights;
};

//! A Kaiser-windowed sinc, whose error is under -60 dB within +-0.41 of the sample rate.
//! A whole position needs one weight.
interpolator interpolator_at(double position);

/*!
 * \brief Where the paths of every antenna pair fall among the taps of a filter.
 *
 * Only taps that some path reaches exist, so a long echo costs no more than a short one.
 * They are ordered by receive antenna, then by transmit antenna.
 */
class delay_line
{
public:
    struct tap {
        unsigned tx;
        unsigned rx;
        std::ptrdiff_t position; //!< the input sample it reads, from the output's
    };

    delay_line(unsigned num_tx, unsigned num_rx, const channel_options& options);

    const std::vector<tap>& taps() const { return d_taps; }
    //! The number of the first tap of a receive antenna; for Nr, the number of taps.
    std::size_t first_tap(unsigned rx) const { return d_first_tap[rx]; }

    //! Input samples that the taps read before and after the output's.
    std::size_t history() const { return d_history; }
    std::size_t lookahead() const { return d_lookahead; }
    //! The shortest delay, rounded down to whole samples.
    std::size_t lead() const { return d_lead; }
    //! The longest delay, rounded up to whole samples.
    std::size_t tail() const { return d_tail; }

    //! Turns gains of shape (paths, Nr, Nt) into the taps' values.
    void spread(const std::vector<std::complex<float>>& gains,
                std::vector<std::complex<float>>& values) const;

    //! Their response, [tx][rx], at a frequency in cycles per sample.
    void response(const std::vector<std::complex<float>>& gains,
                  double frequency,
                  std::complex<float>* matrix) const;

private:
    struct echo {
        double delay; // samples
        interpolator shape;
        std::size_t first_tap;
    };

    void add_taps(unsigned tx, unsigned rx);

    unsigned d_num_tx;
    unsigned d_num_rx;
    std::vector<echo> d_echoes; // in the order of the gains
    std::vector<tap> d_taps;
    std::vector<std::size_t> d_first_tap;
    std::ptrdiff_t d_history = 0;
    std::ptrdiff_t d_lookahead = 0;
    std::ptrdiff_t d_lead = std::numeric_limits<std::ptrdiff_t>::max();
    std::ptrdiff_t d_tail = 0;
};

} // namespace gr::stbc::channel
