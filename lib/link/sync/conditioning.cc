// SPDX-License-Identifier: GPL-3.0-or-later
#include "conditioning.h"

#include <numeric>

namespace gr::stbc::ofdm {

namespace {

//! The mean power of up to 32 Gaussian samples, by their median.
float typical_power(const sample* first, const sample* end)
{
    std::array<float, 32> powers;
    float* last = std::transform(first, end, powers.data(), power_of);
    float* middle = powers.data() + (end - first) / 2;
    std::nth_element(powers.data(), middle, last);
    return *middle / std::log(2.0F);
}

//! An impulse stands out from both sides, which the start or end of a frame does not.
void blank_block(sample* block, const sample* limit)
{
    // An OFDM signal passes 30 times its mean power once in 10^13 samples, or in about
    // 10^8 with so rough a mean. A radio's filters spread an impulse over its neighbours.
    constexpr float peak_ratio = 30, flank_ratio = 5;
    while (true) {
        sample* peak = std::max_element(block, block + peak_block, [](auto a, auto b) {
            return power_of(a) < power_of(b);
        });
        const float usual = std::max(
            typical_power(peak - 32, peak),
            typical_power(peak + 1, peak + std::min<std::ptrdiff_t>(33, limit - peak)));
        if (power_of(*peak) <= peak_ratio * usual)
            return;
        *peak = 0;
        for (sample* flank = peak - 4; flank <= peak + 4; flank++)
            if (power_of(*flank) > flank_ratio * usual)
                *flank = 0;
    }
}

} // namespace

sample_index sync_estimate::lag() const
{
    sample_index most = 0;
    for (const antenna_trim& trim : trims)
        most = std::max(most, trim.lag);
    return most;
}

void sync_estimate::join(const sync_estimate& other, antenna_set antennas)
{
    for (unsigned rx = 0; rx < antennas.size(); rx++) {
        if (!antennas[rx])
            continue;
        const antenna_trim& own = other.trims[rx];
        trims[rx] = { other.start + own.lag - start,
                      other.carrier_offset + own.offset - carrier_offset,
                      own.gain * level / other.level };
        dc[rx] = other.dc[rx];
    }
    left_out &= ~antennas;
    strong |= other.strong;
}

void condition_input(span<const sample* const> antennas,
                     std::size_t count,
                     sample_history& history)
{
    // The square of the least is a normal float, and 10^5 squares of the most have a sum.
    constexpr part_range usable{ 1e-18F, 3e16F };
    history.make_room(count);
    for (unsigned rx = 0; rx < antennas.size(); rx++)
        copy_in_range(antennas[rx], count, usable, history.at(rx, history.end()));
    history.commit(count);
}

void blank_impulses(sample_history& history,
                    sample_index first,
                    sample_index end,
                    sample_index limit)
{
    // One block of noise in 2000 has such a part, and so gets a closer look.
    constexpr float share = 0.15F;
    const unsigned blocks = end > first ? divide_up(end - first, peak_block) : 0;
    for (unsigned rx = 0; rx < history.streams(); rx++) {
        sample* stop = history.at(rx, end);
        for (unsigned left = blocks; left > 0; left--) {
            left -= find_peaky_block(stop - left * peak_block, left, share);
            if (left == 0)
                break;
            blank_block(stop - left * peak_block, history.at(rx, limit));
        }
    }
}

void extract_frame(const sample_history& history,
                   const sync_estimate& sync,
                   unsigned fft_len,
                   std::size_t length,
                   antenna_streams& frame,
                   std::size_t first)
{
    frame.resize(length);
    const std::size_t count = length - first;
    const notch_filter& notch = sync.notch;
    const sample dc_gain =
        notch ? std::accumulate(notch.taps.begin(), notch.taps.end(), sample()) : 1;
    for (unsigned rx = 0, stream = 0; rx < history.streams(); rx++) {
        if (sync.left_out[rx]) {
            if (frame.count() == history.streams())
                std::fill_n(frame[stream++] + first, count, sample());
            continue;
        }
        const antenna_trim& trim = sync.trims[rx];
        const sample* in = history.at(rx, sync.start + trim.lag) + first;
        sample* out = frame[stream++] + first;
        if (notch)
            filter_samples(in, count, notch, out);
        correct_samples(notch ? out : in,
                        count,
                        { times(sync.dc[rx], dc_gain),
                          static_cast<float>(trim.gain / sync.level),
                          frame_range.most,
                          -(sync.carrier_offset + trim.offset) / fft_len },
                        out);
    }
}

} // namespace gr::stbc::ofdm
