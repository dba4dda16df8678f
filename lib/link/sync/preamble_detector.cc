// SPDX-License-Identifier: GPL-3.0-or-later
#include "preamble_detector.h"

namespace gr::stbc::ofdm {
namespace {

//! A correlation of 0.1 is that of a preamble at -9.5 dB.
constexpr float least_squared_correlation = 0.01F;

} // namespace

preamble_detector::preamble_detector(const frame_layout& layout, unsigned num_rx)
    : d_period(layout.preamble_period()), d_num_rx(num_rx),
      // White noise passes with a probability of exp(-12) in each window.
      d_chance(12.0F / ((periods - 1) * d_period)), d_antennas(num_rx),
      d_filtered((period_correlator::batch + 1) * d_period), d_peaks(num_rx + 1)
{
}

void preamble_detector::restart(sample_index index)
{
    d_position = index;
    d_held = 0;
    std::fill(d_antennas.begin(), d_antennas.end(), period_correlator{});
    std::fill(d_peaks.begin(), d_peaks.end(), peak{});
}

//! For each window of the batch, a value that is above 0 if any test may pass.
preamble_detector::row preamble_detector::weigh_windows() const
{
    row real{}, imag{}, excess{};
    const float bar = std::max(least_squared_correlation, d_chance);
    for (const period_correlator& own : d_antennas) {
        for (unsigned i = 0; i < excess.size(); i++) {
            real[i] += own.real[i];
            imag[i] += own.imag[i];
            excess[i] = std::max(excess[i], power_of({ own.real[i], own.imag[i] }) - bar);
        }
    }
    for (unsigned i = 0; i < excess.size(); i++)
        excess[i] =
            std::max(excess[i], power_of({ real[i], imag[i] }) - d_chance * d_num_rx);
    return excess;
}

void preamble_detector::test_window(unsigned index)
{
    sample sum;
    double energies = 1;
    for (unsigned rx = 0; rx < d_num_rx; rx++) {
        const period_correlator& own = d_antennas[rx];
        const sample ratio(own.real[index], own.imag[index]);
        if (power_of(ratio) > std::max(least_squared_correlation, d_chance))
            offer(rx, index, ratio, own.energy[index]);
        sum += ratio;
        energies *= own.energy[index] > 0 ? own.energy[index] : 1;
    }
    // A geometric mean gives a loud antenna no more say than a quiet one.
    const sample mean = sum / static_cast<float>(d_num_rx);
    if (d_num_rx > 1 &&
        power_of(mean) > std::max(least_squared_correlation, d_chance / d_num_rx))
        offer(d_num_rx,
              index,
              mean,
              d_num_rx == 2 ? std::sqrt(energies) : std::pow(energies, 1.0 / d_num_rx));
}

void preamble_detector::offer(unsigned which, unsigned index, sample ratio, double energy)
{
    // The correlation alone hardly falls while part of the window is silence; this peaks
    // sharply.
    const double score = power_of(ratio) * energy;
    peak& best = d_peaks[which];
    if (score <= best.score)
        return;
    d_held += best.score == 0 ? 1 : 0;
    best = { { d_position - periods * d_period,
               0,
               std::sqrt(power_of(ratio)),
               which < d_num_rx ? antenna_set(1U << which) : all_antennas(d_num_rx),
               {} },
             ratio,
             score,
             0 };
    for (unsigned rx = 0; rx < d_num_rx; rx++)
        best.candidate.levels[rx] =
            std::sqrt(d_antennas[rx].energy[index] / ((periods - 1) * d_period));
}

//! A weak antenna times a preamble roughly, so its peak waits for any clearer one.
void preamble_detector::release_peaks()
{
    double rising = 0;
    for (const peak& each : d_peaks)
        if (each.score > 0 && each.age < guard)
            rising = std::max(rising, each.candidate.correlation);
    for (peak& each : d_peaks) {
        if (each.score == 0 || each.age++ < guard ||
            (each.candidate.correlation < rising && each.age <= periods))
            continue;
        const auto place =
            std::find_if(d_found.begin(), d_found.end(), [&](const auto& other) {
                return other.correlation < each.candidate.correlation;
            });
        each.candidate.carrier_offset = 4 * std::arg(each.ratio) / two_pi;
        d_found.insert(place, each.candidate);
        each.score = 0;
        d_held--;
    }
}

span<const preamble_candidate> preamble_detector::search(const sample_history& history,
                                                         const notch_filter& notch,
                                                         sample_index end)
{
    d_found.clear();
    while (due() <= end && d_found.empty()) {
        const auto count = static_cast<unsigned>(std::min<sample_index>(
            (end - d_position) / d_period, period_correlator::batch));
        for (unsigned rx = 0; rx < d_num_rx; rx++) {
            const sample* before = history.at(rx, d_position - d_period);
            if (notch)
                filter_samples(before, (count + 1) * d_period, notch, d_filtered.data());
            d_antennas[rx].add(
                (notch ? d_filtered.data() : before) + d_period, d_period, count);
        }
        const row excess = weigh_windows();
        unsigned taken = 0;
        for (; taken < count && d_found.empty(); taken++) {
            d_position += d_period;
            if (excess[taken] > 0)
                test_window(taken);
            if (d_held > 0)
                release_peaks();
        }
        for (period_correlator& own : d_antennas)
            own.advance(taken);
    }
    return d_found;
}

} // namespace gr::stbc::ofdm
