// SPDX-License-Identifier: GPL-3.0-or-later
#include "tx_delays.h"

#include <limits>

namespace gr::stbc::ofdm {

tx_delay_meter::tx_delay_meter(const frame_layout& layout, unsigned num_rx)
    : d_layout(layout), d_cells(layout, num_rx), d_fft(static_cast<int>(layout.fft_len))
{
    d_cells.resize(layout.ports);
    std::fill_n(d_fft.get_inbuf(), layout.fft_len, sample());
    for (unsigned lane = 0; lane + 1 < band_data; lane++)
        d_adjacent[lane] = layout.frequency(carrier_in_lane(lane + 1)) ==
                           layout.frequency(carrier_in_lane(lane)) + 1;
}

tx_delay_meter::arrival tx_delay_meter::by_phase_slope(const frame_aligner& aligner,
                                                       unsigned tx,
                                                       unsigned num_tx) const
{
    // A sum for each lane, so that the compiler can use vectors.
    complex_row turns{};
    real_row squares{};
    const channel_rows& gains = aligner.raw();
    for (unsigned band = 0; band < d_layout.bands(); band++) {
        for (unsigned port = tx; port < d_layout.ports; port += num_tx) {
            for (unsigned rx = 0; rx < gains.inner(); rx++) {
                const complex_row& row = gains.at(band, port)[rx];
                for (unsigned lane = 0; lane < band_data; lane++) {
                    const sample turn =
                        times(row.get(lane + 1), std::conj(row.get(lane))) *
                        d_adjacent[lane];
                    turns.set(lane, turns.get(lane) + turn);
                    squares[lane] += power_of(turn);
                }
            }
        }
    }
    sample turn;
    float chance = 0;
    for (unsigned lane = 0; lane < band_data; lane++) {
        turn += turns.get(lane);
        chance += squares[lane];
    }
    const double size = d_layout.fft_len, middle = 0.5 * d_layout.cp_len;
    const double delay = -(std::arg(turn) + aligner.common_slope()) * size / two_pi;
    const float cells =
        d_layout.data_carriers.size() * gains.inner() * d_layout.ports_of(tx, num_tx);
    // The power of a sum of random phases is exponential, and passes 12 times its mean
    // 6 times in a million.
    return { static_cast<float>(middle + std::remainder(delay - middle, size)),
             power_of(turn) > 12 * chance,
             std::sqrt(power_of(turn)) / cells };
}

void tx_delay_meter::measure_profiles(const antenna_streams& frame,
                                      span<const float> antenna_gains,
                                      unsigned num_tx)
{
    const int half = static_cast<int>(d_layout.fft_len / 2);
    d_profiles.assign(num_tx * profile_len(), 0);
    for (int window = 0; window < windows; window++) {
        const int shift = (window - windows / 2) * half;
        for (unsigned symbol = 0; symbol < d_layout.ports; symbol++)
            d_cells.transform(frame, symbol, shift);
        d_cells.raw_training(0, d_gains);
        for (unsigned port = 0; port < d_layout.ports; port++) {
            float* profile = &d_profiles[port % num_tx * profile_len()];
            for (unsigned rx = 0; rx < frame.count(); rx++) {
                for (unsigned c = 0; c < d_layout.carriers; c++)
                    d_fft.get_inbuf()[d_layout.bin(c)] =
                        d_gains.get(c, port, rx) * antenna_gains[rx];
                d_fft.execute();
                for (int i = window * half; i < (window + 1) * half; i++)
                    profile[i] += power_of(
                        d_fft.get_outbuf()[(first_delay() + i - shift) & (2 * half - 1)]);
            }
        }
    }
}

//! Takes the floor off an antenna's profile, and finds the centre of what is left.
tx_delay_meter::arrival tx_delay_meter::by_profile(unsigned tx)
{
    float* profile = &d_profiles[tx * profile_len()];
    // The other antennas leak into every window that they do not fit, so each window has
    // a floor of its own. Noise passes the threshold, times its median, about once in a
    // million.
    const float threshold = 3 + 17.0F / d_cells.num_rx();
    const std::size_t half = d_layout.fft_len / 2;
    bool heard = false;
    for (float* window = profile; window < profile + profile_len(); window += half) {
        const float floor = median_of({ window, window + half });
        const bool own = *std::max_element(window, window + half) > threshold * floor;
        for (std::size_t i = 0; i < half; i++)
            window[i] = own ? std::max(window[i] - threshold / 2 * floor, 0.0F) : 0;
        heard |= own;
    }
    if (!heard)
        return {};
    const int peak = std::max_element(profile, profile + profile_len()) - profile;
    const int spread = static_cast<int>(d_layout.cp_len / 2);
    float power = 0, moment = 0;
    for (int i = std::max(peak - spread, 0); i < std::min(peak + spread, profile_len());
         i++) {
        power += profile[i];
        moment += profile[i] * i;
    }
    return { first_delay() + moment / power, true };
}

std::vector<float> tx_delay_meter::measure(const antenna_streams& frame,
                                           const frame_aligner& aligner,
                                           unsigned num_tx)
{
    std::vector<arrival> arrivals(num_tx);
    float strongest = 0;
    for (unsigned tx = 0; tx < num_tx; tx++) {
        arrivals[tx] = by_phase_slope(aligner, tx, num_tx);
        strongest = std::max(strongest, arrivals[tx].power);
    }
    const auto outside = [&](const arrival& each) {
        return each.delay < -2 || each.delay > d_layout.cp_len + 2;
    };
    // An antenna that is a whole fft_len out seems to lie within the prefix, but the
    // window then holds only a quarter of its symbol, which is 12 dB down.
    const auto doubtful = [&](const arrival& each) {
        return outside(each) || each.power < strongest / 8;
    };
    // What misses the window counts as noise, so at 25 dB nothing of note has missed it.
    if (strongest < 300 && std::any_of(arrivals.begin(), arrivals.end(), doubtful)) {
        measure_profiles(frame, aligner.antenna_gains(), num_tx);
        for (unsigned tx = 0; tx < num_tx; tx++) {
            // Outside the prefix, a phase slope is biased as well as ambiguous.
            const arrival found = by_profile(tx);
            if (!arrivals[tx].heard || outside(arrivals[tx]) || outside(found))
                arrivals[tx] = found;
        }
    }

    float earliest = std::numeric_limits<float>::max();
    for (const arrival& each : arrivals)
        earliest = each.heard ? std::min(earliest, each.delay) : earliest;
    std::vector<float> delays(num_tx);
    for (unsigned tx = 0; tx < num_tx; tx++)
        delays[tx] = arrivals[tx].heard ? arrivals[tx].delay - earliest : 0;
    return delays;
}

} // namespace gr::stbc::ofdm
