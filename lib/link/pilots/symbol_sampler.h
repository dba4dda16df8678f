// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/common/span.h"
#include "link/frame/samples.h"

#include <array>

namespace gr::stbc {

//! A place in the input, in samples. A double would grow too coarse in a few weeks.
using sample_time = long double;

//! Reads a stream between its samples, with a Kaiser-windowed sinc of eight taps.
class symbol_sampler
{
public:
    static constexpr int taps = 8;

    symbol_sampler();

    //! Gives the values at \p start and every \p period after it. The stream must hold
    //! half of the taps more on each side. On a sample, the value is that sample.
    void read(const ofdm::sample_history& history,
              unsigned antenna,
              sample_time start,
              double period,
              span<ofdm::sample> symbols) const;

private:
    static constexpr int phase_bits = 8;
    //! For each fraction of a sample, each tap twice: for I and for Q.
    std::vector<std::array<float, 2 * taps>> d_filters;
};

} // namespace gr::stbc
