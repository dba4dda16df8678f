// SPDX-License-Identifier: GPL-3.0-or-later
#include "interference_monitor.h"

#include <numeric>

namespace gr::stbc::ofdm {
namespace {

//! A quarter of the samples is enough, and eight snapshots remember a short frame's time.
constexpr unsigned snapshot_spacing = 256;
constexpr unsigned snapshots_in_mean = 8;

using filter_taps = std::array<std::complex<double>, notch_filter::max_taps>;

//! The prediction-error filter for an autocorrelation, by Levinson and Durbin's
//! recursion.
filter_taps prediction_error_filter(const filter_taps& correlation, unsigned size)
{
    filter_taps taps{ 1 };
    double error = correlation[0].real();
    for (unsigned order = 1; order < size; order++) {
        std::complex<double> sum;
        for (unsigned k = 0; k < order; k++)
            sum += taps[k] * correlation[order - k];
        const std::complex<double> reflection = -sum / error;
        const filter_taps before = taps;
        for (unsigned k = 1; k <= order; k++)
            taps[k] += reflection * std::conj(before[order - k]);
        error *= 1 - std::norm(reflection);
    }
    return taps;
}

} // namespace

interference_monitor::interference_monitor(unsigned num_rx, unsigned taps)
    : d_taps(std::min(taps, notch_filter::max_taps)), d_fft(bins),
      d_window(hann_window(bins)), d_dc(num_rx)
{
    for (unsigned k = 0; k < bins; k++)
        d_roots[k] = std::polar(1.0, two_pi * k / bins);
}

void interference_monitor::restart(sample_index index)
{
    d_position = index;
    d_count = 0;
    d_notch = {};
}

//! The power in each bin, summed over the antennas.
interference_monitor::spectrum
interference_monitor::snapshot(const sample_history& history)
{
    spectrum power{};
    for (unsigned rx = 0; rx < history.streams(); rx++) {
        const sample* samples = history.at(rx, d_position);
        sample* windowed = d_fft.get_inbuf();
        for (unsigned i = 0; i < bins; i++)
            windowed[i] = d_window[i] * samples[i];
        d_fft.execute();

        // A DC offset is dealt with frame by frame. It is what has not changed since the
        // last snapshot, and the window spreads it over three bins.
        sample* out = d_fft.get_outbuf();
        const sample dc = d_count == 0 ? out[0] : d_dc[rx];
        const sample beside(-0.5 * std::polar(1.0, two_pi / (2 * bins)));
        d_dc[rx] = out[0];
        out[0] -= dc;
        out[1] -= times(dc, beside);
        out[bins - 1] -= times(dc, std::conj(beside));
        for (unsigned k = 0; k < bins; k++)
            power[k] += power_of(out[k]);
    }
    return power;
}

void interference_monitor::step(const sample_history& history)
{
    const spectrum power = snapshot(history);
    // While all is quiet, half as many will do.
    d_position += snapshot_spacing * (d_count == snapshots_in_mean && !d_notch ? 2 : 1);
    const float total = std::accumulate(power.begin(), power.end(), 0.0F);
    const bool first = d_count == 0;
    const float pair_share = 1.0F / std::max(d_count, 1U);
    d_count = std::min(d_count + 1, snapshots_in_mean);
    const float share = 1.0F / d_count;
    const float scale = total > 1e-35F ? 1 / total : 0;
    const float flat = scale > 0 ? 0 : 1.0F / bins;
    for (unsigned k = 0; k < bins; k++) {
        const float now = scale * power[k] + flat;
        d_mean[k] += share * (now - d_mean[k]);
        d_lasting[k] += pair_share * (std::min(now, d_last[k]) - d_lasting[k]);
        d_last[k] = now;
    }

    // The peaks of a faded signal seldom last at 6 dB over the median, once enough
    // snapshots are in the mean. The median is at least half the mean, unless the peak is
    // far higher.
    const float threshold = 3 + 8 * pair_share;
    const float peak = *std::max_element(d_lasting.begin(), d_lasting.end());
    d_notch = {};
    if (first || 2 * peak * bins < threshold)
        return;
    spectrum sorted = d_mean;
    std::nth_element(sorted.begin(), sorted.begin() + bins / 2, sorted.end());
    const float median = std::max(sorted[bins / 2], 1e-6F * peak);
    if (peak > threshold * median)
        design_notch(median);
}

void interference_monitor::design_notch(float median)
{
    // The median is often the signal's level, and the interference must go well below
    // that: 15 dB.
    constexpr double extra_depth = 30;
    const auto is_loud = [&](unsigned k) { return d_lasting[k] > 2 * median; };

    filter_taps correlation{ bins };
    double excess = 0;
    for (unsigned k = 0; k < bins; k++) {
        if (!is_loud(k))
            continue;
        excess += d_mean[k] - median;
        for (unsigned lag = 0; lag < d_taps; lag++)
            correlation[lag] +=
                extra_depth * d_lasting[k] / median * d_roots[k * lag % bins];
    }
    const filter_taps taps = prediction_error_filter(correlation, d_taps);

    // A mean power gain of 1.
    double gain = 0;
    for (const auto tap : taps)
        gain += std::norm(tap);
    for (unsigned i = 0; i < d_taps; i++)
        d_notch.taps[i] = taps[i] / std::sqrt(gain);
    d_notch.size = d_taps;
    d_notch.interference = std::max(excess, 0.0) / std::max(1 - excess, 1e-6);

    const unsigned peak =
        std::max_element(d_lasting.begin(), d_lasting.end()) - d_lasting.begin();
    std::complex<double> centre;
    for (unsigned k = peak + bins - 2; k <= peak + bins + 2; k++)
        centre += static_cast<double>(d_mean[k % bins]) * d_roots[k % bins];
    d_notch.frequency = std::arg(centre) / two_pi;
}

} // namespace gr::stbc::ofdm
