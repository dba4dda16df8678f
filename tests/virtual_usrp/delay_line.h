// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace virtual_usrp {

//! Delays one antenna's burst by any number of samples, with a windowed sinc.
class delay_line
{
public:
    //! Begins a burst.
    void reset(double delay)
    {
        // The filter is causal, so under this delay it is shorter, and rougher.
        constexpr double longest_side = 8;
        const double side = std::min(longest_side, std::floor(delay) + 1);
        d_taps.clear();
        d_past.assign(static_cast<std::size_t>(std::floor(delay) + side), 0);
        for (int i = 0; delay != 0 && i < 2 * side; ++i) {
            const double x = M_PI * (static_cast<double>(d_past.size()) - i - delay);
            const double window = (1 + std::cos(x / side)) / 2;
            d_taps.push_back(static_cast<float>(x == 0 ? 1 : window * std::sin(x) / x));
        }
    }

    void apply(sample* samples, std::size_t count)
    {
        if (d_taps.empty())
            return;
        d_past.insert(d_past.end(), samples, samples + count);
        std::fill_n(samples, count, sample());
        for (std::size_t i = 0; i < d_taps.size(); ++i)
            for (std::size_t n = 0; n < count; ++n)
                samples[n] += d_taps[i] * d_past[n + i];
        d_past.erase(d_past.begin(), d_past.begin() + static_cast<std::ptrdiff_t>(count));
    }

private:
    std::vector<float> d_taps; //!< the oldest sample's first
    std::vector<sample> d_past;
};

} // namespace virtual_usrp
