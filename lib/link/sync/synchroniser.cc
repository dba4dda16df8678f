// SPDX-License-Identifier: GPL-3.0-or-later
#include "synchroniser.h"

#include "carrier_offset.h"

#include <volk/volk.h>

namespace gr::stbc::ofdm {
namespace {

//! The size of the sum over some antennas, of \p count products from sample \p first on.
float autocorrelation(const antenna_streams& samples,
                      antenna_set antennas,
                      std::size_t first,
                      unsigned count,
                      unsigned lag)
{
    sample sum;
    for (unsigned rx = 0; rx < samples.count(); rx++)
        if (antennas[rx])
            sum += correlate(samples[rx] + first + lag, samples[rx] + first, count);
    return std::sqrt(power_of(sum));
}

//! A tone repeats as a preamble does, but at every lag.
bool is_tone(const antenna_streams& preamble, const preamble_candidate& candidate)
{
    const auto at = [&](unsigned lag) {
        return autocorrelation(
            preamble, candidate.antennas, 0, preamble.length() - lag, lag);
    };
    // A preamble stays under 0.85 at the first lag and 0.2 at the second, even if only
    // the tones on one side of the centre have come through.
    const double least = 0.8 * candidate.correlation * at(0);
    return at(3) >= least && at(1) >= least;
}

//! A tone 6 dB under the signal gives a correlation of 0.2, and chance one of 0.07.
bool is_tonal(const frame_layout& layout, const antenna_streams& training)
{
    const unsigned period = layout.preamble_period(), count = 224;
    const auto at = [&](unsigned lag) {
        return autocorrelation(
            training, all_antennas(training.count()), layout.symbol_start(1), count, lag);
    };
    return at(period) > 0.2 * at(0);
}

//! A share of a delay profile that was measured from phases alone.
struct profile_share {
    double share;
    double chance; //!< the share of the delays that it lies in

