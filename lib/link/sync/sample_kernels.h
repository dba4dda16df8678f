// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/frame/samples.h"

#include <gnuradio/stbc/link_limits.h>

#include <array>

// The loops through which every received sample passes, on the widest vectors at hand.
namespace gr::stbc::ofdm {

//! The sizes that a real or imaginary part may have.
struct part_range {
    float least;
    float most;
};

//! Copies samples, but gives zero for each part that is NaN or out of range.
void copy_in_range(const sample* from, std::size_t count, part_range range, sample* to);

//! What is done to each sample of a frame, in this order.
struct sample_correction {
    sample offset; //!< is subtracted
    float gain;
    float limit;  //!< each part is held within it
    double turns; //!< by which each sample is turned further than the one before
};

//! The two buffers may be the same.
void correct_samples(const sample* from,
                     std::size_t count,
                     const sample_correction& how,
                     sample* to);

//! A causal FIR filter that takes out narrow-band interference. It is short enough to lie
//! within the prefix, so the rest of the receiver takes it for a part of the channel.
struct notch_filter {
    static constexpr unsigned max_taps = 9;

    unsigned size = 0; //!< 0 for no filter
    std::array<sample, max_taps> taps{};
    double interference = 0; //!< its power over that of the rest of the input
    double frequency = 0;    //!< of its peak, in cycles a sample

    explicit operator bool() const { return size != 0; }
};

//! It reads the most taps that a filter can have before \p from too.
void filter_samples(const sample* from,
                    std::size_t count,
                    const notch_filter& filter,
                    sample* to);

//! Delay-and-correlate on one antenna, for a batch of windows that lie a period apart.
struct period_correlator {
    static constexpr unsigned periods = 10, batch = 16;
    using row = std::array<float, batch>;

    //! Takes in \p count periods of a multiple of 16 samples, and reads the one before
    //! too.
    void add(const sample* samples, unsigned period, unsigned count);
    //! Moves on past the first \p count of those. The next add() replaces the others.
    void advance(unsigned count);

    // Of the window that ends with each period: its last nine periods times the
    // conjugates of its first nine, over their energy. Both are without the mean, and 0
    // in silence.
    alignas(64) row real{}, imag{}, energy{};

    enum : unsigned { product_real, product_imag, power, total_real, total_imag, kinds };
    //! Over each period: nine from before, and then the batch.
    std::array<std::array<float, 2 * batch>, kinds> sums{};
};

inline constexpr unsigned peak_block = 64;

//! The first of \p count blocks of peak_block samples in which one real or imaginary part
//! has more than this share of the energy; \p count if there is none.
unsigned find_peaky_block(const sample* samples, unsigned count, float share);

} // namespace gr::stbc::ofdm
