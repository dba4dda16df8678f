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

//! In eight sums side by side, which the compiler keeps in vectors.
float sum_of(const std::array<float, interference_monitor::bins>& values)
{
    std::array<float, 8> sums{};
    for (unsigned first = 0; first < values.size(); first += sums.size())
        for (unsigned i = 0; i < sums.size(); i++)
            sums[i] += values[first + i];
    return std::accumulate(sums.begin(), sums.end(), 0.0F);
}

} // namespace

interference_monitor::interference_monitor(unsigned taps)
    : d_taps(std::min(taps, notch_filter::max_taps)), d_fft(bins),
      d_window(hann_window(bins))
{
    for (unsigned k = 0; k < bins; k++)
        d_roots[k] = std::polar(1.0, two_pi * k / bins);
}

void interference_monitor::restart(sample_index index)
{
    d_position = index;
    d_state.count = 0;
    d_state.notch = {};
}

//! The power in each bin, summed over the antennas, each of which has a sum of 1.
interference_monitor::spectrum
interference_monitor::snapshot(const sample_history& history, sample_index first)
{
    spectrum power{};
    for (unsigned rx = 0; rx < history.streams(); rx++) {
        const sample* samples = history.at(rx, first);
        sample* windowed = d_fft.get_inbuf();
        for (unsigned i = 0; i < bins; i++)
            windowed[i] = d_window[i] * samples[i];
        d_fft.execute();

        // A DC offset is dealt with frame by frame. It is what has not changed since the
        // last snapshot, and the window spreads it over three bins.
        sample* out = d_fft.get_outbuf();
        const sample dc = d_state.count == 0 ? out[0] : d_state.dc[rx];
        const sample beside(-0.5 * std::polar(1.0, two_pi / (2 * bins)));
        d_state.dc[rx] = out[0];
        out[0] -= dc;
        out[1] -= times(dc, beside);
        out[bins - 1] -= times(dc, std::conj(beside));
        spectrum own;
        std::transform(out, out + bins, own.begin(), power_of);
        const float total = sum_of(own);
        const float scale = total > 1e-35F ? 1 / total : 0;
        for (unsigned k = 0; k < bins; k++)
            power[k] += scale * own[k];
    }
    return power;
}

void interference_monitor::step(const sample_history& history)
{
    const spectrum power = snapshot(history, d_position);
    // While all is quiet, half as many will do.
    d_position +=
        snapshot_spacing * (d_state.count == snapshots_in_mean && !d_state.notch ? 2 : 1);
    add(power);
}

bool interference_monitor::relearn(const sample_history& history,
                                   sample_index first,
                                   sample_index end)
{
    // As many as the shortest training holds side by side.
    constexpr int snapshots = 6;
    const auto before = d_state;
    d_state.count = 0;
    for (int i = 0; i < snapshots; i++)
        add(snapshot(history, first + (end - bins - first) * i / (snapshots - 1)));
    if (d_state.notch)
        return true;
    d_state = before;
    return false;
}

void interference_monitor::add(const spectrum& power)
{
    const float total = sum_of(power);
    const bool first = d_state.count == 0;
    const float pair_share = 1.0F / std::max(d_state.count, 1U);
    d_state.count = std::min(d_state.count + 1, snapshots_in_mean);
    const float share = 1.0F / d_state.count;
    const float scale = total > 1e-35F ? 1 / total : 0;
    const float flat = scale > 0 ? 0 : 1.0F / bins;
    for (unsigned k = 0; k < bins; k++) {
        const float now = scale * power[k] + flat;
        d_state.mean[k] += share * (now - d_state.mean[k]);
        d_state.lasting[k] +=
            pair_share * (std::min(now, d_state.last[k]) - d_state.lasting[k]);
        d_state.last[k] = now;
    }

    // The peaks of a faded signal seldom last at 6 dB over the median, once enough
    // snapshots are in the mean. Counting the bins that far down is quicker than sorting.
    const float threshold = 3 + 8 * pair_share;
    const float peak = *std::max_element(d_state.lasting.begin(), d_state.lasting.end());
    d_state.notch = {};
    unsigned far_down = 0;
    for (const float mean : d_state.mean)
        far_down += threshold * mean < peak ? 1 : 0;
    if (first || 2 * peak * bins < threshold || far_down <= bins / 2)
        return;
    spectrum sorted = d_state.mean;
    std::nth_element(sorted.begin(), sorted.begin() + bins / 2, sorted.end());
    design_notch(std::max(sorted[bins / 2], 1e-6F * peak));
}

void interference_monitor::design_notch(float median)
{
    // The median is often the signal's level, and the interference must go well below
    // that: 15 dB.
    constexpr double extra_depth = 30;
    const auto is_loud = [&](unsigned k) { return d_state.lasting[k] > 2 * median; };

    filter_taps correlation{ bins };
    double excess = 0;
    for (unsigned k = 0; k < bins; k++) {
        if (!is_loud(k))
            continue;
        excess += d_state.mean[k] - median;
        for (unsigned lag = 0; lag < d_taps; lag++)
            correlation[lag] +=
                extra_depth * d_state.lasting[k] / median * d_roots[k * lag % bins];
    }
    const filter_taps taps = prediction_error_filter(correlation, d_taps);

    // A mean power gain of 1.
    double gain = 0;
    for (const auto tap : taps)
        gain += std::norm(tap);
    for (unsigned i = 0; i < d_taps; i++)
        d_state.notch.taps[i] = taps[i] / std::sqrt(gain);
    d_state.notch.size = d_taps;
    d_state.notch.interference = std::max(excess, 0.0) / std::max(1 - excess, 1e-6);

    const unsigned peak =
        std::max_element(d_state.lasting.begin(), d_state.lasting.end()) -
        d_state.lasting.begin();
    std::complex<double> centre;
    for (unsigned k = peak + bins - 2; k <= peak + bins + 2; k++)
        centre += static_cast<double>(d_state.mean[k % bins]) * d_roots[k % bins];
    d_state.notch.frequency = std::arg(centre) / two_pi;
}

} // namespace gr::stbc::ofdm
