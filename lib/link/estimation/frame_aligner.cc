// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_aligner.h"

#include <numeric>

namespace gr::stbc::ofdm {

frame_aligner::frame_aligner(frame_cells& cells)
    : d_cells(cells), d_layout(cells.layout()), d_smoother(d_layout, cells.num_rx()),
      d_noise(d_layout, cells.num_rx()), d_tracker(d_layout), d_gains(cells.num_rx())
{
}

void frame_aligner::start(stage_set stages)
{
    d_stages = stages;
    d_cells.raw_training(0, d_raw);
    const double slope = mean_slope(d_raw, d_layout.bands());
    std::fill(d_gains.begin(), d_gains.end(), 1);
    d_cells.turn(d_raw, -slope, d_gains.data());
    d_smoother.clear();
    d_smoother.add(d_raw);

    for (unsigned rx = 0; rx < d_gains.size(); rx++)
        d_gains[rx] = 1 / std::sqrt(d_smoother.noise()[rx]);
    d_smoother.rescale(d_gains.data());
    d_cells.turn(d_raw, 0, d_gains.data());
    d_smoother.smooth(d_reference);
    d_noise.clear();
    d_noise.add(d_raw, d_reference);
    d_noise.fit(d_stages.has(stage::whitening));

    const order_spectrum& signal = d_smoother.signal();
    d_tracker.start(std::accumulate(signal.begin(), signal.end(), 0.0) * d_gains.size() /
                        band_carriers,
                    slope);
}

void frame_aligner::read_training(std::size_t symbol)
{
    d_cells.raw_training(symbol, d_raw);
    if (!d_smoother.add(d_raw))
        return;
    d_smoother.smooth(d_reference);
    d_noise.add(d_raw, d_reference);
}

//! Gives the tracker a symbol's known cells: its pilots, or all those of a training.
void frame_aligner::track(std::size_t symbol,
                          const channel_rows& channel,
                          float error,
                          bool training)
{
    const float trust = 1 / (1 + error);
    d_pilots.clear();
    for (unsigned band = 0; band < d_layout.bands(); band++) {
        const complex_row* cells = d_cells.rows().at(band, symbol);
        for_each_known_cell(d_layout, symbol, band, training, [&](known_cell known) {
            const complex_row* gains = channel.at(
                band, d_layout.antenna(symbol, known.carrier, channel.outer()));
            sample match;
            float power = 0;
            for (unsigned rx = 0; rx < d_gains.size(); rx++) {
                const sample gain = gains[rx].get(known.lane);
                match += times(cells[rx].get(known.lane), std::conj(gain)) * d_gains[rx];
                power += power_of(gain);
            }
            const float weight = trust * d_noise.weights(band)[known.lane];
            d_pilots.push_back({ d_layout.frequency(known.carrier),
                                 times(match, std::conj(known.value)) * weight,
                                 power * weight });
        });
    }
    d_tracker.add_symbol(d_pilots);
}

void frame_aligner::turn(std::size_t symbol)
{
    const std::size_t step = symbol - d_layout.ports;
    d_cells.turn(symbol, -d_tracker.phase(step), -d_tracker.slope(step), d_gains.data());
}

void frame_aligner::align_to_trainings(span<const frame_step> steps, double drift)
{
    // A training has cells enough to be aligned at once. The others wait for the
    // smoother.
    std::size_t last_training = 0;
    for (const frame_step& step : steps) {
        const bool training = step.kind == frame_step::training;
        for (std::size_t i = step.symbol;
             step.number > 0 && i < step.symbol + step.symbols;
             i++) {
            const double age = i - last_training;
            track(i, d_reference, d_smoother.error() + drift * age * age, training);
            if (training)
                turn(i);
        }
        if (training && step.number > 0)
            read_training(last_training = step.symbol);
    }
    if (d_stages.has(stage::phase_smoothing))
        d_tracker.smooth();
    for (const frame_step& step : steps)
        for (std::size_t i = 0; step.kind != frame_step::training && i < step.symbols;
             i++)
            turn(step.symbol + i);
    if (last_training > 0)
        d_noise.fit(d_stages.has(stage::whitening));
}

void frame_aligner::align_next(const frame_step& step,
                               const channel_rows& channel,
                               float error)
{
    const bool training = step.kind == frame_step::training;
    for (std::size_t symbol = step.symbol; symbol < step.symbol + step.symbols;
         symbol++) {
        track(symbol, channel, error, training);
        turn(symbol);
    }
    if (training) {
        read_training(step.symbol);
        d_noise.fit(d_stages.has(stage::whitening));
    }
}

frame_measurements frame_aligner::measure(unsigned num_tx) const
{
    const unsigned num_rx = d_gains.size();
    frame_measurements measured;
    measured.channel_power.assign(num_tx * num_rx, 0);
    measured.rx_snr.assign(num_rx, 0);
    double snr = 0;
    for (unsigned port = 0; port < d_layout.ports; port++) {
        const unsigned tx = port % num_tx;
        for (unsigned rx = 0; rx < num_rx; rx++) {
            const float power =
                d_smoother.power(port, rx) / d_layout.ports_of(tx, num_tx);
            measured.channel_power[tx * num_rx + rx] +=
                power / power_of(d_gains[rx] * d_cells.scale());
            snr += power / (d_smoother.noise()[rx] * num_tx * num_rx);
            measured.rx_snr[rx] += power * d_layout.carriers /
                                   (d_smoother.noise()[rx] * num_tx * d_layout.fft_len);
        }
    }
    // The signal lies in the used carriers, and the noise in all of them.
    snr = std::max(snr, 1e-3);
    measured.snr_db = 10 * std::log10(snr * d_layout.carriers / d_layout.fft_len);
    measured.carrier_offset = d_tracker.carrier_offset();
    measured.clock_offset_ppm = d_tracker.clock_offset_ppm();
    const auto [excess, loudest] = d_noise.interference();
    measured.interference = excess / snr;
    measured.interference_offset = d_layout.frequency(loudest);
    return measured;
}

void frame_aligner::frequency_response(unsigned num_tx,
                                       std::vector<sample>& response) const
{
    response.clear();
    for (unsigned carrier = 0; carrier < d_layout.carriers; carrier++)
        for (unsigned tx = 0; tx < num_tx; tx++)
            for (unsigned rx = 0; rx < d_gains.size(); rx++)
                response.push_back(d_reference.get(carrier, tx, rx) /
                                   (d_gains[rx] * d_cells.scale()));
}

} // namespace gr::stbc::ofdm
