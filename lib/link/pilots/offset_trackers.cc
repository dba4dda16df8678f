// SPDX-License-Identifier: GPL-3.0-or-later
#include "offset_trackers.h"

#include <cmath>

namespace gr::stbc {
namespace {

constexpr double squared(double x) { return x * x; }

// Standard deviations. At the start: of the search's grid, and of two cheap crystals.
constexpr double first_start = 0.25, first_rate = 100e-6;
// Their random walks over one symbol. The first follows paths that fade unequally.
constexpr double start_walk = 2e-4, rate_walk = 1e-8;
constexpr double most_rate = 5e-3;

void add_to_mean(weighted& mean, weighted next, double memory)
{
    mean.weight = mean.weight * (1 - 1 / memory) + next.weight;
    if (mean.weight > 0)
        mean.value += (next.value - mean.value) * next.weight / mean.weight;
}

} // namespace

timing_tracker::timing_tracker(sample_time start, unsigned sps, unsigned frame_len)
    : d_start(start), d_sps(sps), d_frame_len(frame_len),
      d_start_var(squared(first_start)), d_rate_var(squared(first_rate))
{
}

void timing_tracker::correct(weighted error)
{
    // The detector is linear only so far.
    const double late = std::clamp(error.value, -0.5, 0.5);
    const double gain = error.weight / (1 + error.weight * d_start_var);
    d_start += gain * d_start_var * late * d_sps;
    d_rate = std::clamp(d_rate + gain * d_covariance * late, -most_rate, most_rate);
    d_rate_var -= gain * squared(d_covariance);
    d_covariance /= 1 + error.weight * d_start_var;
    d_start_var /= 1 + error.weight * d_start_var;
}

void timing_tracker::next_frame()
{
    const double n = d_frame_len;
    d_start += n * period();
    d_start_var += n * (2 * d_covariance + n * d_rate_var + squared(start_walk));
    d_covariance += n * d_rate_var;
    d_rate_var += n * squared(rate_walk);
}

void carrier_tracker::begin()
{
    d_fast = {};
    d_turn = 0;
}

void carrier_tracker::add_slope(weighted freq)
{
    // In frames. The short memory notices a change of frequency, which ends the long one.
    constexpr double long_memory = 128, short_memory = 4, deviations = 4.5;
    add_to_mean(d_fast, freq, short_memory);
    if (squared(d_fast.value - d_slow.value) * d_fast.weight > squared(deviations))
        d_slow = d_fast;
    else
        add_to_mean(d_slow, freq, long_memory);
}

void carrier_tracker::add_turn(std::complex<double> turn)
{
    constexpr double memory = 8;
    d_turn += (turn - d_turn) / memory;
}

bool carrier_tracker::settled() const
{
    // Half a cycle in a frame is six standard deviations.
    return d_slow.weight >= squared(12 * d_frame_len);
}

double carrier_tracker::freq_of(std::complex<double> turn) const
{
    const double cycles = std::arg(turn) / two_pi;
    return (cycles + std::round(coarse() * d_frame_len - cycles)) / d_frame_len;
}

} // namespace gr::stbc
