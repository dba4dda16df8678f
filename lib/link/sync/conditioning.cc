// SPDX-License-Identifier: GPL-3.0-or-later
#include "conditioning.h"

#include <numeric>

namespace gr::stbc::ofdm {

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

void extract_frame(const sample_history& history,
                   const sync_estimate& sync,
                   unsigned fft_len,
                   std::size_t length,
                   antenna_streams& frame)
{
    frame.resize(length);
    const auto gain = static_cast<float>(1 / sync.level);
    const notch_filter& notch = sync.notch;
    const sample dc_gain =
        notch ? std::accumulate(notch.taps.begin(), notch.taps.end(), sample()) : 1;
    for (unsigned rx = 0; rx < frame.count(); rx++) {
        const sample* in = history.at(rx, sync.start);
        if (notch)
            filter_samples(in, length, notch, frame[rx]);
        correct_samples(notch ? frame[rx] : in,
                        length,
                        { times(sync.dc[rx], dc_gain),
                          gain,
                          frame_range.most,
                          -sync.carrier_offset / fft_len },
                        frame[rx]);
    }
}

} // namespace gr::stbc::ofdm
