// SPDX-License-Identifier: GPL-3.0-or-later
#include "synchroniser.h"

#include <volk/volk.h>

namespace gr::stbc::ofdm {
namespace {

//! The sum of a times the conjugate of b. In VOLK 2.5, the kernel for a real b crashes on
//! unaligned input.
sample correlate(const sample* a, const sample* b, unsigned count)
{
    sample sum;
    volk_32fc_x2_conjugate_dot_prod_32fc(&sum, a, b, count);
    return sum;
}

//! Summed over the antennas, from sample \p first to the end.
sample autocorrelation(const antenna_streams& samples, unsigned first, unsigned lag)
{
    sample sum;
    for (unsigned rx = 0; rx < samples.count(); rx++)
        sum += correlate(samples[rx] + first + lag,
                         samples[rx] + first,
                         samples.length() - first - lag);
    return sum;
}

//! A tone repeats as a preamble does, but at every lag.
bool is_tone(const antenna_streams& preamble, double correlation)
{
    const auto at = [&](unsigned lag) {
        return std::abs(autocorrelation(preamble, 0, lag));
    };
    // A preamble stays under 0.85 at the first lag and 0.2 at the second, even if only
    // the tones on one side of the centre have come through.
    const double least = 0.8 * correlation * at(0);
    return at(1) >= least && at(3) >= least;
}

//! The share that a cluster has by chance, plus so many standard deviations.
double chance_share(const frame_layout& layout, double deviations, unsigned num_rx)
{
    const double cells = layout.carriers * layout.ports * num_rx;
    return 0.25 + deviations * std::sqrt(0.25 * 0.75 / cells);
}

//! A normal variable passes 7 deviations once in 10^12. A tone is the same on every
//! antenna, so certainty counts them as one. With phases alone, its few strong carriers
//! weigh no more than any others.
double certain_share(const frame_layout& layout) { return chance_share(layout, 7, 1); }

//! Refines the offsets, from a preamble that was extracted with them.
sync_estimate refine_offsets(const frame_layout& layout,
                             const antenna_streams& preamble,
                             sync_estimate sync)
{
    // A lag of two thirds of the clean samples gives the least variance.
    const unsigned period = layout.preamble_period(), lag = 6 * period;
    for (unsigned rx = 0; rx < preamble.count(); rx++) {
        // Taking out a DC offset that is only the noise of its estimate would add noise.
        // A Hann window's noise bandwidth is 1.5, and noise passes 3 variances once
        // in 20.
        const sample* early = preamble[rx] + layout.cp_len;
        float difference = 0;
        for (unsigned i = 0; i < lag; i++)
            difference += power_of(early[i + period] - early[i]);
        const double variance =
            1.5 * (difference / (2 * lag)) / (preamble.length() - layout.cp_len);
        // The preamble's tones lie 8 carriers out, and the window leaks over 1.5. So
        // beyond 6.5 carriers of offset, a tone may pass for DC.
        const double least = std::abs(sync.carrier_offset) > 6.5 ? 1 : 3 * variance;
        if (std::norm(std::complex<double>(sync.dc[rx]) / sync.level) < least)
            sync.dc[rx] = 0;
    }
    const sample turn = autocorrelation(preamble, layout.cp_len, lag);
    sync.carrier_offset += std::arg(turn) / two_pi * layout.fft_len / lag;
    return sync;
}

} // namespace

synchroniser::synchroniser(const frame_layout& layout, unsigned num_rx)
    : d_layout(layout), d_profiler(layout, num_rx), d_head(num_rx)
{
    const std::vector<float> window = hann_window(layout.preamble_len() - layout.cp_len);
    d_dc_window.assign(window.begin(), window.end());
}

sync_estimate synchroniser::with_dc(const sample_history& history,
                                    sync_estimate sync) const
{
    const sample_index first = sync.start + d_layout.cp_len;
    for (unsigned rx = 0; rx < history.streams(); rx++)
        sync.dc[rx] =
            correlate(history.at(rx, first), d_dc_window.data(), d_dc_window.size());
    return sync;
}

const antenna_streams& synchroniser::extract(const sample_history& history,
                                             const sync_estimate& sync,
                                             std::size_t length)
{
    extract_frame(history, sync, d_layout.fft_len, length, d_head);
    return d_head;
}

//! Tries the carrier offsets that the preamble allows, from the smallest up.
synchroniser::offset_trial synchroniser::find_offset(const sample_history& history,
                                                     sync_estimate sync,
                                                     double largest,
                                                     bool mirrored)
{
    const double near = sync.carrier_offset;
    offset_trial best{ {}, sync };
    for (int index = 0; best.cluster.share <= certain_share(d_layout); index++) {
        const int steps = index % 2 == 0 ? index / 2 : -(index + 1) / 2;
        sync.carrier_offset = near + steps * std::copysign(4, near);
        if (std::abs(sync.carrier_offset) > largest)
            break;
        extract(history, sync, d_layout.symbol_start(d_layout.ports));
        for (unsigned rx = 0; mirrored && rx < d_head.count(); rx++)
            volk_32fc_conjugate_32fc(d_head[rx], d_head[rx], d_head.length());
        const delay_cluster cluster = find_cluster(d_profiler.measure(d_head, true));
        if (cluster.share > best.cluster.share)
            best = { cluster, sync };
    }
    return best;
}

acquisition synchroniser::acquire(const sample_history& history,
                                  const preamble_candidate& candidate,
                                  const notch_filter& notch)
{
    const int prefix = static_cast<int>(d_layout.cp_len);
    const unsigned preamble = d_layout.preamble_len();
    sync_estimate coarse{ candidate.start - prefix / 2,
                          0,
                          candidate.carrier_offset,
                          candidate.level,
                          {},
                          0,
                          notch };
    coarse = with_dc(history, coarse);
    // Noise and payloads do not repeat this well, and a frame at 0 dB does.
    const bool clear = candidate.correlation > 0.5;
    if (clear && is_tone(extract(history, coarse, preamble), candidate.correlation))
        return { acquisition::nothing, coarse };

    // As far as the signal stays inside the sampled band, and 4 carriers more, where only
    // its edge is lost. A candidate under -5 dB is more often a payload, and is not worth
    // as much.
    const double guard_band = (d_layout.fft_len - d_layout.carriers) / 2.0;
    auto [cluster, sync] = find_offset(
        history, coarse, candidate.correlation > 0.25 ? guard_band + 4 : 4, false);
    const bool certain = cluster.share > certain_share(d_layout);
    if (!certain && clear) {
        const offset_trial mirror = find_offset(history, coarse, 4, true);
        if (mirror.cluster.share > certain_share(d_layout))
            return { acquisition::mirrored, mirror.sync };
    }
    // A normal variable passes 4.5 deviations 3 times in 10^6, and a CRC-16 is still to
    // come.
    if (cluster.share < chance_share(d_layout, 4.5, history.streams()))
        return { clear ? acquisition::stray : acquisition::nothing, sync };

    sync.delay = 0.5 * prefix;
    sync.start += cluster.centre - prefix / 2;
    extract(history, sync, d_layout.symbol_start(d_layout.ports));
    const unsigned pairs = d_layout.ports * history.streams();
    sync = with_dc(history,
                   place_window(d_profiler.measure(d_head, false), prefix, pairs, sync));
    return { certain ? acquisition::certain : acquisition::likely,
             refine_offsets(d_layout, extract(history, sync, preamble), sync) };
}

} // namespace gr::stbc::ofdm
