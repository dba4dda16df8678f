// SPDX-License-Identifier: GPL-3.0-or-later
#include "preamble_detector.h"

namespace gr::stbc::ofdm {

preamble_detector::preamble_detector(const frame_layout& layout, unsigned num_rx)
    : d_period(layout.preamble_period()), d_num_rx(num_rx),
      d_mean_scale(1 / std::sqrt((periods - 1.0F) * d_period)), d_sums(num_rx * ring),
      d_filtered((batch + 1) * d_period), d_peaks(num_rx + 1)
{
}

void preamble_detector::restart(sample_index index)
{
    d_position = index;
    d_next = d_untested = 0;
    std::fill(d_sums.begin(), d_sums.end(), period_sums{});
    std::fill(d_peaks.begin(), d_peaks.end(), peak{});
}

//! The window's last nine periods are compared with its first nine.
preamble_detector::correlation preamble_detector::correlate(unsigned rx) const
{
    const auto back = [&](unsigned age) -> const period_sums& {
        return d_sums[rx * ring + (d_next - age) % ring];
    };
    // As plain floats, which the compiler keeps in vectors.
    float parts[8] = {};
#pragma GCC unroll 8
    for (unsigned age = 2; age < periods; age++)
        for (unsigned i = 0; i < 8; i++)
            parts[i] += reinterpret_cast<const float*>(back(age).of.data())[i];
    const auto with = [&](unsigned age, unsigned i) {
        return sample(parts[2 * i], parts[2 * i + 1]) + back(age).of[i];
    };
    const sample straight = with(1, period_sums::straight),
                 crossed = with(1, period_sums::crossed),
                 both = with(1, period_sums::energy) + with(periods, period_sums::energy),
                 late = with(1, period_sums::total) * d_mean_scale,
                 early = with(periods, period_sums::total) * d_mean_scale;

    const float energy = 0.5F * (both.real() + both.imag());
    const float variation = energy - 0.5F * (power_of(late) + power_of(early));
    // Under this bound, what is left beside the mean is rounding.
    if (variation <= 1e-5F * energy)
        return {};
    const sample periodic(straight.real() + straight.imag(),
                          crossed.imag() - crossed.real());
    return { (periodic - times(late, std::conj(early))) / variation, variation };
}

void preamble_detector::offer(peak& best,
                              sample ratio,
                              double energy,
                              antenna_set antennas)
{
    // The correlation alone hardly falls while part of the window is silence; this peaks
    // sharply.
    const double score = power_of(ratio) * energy;
    if (best.candidate && score <= best.score)
        return;
    preamble_candidate found{ d_position - periods * d_period,
                              4 * std::arg(ratio) / two_pi,
                              std::sqrt(power_of(ratio)),
                              antennas,
                              {} };
    for (unsigned rx = 0; rx < d_num_rx; rx++)
        found.levels[rx] = std::sqrt(d_window[rx].energy) * d_mean_scale;
    best = { found, score, 0 };
}

void preamble_detector::test_window()
{
    // White noise passes with a probability of exp(-12) in each window. The least
    // threshold, 0.1, is the correlation of a preamble at -9.5 dB.
    const float chance = 12 * d_mean_scale * d_mean_scale;
    bool near = false;
    const auto passes = [&](sample ratio, unsigned antennas) {
        const float bar = std::max(0.01F, chance / antennas);
        near |= power_of(ratio) > 0.36F * bar;
        return power_of(ratio) > bar;
    };

    sample sum;
    unsigned live = 0;
    for (unsigned rx = 0; rx < d_num_rx; rx++) {
        d_window[rx] = correlate(rx);
        sum += d_window[rx].ratio;
        live += d_window[rx].energy > 0 ? 1 : 0;
    }
    for (unsigned rx = 0; rx < d_num_rx; rx++)
        if (const auto [ratio, energy] = d_window[rx]; passes(ratio, 1))
            offer(d_peaks[rx], ratio, energy, 1U << rx);
    if (live > 1 && passes(sum / (1.0F * live), live)) {
        // A geometric mean gives a loud antenna no more say than a quiet one.
        double product = 1;
        for (unsigned rx = 0; rx < d_num_rx; rx++)
            product *= d_window[rx].energy > 0 ? d_window[rx].energy : 1;
        offer(d_peaks.back(),
              sum / (1.0F * live),
              live == 2 ? std::sqrt(product) : std::pow(product, 1.0 / live),
              all_antennas(d_num_rx));
    }

    // A preamble's correlation builds up over ten periods. So while it is under 0.6 of
    // the threshold, the next two windows need no test.
    const bool held = std::any_of(d_peaks.begin(), d_peaks.end(), [](const peak& each) {
        return each.candidate.has_value();
    });
    d_untested = held || near ? 0 : 2;
    if (held)
        release_peaks();
}

//! A weak antenna times a preamble roughly, so its peak waits for any clearer one.
void preamble_detector::release_peaks()
{
    double rising = 0;
    for (const peak& each : d_peaks)
        if (each.candidate && each.age < guard)
            rising = std::max(rising, each.candidate->correlation);
    for (peak& each : d_peaks) {
        if (!each.candidate || each.age++ < guard ||
            (each.candidate->correlation < rising && each.age <= periods))
            continue;
        const auto place =
            std::find_if(d_found.begin(), d_found.end(), [&](const auto& other) {
                return other.correlation < each.candidate->correlation;
            });
        d_found.insert(place, *each.candidate);
        each.candidate.reset();
    }
}

span<const preamble_candidate> preamble_detector::search(const sample_history& history,
                                                         const notch_filter& notch,
                                                         sample_index end)
{
    d_found.clear();
    while (due() <= end && d_found.empty()) {
        const auto count = static_cast<unsigned>(std::min<sample_index>(
            (end - d_position) / d_period, std::min(batch, ring - d_next)));
        for (unsigned rx = 0; rx < d_num_rx; rx++) {
            const sample* before = history.at(rx, d_position - d_period);
            if (notch)
                filter_samples(before, (count + 1) * d_period, notch, d_filtered.data());
            sum_periods((notch ? d_filtered.data() : before) + d_period,
                        d_period,
                        count,
                        &d_sums[rx * ring + d_next]);
        }
        for (unsigned i = 0; i < count && d_found.empty(); i++) {
            d_position += d_period;
            d_next = (d_next + 1) % ring;
            if (d_untested > 0)
                d_untested--;
            else
                test_window();
        }
    }
    return d_found;
}

} // namespace gr::stbc::ofdm