    //! From 0 for noise to 1 for a clean training.
    double excess() const { return (share - chance) / (1 - chance); }
    double deviations(double cells) const
    {
        return excess() * std::sqrt(cells * (1 - chance) / chance);
    }
};

//! Gives the antennas in use one level, or each its own if they are over 6 dB apart.
void set_levels(const preamble_candidate& candidate, unsigned num_rx, sync_estimate& sync)
{
    double sum = 0, least = 1e30, most = 0;
    for (unsigned rx = 0; rx < num_rx; rx++) {
        if (const double level = candidate.levels[rx]; !sync.left_out[rx]) {
            sum += level * level;
            least = std::min(least, level);
            most = std::max(most, level);
        }
    }
    sync.level = std::sqrt(sum / (num_rx - sync.left_out.count()));
    for (unsigned rx = 0; rx < num_rx; rx++)
        sync.trims[rx].gain = most > 2 * least && !sync.left_out[rx]
                                  ? sync.level / candidate.levels[rx]
                                  : 1;
}

//! Taking out a DC offset that is only the noise of its estimate would add noise.
void drop_false_dc(const frame_layout& layout,
                   const antenna_streams& preamble,
                   sync_estimate& sync)
{
    const unsigned period = layout.preamble_period(), count = 96;
    for (unsigned rx = 0; rx < preamble.count(); rx++) {
        // A Hann window's noise bandwidth is 1.5, and noise passes 3 variances once
        // in 20.
        const sample* early = preamble[rx] + layout.cp_len;
        float difference = 0;
        for (unsigned i = 0; i < count; i++)
            difference += power_of(early[i + period] - early[i]);
        const double variance =
            1.5 * (difference / (2 * count)) / (preamble.length() - layout.cp_len);
        // The preamble's tones lie 8 carriers out, and the window leaks over 1.5. So
        // beyond 6.5 carriers of offset, a tone may pass for DC.
        const antenna_trim& trim = sync.trims[rx];
        const double least =
            std::abs(sync.carrier_offset + trim.offset) > 6.5 ? 1 : 3 * variance;
        if (std::norm(std::complex<double>(sync.dc[rx]) * trim.gain / sync.level) < least)
            sync.dc[rx] = 0;
    }
}

} // namespace

synchroniser::synchroniser(const frame_layout& layout, unsigned num_rx)
    : d_layout(layout), d_profiler(layout, num_rx), d_head(num_rx)
{
    const std::vector<float> window = hann_window(layout.preamble_len() - layout.cp_len);
    d_dc_window.assign(window.begin(), window.end());
}

void synchroniser::measure_dc(const sample_history& history, sync_estimate& sync) const
{
    const sample_index first = sync.start + d_layout.cp_len;
    for (unsigned rx = 0; rx < history.streams(); rx++)
        sync.dc[rx] =
            correlate(history.at(rx, first), d_dc_window.data(), d_dc_window.size());
}

const antenna_streams& synchroniser::preamble(const sample_history& history,
                                              const sync_estimate& sync)
{
    extract_frame(history, sync, d_layout.fft_len, d_layout.preamble_len(), d_head);
    return d_head;
}

const antenna_streams& synchroniser::training(const sample_history& history,
                                              const sync_estimate& sync)
{
    extract_frame(history,
                  sync,
                  d_layout.fft_len,
                  d_layout.symbol_start(d_layout.ports),
                  d_head,
                  d_layout.preamble_len());
    return d_head;
}

//! Finds the paths in the training that was last extracted, and the antennas that have
//! them. \param favoured an antenna to follow where they disagree
synchroniser::trial synchroniser::weigh_training(const sync_estimate& sync,
                                                 antenna_set favoured)
{
    const unsigned num_rx = d_head.count();
    const antenna_set used = all_antennas(num_rx) & ~sync.left_out;
    const double cells = d_layout.carriers * d_layout.ports;
    d_profiler.measure(d_head, used, true);

    // A normal variable passes 7 deviations once in 10^12. A tone is the same on every
    // antenna, so certainty counts them as one. With phases alone, its few strong
    // carriers weigh no more than any others.
    constexpr double certainty = 7;
    trial result{ sync };
    std::array<profile_share, link_limits::max_rx> own{};
    double lead = 0;
    for (unsigned rx = 0; rx < num_rx; rx++) {
        if (!used[rx])
            continue;
        const delay_cluster cluster = find_cluster(d_profiler.of(rx));
        own[rx] = { cluster.share, 0.25 };
        const double deviations = own[rx].deviations(cells);
        const double rank =
            deviations * (favoured[rx] && deviations > certainty ? 100 : 1);
        if (rank > lead) {
            lead = rank;
            result.cluster = cluster;
            result.deviations = deviations;
        }
    }
    result.certain = result.deviations > certainty;
    if (!result.certain) {
        const delay_cluster cluster = find_cluster(d_profiler.sum());
        const double deviations =
            profile_share{ cluster.share, 0.25 }.deviations(cells * used.count());
        if (deviations > result.deviations) {
            result.cluster = cluster;
            result.deviations = deviations;
        }
    }

    const int reach = static_cast<int>(d_layout.cp_len / 2);
    std::array<profile_share, link_limits::max_rx> here{};
    double most = -1;
    for (unsigned rx = 0; rx < num_rx; rx++) {
        here[rx] = { share_near(d_profiler.of(rx), result.cluster.centre, reach),
                     (2.0 * reach + 1) / d_layout.fft_len };
        most = used[rx] ? std::max(most, here[rx].excess()) : most;
    }
    for (unsigned rx = 0; rx < num_rx; rx++) {
        const double excess = here[rx].excess();
        if (!used[rx] || excess >= std::min(0.4 * most, most)) {
            result.sync.strong[rx] = used[rx];
            continue;
        }
        // Under 3 deviations, which is -9 dB, an antenna adds more to the errors of the
        // estimates than to the signal.
        const bool silent = here[rx].deviations(cells) < 3 && excess < most / 4;
        const bool elsewhere =
            own[rx].deviations(cells) > 5 && excess < own[rx].excess() / 3;
        result.sync.left_out[rx] = silent || elsewhere;
    }
    return result;
}

//! Tries the carrier offsets that the preamble allows, from the smallest up.
synchroniser::trial synchroniser::find_offset(const sample_history& history,
                                              sync_estimate sync,
                                              antenna_set favoured,
                                              double largest,
                                              bool mirrored)
{
    const double near = std::remainder(sync.carrier_offset, 4);
    trial best{ sync };
    for (int index = 0; !best.certain; index++) {
        const int steps = index % 2 == 0 ? index / 2 : -(index + 1) / 2;
        sync.carrier_offset = near + steps * std::copysign(4, near);
        if (std::abs(sync.carrier_offset) > largest)
            break;
        training(history, sync);
        if (index == 0)
            d_tonal = is_tonal(d_layout, d_head);
        for (unsigned rx = 0; mirrored && rx < d_head.count(); rx++)
            volk_32fc_conjugate_32fc(d_head[rx], d_head[rx], d_head.length());
        if (const trial next = weigh_training(sync, favoured);
            next.deviations > best.deviations || next.certain)
            best = next;
    }
    return best;
}

acquisition synchroniser::acquire(const sample_history& history,
                                  const preamble_candidate& candidate,
                                  const notch_filter& notch,
                                  antenna_set antennas)
{
    const int prefix = static_cast<int>(d_layout.cp_len);
    const unsigned num_rx = history.streams();
    sync_estimate coarse;
    coarse.start = candidate.start - prefix / 2;
    coarse.carrier_offset = candidate.carrier_offset;
    coarse.notch = notch;
    for (unsigned rx = 0; rx < num_rx; rx++)
        coarse.left_out[rx] = !antennas[rx] || candidate.levels[rx] == 0;
    if (coarse.left_out.count() == num_rx)
        return { acquisition::nothing, coarse };
    set_levels(candidate, num_rx, coarse);
    measure_dc(history, coarse);
    preamble(history, coarse);
    // Noise and payloads do not repeat this well, and a frame at 0 dB does.
    const bool clear = candidate.correlation > 0.5;
    if (clear && is_tone(d_head, candidate))
        return { acquisition::nothing, coarse, true };
    // The ports take turns over the training's symbols, so what is left of an offset
    // would look like echoes, a quarter of a symbol apart.
    refine_carrier_offset(d_layout, d_head, coarse);

    // As far as the signal stays inside the sampled band, and 4 carriers more, where only
    // its edge is lost. A candidate under -5 dB is more often a payload, and is not worth
    // as much.
    const double guard_band = (d_layout.fft_len - d_layout.carriers) / 2.0;
    const double largest = candidate.correlation > 0.25 ? guard_band + 4 : 4;
    trial best = find_offset(history, coarse, candidate.antennas, largest, false);
    const bool tonal = d_tonal;
    // If a preamble's start is missing, the window that holds the rest may be late.
    if (candidate.correlation > 0.35 &&
        profile_share{ best.cluster.share, 0.25 }.excess() <
            0.6 * candidate.correlation) {
        sync_estimate earlier = coarse;
        earlier.start -= 3 * d_layout.preamble_period();
        const trial other =
            find_offset(history, earlier, candidate.antennas, largest, false);
        best = other.deviations > best.deviations ? other : best;
    }
    if (!best.certain && clear) {
        const trial mirror = find_offset(history, coarse, candidate.antennas, 4, true);
        if (mirror.certain)
            return { acquisition::mirrored, mirror.sync, tonal };
    }
    // A normal variable passes 4.5 deviations 3 times in 10^6, and a CRC-16 is still to
    // come.
    if (best.deviations < 4.5)
        return { clear ? acquisition::stray : acquisition::nothing, best.sync, tonal };

    sync_estimate& sync = best.sync;
    const antenna_set used = all_antennas(num_rx) & ~sync.left_out;
    set_levels(candidate, num_rx, sync);
    sync.delay = 0.5 * prefix;
    sync.start += best.cluster.centre - prefix / 2;
    d_profiler.measure(training(history, sync), used, false);
    sync = place_window(d_profiler.sum(), prefix, d_layout.ports * used.count(), sync);
    measure_dc(history, sync);
    drop_false_dc(d_layout, preamble(history, sync), sync);
    refine_carrier_offset(d_layout, d_head, sync);
    return { best.certain ? acquisition::certain : acquisition::likely, sync, tonal };
}

} // namespace gr::stbc::ofdm
