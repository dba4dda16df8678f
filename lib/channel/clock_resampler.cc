// SPDX-License-Identifier: GPL-3.0-or-later
#include "clock_resampler.h"

#include "delay_line.h"

#include <array>
#include <cmath>
#include <numeric>

namespace gr::stbc::channel {
namespace {

// Rounding the position to this many steps a sample leaves an error under -60 dB. At real
// clock offsets one step lasts for many samples, which the filter kernel takes together.
constexpr std::int64_t clock_steps = 1024;

struct interpolator_bank {
    static constexpr std::size_t length = 2 * interpolator_reach;

    interpolator_bank() : taps(clock_steps)
    {
        std::iota(offsets.begin(), offsets.end(), 1 - interpolator_reach);
        for (std::int64_t step = 1; step < clock_steps; step++) {
            const auto at = interpolator_at(static_cast<double>(step) / clock_steps);
            std::copy(at.weights.begin(), at.weights.end(), taps[step].begin());
        }
    }

    std::array<std::ptrdiff_t, length> offsets{};
    std::vector<std::array<std::complex<float>, length>> taps;
};

void interpolate(planar in, std::int64_t step, std::size_t count, planar out)
{
    if (step == 0)
        return copy(in, count, out);
    static const interpolator_bank bank;
    filter(in, bank.offsets.data(), bank.taps[step].data(), bank.length, count, out);
}

} // namespace

double clock_resampler::drift(std::int64_t n) const
{
    return d_drift_at_anchor + static_cast<double>(n - d_anchor) * d_slope;
}

void clock_resampler::set_offset_ppm(double ppm)
{
    const double slope = 1 / (1 + ppm * 1e-6) - 1;
    if (slope == d_slope)
        return;
    d_drift_at_anchor = drift(d_next);
    d_anchor = d_next;
    d_slope = slope;
}

void clock_resampler::resample(sample_queue& sent,
                               sample_queue& received,
                               std::optional<std::int64_t> until)
{
    static_assert(sample_queue::ahead > interpolator_reach + 1);
    if (until)
        sent.clear_ahead();
    const auto steps_at = [&](std::int64_t n) {
        const double steps = drift(n) * clock_steps;
        return static_cast<std::int64_t>(steps + std::copysign(0.5, steps));
    };
    for (;;) {
        const std::int64_t steps = steps_at(d_next);
        const std::int64_t step = steps & (clock_steps - 1);
        const std::int64_t from = d_next + (steps - step) / clock_steps;
        const std::int64_t known =
            until ? *until - d_next
                  : sent.end() - from - (step == 0 ? 0 : interpolator_reach);
        const std::int64_t possible = std::min<std::int64_t>(received.room(), known);
        if (possible <= 0)
            return sent.release(from);

        std::int64_t count = d_slope == 0 ? possible : 1;
        while (count < possible && steps_at(d_next + count) == steps)
            count++;
        for (unsigned stream = 0; stream < sent.streams(); stream++)
            interpolate(sent.at(stream, from), step, count, received.at(stream, d_next));
        received.commit(count);
        d_next += count;
    }
}

std::int64_t clock_resampler::received_index(std::int64_t sent) const
{
    return sent - std::llround(drift(sent) / (1 + d_slope));
}

void clock_resampler::restart()
{
    d_next = d_anchor = 0;
    d_drift_at_anchor = 0;
}

} // namespace gr::stbc::channel
