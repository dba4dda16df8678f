// SPDX-License-Identifier: GPL-3.0-or-later
#include "delay_profile.h"

#include <volk/volk.h>

namespace gr::stbc::ofdm {

delay_profiler::delay_profiler(const frame_layout& layout, unsigned num_rx)
    : d_reader(layout, num_rx), d_fft(static_cast<int>(layout.fft_len)),
      d_taper(layout.bands()), d_power(layout.fft_len)
{
    const std::vector<float> window = hann_window(layout.carriers);
    for (unsigned c = 0; c < layout.carriers; c++)
        d_taper[c / band_carriers][lane_of_carrier[c % band_carriers]] = window[c];
    d_reader.resize(layout.ports);
    std::fill_n(d_fft.get_inbuf(), layout.fft_len, sample());
}

void delay_profiler::measure(const antenna_streams& frame,
                             antenna_set antennas,
                             bool phase_only)
{
    const frame_layout& layout = d_reader.layout();
    for (unsigned symbol = 0; symbol < layout.ports; symbol++)
        d_reader.transform(frame, symbol, 0);
    d_reader.raw_training(0, d_channel);

    const unsigned size = layout.fft_len, num_rx = frame.count();
    d_sums.assign((num_rx + 1) * size, 0);
    float* power = d_power.data();
    for (unsigned pair = 0; pair < layout.ports * num_rx; pair++) {
        if (!antennas[pair % num_rx])
            continue;
        for (unsigned band = 0; band < layout.bands(); band++) {
            complex_row row = d_channel.at(band)[pair];
            if (phase_only) {
                for (unsigned lane = 0; lane < row_lanes; lane++)
                    power[lane] = power_of(row.get(lane)) + 1e-12F;
                volk_32f_invsqrt_32f(power, power, row_lanes);
            }
            const float* weights = phase_only ? power : d_taper[band].lanes;
            for (unsigned lane = 0; lane < band_carriers; lane++)
                row.set(lane, weights[lane] * row.get(lane));
#pragma GCC unroll 2
            for (unsigned first = 0; first < band_carriers; first += band_carriers / 2) {
                sample* bins =
                    d_fft.get_inbuf() + layout.bin(band * band_carriers + first);
#pragma GCC unroll 26
                for (unsigned i = 0; i < band_carriers / 2; i++)
                    bins[i] = row.get(lane_of_carrier[first + i]);
            }
        }
        d_fft.execute();
        const sample* response = d_fft.get_outbuf();
        float* own = &d_sums[pair % num_rx * size];
        for (unsigned delay = 0; delay < size; delay++)
            own[delay] += power_of(response[delay]);
    }
    float* all = &d_sums[num_rx * size];
    for (unsigned rx = 0; rx < num_rx; rx++)
        volk_32f_x2_add_32f(all, all, &d_sums[rx * size], size);
}

double share_near(delay_profile profile, int delay, int reach)
{
    float near = 0, total = 0;
    for (int i = delay - reach; i <= delay + reach; i++)
        near += profile[i];
    volk_32f_accumulator_s32f(&total, profile.power.data(), profile.size());
    return total > 0 ? near / total : 0;
}

delay_cluster find_cluster(delay_profile profile)
{
    const int size = profile.size(), width = size / 4;
    double inside = 0, most = 0, total = 0;
    for (int delay = 0; delay < width; delay++)
        inside += profile[delay];
    int best = 0;
    for (int first = 0; first < size; first++) {
        if (inside > most) {
            most = inside;
            best = first;
        }
        inside += profile[first + width] - profile[first];
        total += profile[first];
    }
    if (most == 0)
        return {};

    double moment = 0;
    for (int i = 0; i < width; i++)
        moment += i * profile[best + i];
    const int centre = best + static_cast<int>(std::lround(moment / most));
    return { most / total, (centre + size / 2) % size - size / 2 };
}

sync_estimate
place_window(delay_profile profile, int prefix, unsigned pairs, sync_estimate sync)
{
    // Most delays hold noise alone, so the median is its level. A sum of that many noise
    // powers varies by 1 / sqrt(pairs) of its mean, and the floor is four such deviations
    // up.
    const int half = profile.size() / 2;
    std::array<float, link_limits::fft_lens.back()> sorted{};
    float* end = std::copy(profile.power.begin(), profile.power.end(), sorted.data());
    std::nth_element(sorted.data(), &sorted[half], end);
    const float floor = sorted[half] * (1 + 4 / std::sqrt(1.0F * pairs));
    const float* strongest = std::max_element(profile.power.begin(), profile.power.end());
    if (*strongest <= floor)
        return sync;
    const int peak =
        static_cast<int>(strongest - profile.power.begin() + half) % (2 * half) - half;
    const auto power_at = [&](int delay) {
        return std::max(profile[delay] - floor, 0.0F);
    };

    double power = 0;
    double moment = 0;
    for (int delay = peak - half; delay < peak + half; delay++) {
        power += power_at(delay);
        moment += static_cast<double>(power_at(delay)) * delay;
    }
    const double centre = moment / power;

    // The cost is convex in the move. Its slope is the power that comes too early, less
    // that which comes too late, plus that of a quadratic penalty. This draws the centre
    // to 3/8 of the prefix, and at a whole prefix away weighs as a path 10 dB down does.
    int move = peak - prefix;
    double slope = 0;
    for (int delay = peak - half; delay < peak + half; delay++)
        slope += delay <= move ? power_at(delay)
                               : (delay > move + prefix ? -power_at(delay) : 0);
    const auto penalty_slope = [&] {
        return 0.1 * power * (move + 0.5 + 0.375 * prefix - centre) / prefix;
    };
    while (move < peak && slope + penalty_slope() < 0) {
        move++;
        slope += power_at(move) + power_at(move + prefix);
    }
    sync.start += move;
    sync.delay = centre - move;

    // The taper spreads each path over two samples to either side.
    double inside = 0;
    for (int delay = move - 2; delay <= move + prefix + 2; delay++)
        inside += power_at(delay);
    sync.echo = std::max(power / inside - 1, 0.0);
    return sync;
}

} // namespace gr::stbc::ofdm
