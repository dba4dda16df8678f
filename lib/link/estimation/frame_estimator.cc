// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_estimator.h"

#include <numeric>

namespace gr::stbc::ofdm {
namespace {

//! A step has at least this many symbols: enough to measure four antennas and the noise.
constexpr unsigned shortest_step = 4;

//! An error in the channel, over its power, that is 10 dB under the noise at a mode's
//! edge.
double tolerated_error(const frame_header& header, const code& code)
{
    const double rate = std::max(1.0 * code.num_symbols() / code.num_slots(), 1.0);
    return scheme_of(header.fec).tolerated_error / (header.qam_order * rate * rate);
}

} // namespace

frame_estimator::frame_estimator(frame_layout layout, unsigned num_rx)
    : d_layout(std::move(layout)), d_num_rx(num_rx), d_cells(d_layout, num_rx),
      d_aligner(d_cells), d_meter(d_cells, d_aligner.noise()),
      d_header_bits(d_layout.header_format().grid.size())
{
}

//! The FFT window follows the drift of the clocks, but no one training moves it far.
void frame_estimator::read_cells(const antenna_streams& frame)
{
    const std::size_t segments = d_layout.count_segments(d_blocks, d_slots);
    d_cells.resize(segments * d_layout.ports + d_layout.header_symbols +
                   d_blocks * d_slots);
    d_trainings.clear();
    int shift = 0;
    double first_slope = 0;
    for (std::size_t index = 0; index < segments; index++) {
        const frame_segment segment = d_layout.segment(index, d_blocks, d_slots);
        d_cells.read(
            frame, segment.training, segment.payload + segment.blocks * d_slots, shift);
        if (index > 0)
            d_trainings.push_back(segment.training);
        if (segments < 3 || index + 1 == segments)
            continue;
        d_cells.raw_training(segment.training, d_correction);
        const double slope = mean_slope(d_correction, d_layout.bands());
        first_slope = index == 0 ? slope : first_slope;
        const double delay =
            std::remainder(first_slope - slope, two_pi) * d_layout.fft_len / two_pi;
        const double limit = d_layout.cp_len / 4.0;
        shift += static_cast<int>(std::lround(std::clamp(delay - shift, -limit, limit)));
    }
}

//! Cuts the frame into steps. True if the channel moves too fast for the trainings.
bool frame_estimator::plan_steps(const channel_motion& motion, const code& code)
{
    // Holding the channel for t symbols costs (w t)^2 / 2 of its power. An error matters
    // only if it is neither small beside the noise nor small for the mode.
    const double cost = motion.doppler * motion.doppler / 2;
    const double tolerated = tolerated_error(d_header, code);
    const double held =
        std::min<std::size_t>(d_cells.symbols(), frame_layout::max_segment_symbols);
    const bool following = cost * held * held > std::max(2 / motion.power, tolerated);

    // Within a step of t symbols the mean error is a twelfth of that. 3% of the noise is
    // 0.1 dB.
    const double allowed = std::max(0.03 / motion.power, tolerated / 3);
    const double symbols = std::min<double>(
        std::sqrt(12 * allowed / (cost + 1e-30)),
        following ? 2 * shortest_step : frame_layout::max_segment_symbols);
    const std::size_t unit = divide_up(shortest_step, d_slots);
    const std::size_t most = unit * std::max<std::size_t>(symbols / (unit * d_slots), 1);

    d_drift = cost * motion.power;
    d_steps.clear();
    for (std::size_t index = 0; index <= d_trainings.size(); index++) {
        const frame_segment segment = d_layout.segment(index, d_blocks, d_slots);
        d_steps.push_back({ step::training, segment.training, d_layout.ports, index });
        if (index == 0)
            d_steps.push_back(
                { step::header, d_layout.ports, d_layout.header_symbols, 0 });
        for (std::size_t block = 0; block < segment.blocks; block += most)
            d_steps.push_back({ step::payload,
                                segment.payload + block * d_slots,
                                std::min(most, segment.blocks - block) * d_slots,
                                segment.first_block + block });
    }
    return following;
}

void frame_estimator::start_tracker(const channel_motion& motion, bool following)
{
    // The payload may show what the trainings could not: another order, and a drift over
    // the frame of up to a tenth of the noise.
    constexpr float least_power = 0.3F;
    const double least_doppler = std::sqrt(0.2 / motion.power) / d_cells.symbols();

    const channel_smoother& smoother = d_aligner.smoother();
    order_spectrum power = smoother.signal();
    unsigned orders = std::min(smoother.orders() + 1, band_basis::max_orders);
    if (following) {
        // The first training may have met a fade, and the paths' shares change as they
        // fade.
        const float total = std::accumulate(power.begin(), power.end(), 1.0F);
        const float lift = std::max<float>(motion.power * band_carriers / total, 1);
        for (unsigned order = 0; order < band_basis::max_orders; order++) {
            power[order] =
                std::max(lift * power[order], order > 0 ? power[order - 1] / 10 : 0);
            orders = power[order] > least_power ? std::max(orders, order + 1) : orders;
        }
    }
    for (float& each : power)
        each = std::max(each, least_power);
    d_tracker.start({ d_layout.bands(),
                      d_header.num_tx,
                      d_num_rx,
                      orders,
                      power,
                      std::max(motion.doppler, least_doppler) },
                    d_steps.size());
    d_channel.resize(d_layout.bands(), d_header.num_tx, d_num_rx);
}

bool frame_estimator::estimate(const antenna_streams& frame,
                               const frame_header& header,
                               const code& code,
                               const view_handler& detect,
                               const soft_source& decisions)
{
    d_header = header;
    d_slots = code.num_slots();
    d_code_antennas = code.num_tx();
    d_blocks = payload_format(header, code, d_layout.data_carriers.size()).grid.blocks;
    read_cells(frame);
    d_cells.raw_pilots(d_pilots);
    d_gain_steps.remove(d_cells, d_pilots);
    d_aligner.start();
    d_aligner.scale_pilots(d_pilots);

    const channel_motion motion = measure_motion(d_layout, d_num_rx, d_pilots);
    const bool following = plan_steps(motion, code);
    if (!following)
        d_aligner.align_to_trainings(d_trainings, d_drift);
    start_tracker(motion, following);
    d_meter.start_frame(header.num_tx);

    for (std::size_t index = 0; index < d_steps.size(); index++) {
        const step& now = d_steps[index];
        d_tracker.predict(index, now.symbol + 0.5 * (now.symbols - 1.0));
        if (now.kind == step::header || (following && index > 0))
            load_channel(index);
        if (following && index > 0)
            d_aligner.align_next(now.symbol,
                                 now.symbol + now.symbols,
                                 d_channel,
                                 expected_error(index),
                                 now.kind == step::training);
        if (now.kind == step::training) {
            measure_training(index);
        } else if (now.kind == step::header) {
            measure_header(index);
        } else if (following) {
            detect(view_of(index));
            measure_payload(index, decisions);
        }
        d_tracker.correct(index);
    }
    d_tracker.smooth();

    d_aligner.measure(header.num_tx, d_measured);
    d_measured.doppler =
        motion.doppler / two_pi * d_layout.fft_len / d_layout.symbol_len();
    return following;
}

void frame_estimator::refine(const soft_source& known)
{
    d_meter.start_frame(d_header.num_tx);
    for (std::size_t index = 0; index < d_steps.size(); index++) {
        if (d_steps[index].kind == step::payload) {
            load_channel(index);
            d_meter.finish_step(measure_payload(index, known));
        }
    }
    d_tracker.run_again();
    d_meter.report_loud_carriers();
    d_meter.correct_symbols();
}

void frame_estimator::load_channel(std::size_t index)
{
    d_aligner.smoother().basis().synthesise(
        d_tracker.value(index), d_tracker.orders(), d_channel);
}

//! What the step's one channel adds to the noise.
float frame_estimator::expected_error(std::size_t index) const
{
    const double symbols = d_steps[index].symbols;
    return d_tracker.error(index) + d_drift * (symbols * symbols - 1) / 12;
}

//! Ports that leave through one antenna have one channel, so it gets their mean.
void frame_estimator::measure_training(std::size_t index)
{
    const channel_smoother::training& training =
        d_aligner.smoother()[d_steps[index].index];
    const unsigned num_tx = d_header.num_tx;
    complex_row* mean = d_tracker.measurement(index);
    for (unsigned band = 0; band < d_layout.bands(); band++) {
        for (unsigned tx = 0; tx < num_tx; tx++) {
            const float share = 1.0F / d_layout.ports_of(tx, num_tx);
            d_tracker.set_variance(index, tx, training.noise * share);
            for (unsigned rx = 0; rx < d_num_rx; rx++, mean++) {
                *mean = {};
                for (unsigned port = tx; port < d_layout.ports; port += num_tx)
                    for (unsigned order = 0; order < d_tracker.orders(); order++)
                        mean->set(
                            order,
                            mean->get(order) +
                                share *
                                    training.coefficients.at(band, port)[rx].get(order));
            }
        }
    }
}

//! The header has passed its check, so its cells are as good as a training's.
void frame_estimator::measure_header(std::size_t index)
{
    const step& now = d_steps[index];
    d_header_coder.encode(
        d_layout.header_format(), pack_header(d_header).data(), d_header_bits.data());
    d_meter.start_step(d_channel, now.symbol, now.symbols);
    for (unsigned band = 0; band < d_layout.bands(); band++) {
        complex_row* sent = d_meter.clear_sent(now.symbols);
        for (unsigned i = 0; i < now.symbols; i++, sent += d_header.num_tx) {
            const std::uint8_t* bits =
                &d_header_bits[2 * band_data * (i * d_layout.bands() + band)];
            for (unsigned lane = 0; lane < band_data; lane++, bits += 2)
                sent[d_layout.antenna(now.symbol + i,
                                      band * band_carriers + carrier_in_lane(lane),
                                      d_header.num_tx)]
                    .set(lane, qpsk_point(bits[0], bits[1]));
        }
        d_meter.add(band, now.symbol);
    }
    finish_measurement(index, [&](unsigned tx) {
        return 1.0F * d_layout.ports_of(tx, d_header.num_tx) / d_layout.ports;
    });
}

//! Gives the mean variance of the soft symbols.
float frame_estimator::measure_payload(std::size_t index, const soft_source& known)
{
    const step& now = d_steps[index];
    const std::size_t blocks = now.symbols / d_slots;
    d_meter.start_step(d_channel, now.symbol, now.symbols);
    d_meter.clear_sent(d_slots);
    soft_symbol_powers mean;
    for (unsigned band = 0; band < d_layout.bands(); band++) {
        for (std::size_t block = 0; block < blocks; block++) {
            const soft_symbol_powers powers =
                known(now.index + block, band, d_meter.sent(), d_header.num_tx);
            mean.known += powers.known / (blocks * d_layout.bands());
            mean.unknown += powers.unknown / (blocks * d_layout.bands());
            d_meter.add(band, now.symbol + block * d_slots);
        }
    }
    finish_measurement(index, [&](unsigned tx) {
        return tx < d_code_antennas ? mean.known / d_code_antennas : 0;
    });
    return mean.unknown;
}

/*!
 * \brief One step toward the least-squares channel, from the meter's correlation.
 *
 * The antennas' symbols are nearly orthogonal over a step, so no matrix need be inverted.
 * \param data_power gives the mean power that an antenna sent in a data cell
 */
template <class Power>
void frame_estimator::finish_measurement(std::size_t index, Power data_power)
{
    const unsigned orders = d_tracker.orders();
    const unsigned num_tx = d_header.num_tx;
    const float symbols = d_steps[index].symbols;
    d_aligner.smoother().basis().project(d_meter.correlation(), orders, d_correction);
    // The floor keeps a noiseless input from claiming a perfect measurement.
    const float noise = std::max(d_meter.mean_power(), 0.25F);

    for (unsigned tx = 0; tx < num_tx; tx++) {
        const float pilot_power = 1.0F * d_layout.ports_of(tx, num_tx) / d_layout.ports;
        const float energy = symbols *
                             (band_data * data_power(tx) + band_pilots * pilot_power) /
                             band_carriers;
        // Where there are few cells for so many orders, a whole step would overshoot.
        const float gain =
            1 / std::max(energy,
                         std::max(symbols * pilot_power, 1.0F) * orders / band_carriers);
        d_tracker.set_variance(index, tx, noise / energy);
        for (unsigned band = 0; band < d_layout.bands(); band++) {
            for (unsigned rx = 0; rx < d_num_rx; rx++) {
                const unsigned row = (band * num_tx + tx) * d_num_rx + rx;
                const complex_row& before = d_tracker.value(index)[row];
                complex_row& after = d_tracker.measurement(index)[row];
                for (unsigned order = 0; order < orders; order++)
                    after.set(order,
                              before.get(order) +
                                  gain * d_correction.at()[row].get(order));
            }
        }
    }
}

//! The mean power by which some symbols' pilots miss. \param offset from the view's first
float frame_estimator::pilot_miss(const payload_view& view,
                                  std::size_t symbol,
                                  std::size_t offset,
                                  std::size_t count) const
{
    float sum = 0;
    for (std::size_t i = offset; i < offset + count; i++) {
        const sample* known = d_layout.known_cells(symbol + i);
        for (unsigned j = 0; j < d_layout.pilot_carriers.size(); j++) {
            const unsigned carrier = d_layout.pilot_carriers[j];
            const unsigned band = j / band_pilots, lane = band_data + j % band_pilots;
            const complex_row* cells = view.samples(band) + i * d_num_rx;
            const complex_row* gains = view.channel.at(
                band, d_layout.antenna(symbol + i, carrier, d_header.num_tx));
            for (unsigned rx = 0; rx < d_num_rx; rx++)
                sum += power_of(cells[rx].get(lane) -
                                times(gains[rx].get(lane), known[carrier]));
        }
    }
    return sum / (count * d_layout.pilot_carriers.size() * d_num_rx);
}

//! The step whose channel is loaded.
payload_view frame_estimator::view_of(std::size_t index)
{
    const step& now = d_steps[index];
    const noise_model& noise = d_aligner.noise();
    if (!noise.white()) {
        d_white_channel.resize(d_layout.bands(), d_header.num_tx, d_num_rx);
        d_white_cells.resize(d_layout.bands(), now.symbols, d_num_rx);
        for (unsigned band = 0; band < d_layout.bands(); band++) {
            noise.whiten(
                band, d_channel.at(band), d_header.num_tx, d_white_channel.at(band));
            noise.whiten(band,
                         d_cells.rows().at(band, now.symbol),
                         now.symbols,
                         d_white_cells.at(band));
        }
    }
    d_precision.resize(now.symbols / d_slots);
    const payload_view view{ now.index,
                             d_precision.size(),
                             noise.white() ? d_channel : d_white_channel,
                             d_precision.data(),
                             noise.white() ? d_cells.rows() : d_white_cells,
                             noise.white() ? now.symbol : 0 };

    // Where the pilots miss by three standard deviations more than they should, something
    // has hit these blocks, and the pilots tell their noise.
    const float expected = 1 + expected_error(index);
    const std::size_t unit = divide_up(shortest_step, d_slots);
    for (std::size_t block = 0; block < view.blocks; block += unit) {
        const std::size_t blocks = std::min(unit, view.blocks - block);
        const float miss =
            pilot_miss(view, now.symbol, block * d_slots, blocks * d_slots);
        const float cells = blocks * d_slots * d_layout.pilot_carriers.size() * d_num_rx;
        std::fill_n(&d_precision[block],
                    blocks,
                    1 / (miss > expected * (1 + 3 / std::sqrt(cells)) ? miss : expected));
    }
    return view;
}

void frame_estimator::for_each_view(const view_handler& handle, std::size_t end_block)
{
    for (std::size_t index = 0; index < d_steps.size(); index++) {
        if (d_steps[index].kind == step::payload && d_steps[index].index < end_block) {
            load_channel(index);
            handle(view_of(index));
        }
    }
}

} // namespace gr::stbc::ofdm
