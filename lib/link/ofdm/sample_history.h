// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sample_pair.h"

#include <algorithm>
#include <cstdint>

namespace gr::stbc::ofdm {

//! A position in the received stream. It is negative before the first sample.
using sample_index = std::int64_t;

//! The recent samples of every antenna, all safe to square and sum in single precision.
class sample_history
{
public:
    explicit sample_history(unsigned num_rx) : d_samples(num_rx) {}

    unsigned num_rx() const { return d_samples.count(); }
    sample_index end() const
    {
        return d_begin + static_cast<sample_index>(d_samples.length());
    }
    const sample* at(unsigned rx, sample_index index) const
    {
        return d_samples[rx] + (index - d_begin);
    }

    //! Forgets everything; the next sample has this index.
    void restart(sample_index index)
    {
        d_begin = index;
        d_samples.resize(0);
    }

    //! NaN, infinite and vanishing values become zero.
    void append(const sample* const* antennas, std::size_t count)
    {
        const std::size_t length = d_samples.length();
        d_samples.resize(length + count);
        for (unsigned rx = 0; rx < num_rx(); rx++)
            copy_in_range(antennas[rx], count, { 1e-18F, 3e16F }, d_samples[rx] + length);
    }

    void append_zeros(std::size_t count)
    {
        const std::size_t length = d_samples.length();
        d_samples.resize(length + count);
        for (unsigned rx = 0; rx < num_rx(); rx++)
            std::fill_n(d_samples[rx] + length, count, sample());
    }

    //! Samples before this index may go. They do once that moves no more than it frees.
    void release_before(sample_index index)
    {
        const sample_index kept = end() - index;
        if (index - d_begin < kept)
            return;
        for (unsigned rx = 0; rx < num_rx(); rx++)
            std::copy_n(at(rx, index), kept, d_samples[rx]);
        d_begin = index;
        d_samples.resize(kept);
    }

private:
    antenna_streams d_samples;
    sample_index d_begin = 0;
};

} // namespace gr::stbc::ofdm
