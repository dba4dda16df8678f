// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_estimator.h"

#include "antenna_offsets.h"

namespace gr::stbc::ofdm {

namespace {

//! An error in the channel, over its power, that is 10 dB under the noise at a mode's
//! edge.
double tolerated_error(const frame_header& header, const code& code)
{
    const double rate = std::max(1.0 * code.num_symbols() / code.num_slots(), 1.0);
    return scheme_of(header.fec).tolerated_error / (header.qam_order * rate * rate);
}

} // namespace

frame_estimator::frame_estimator(frame_layout layout, unsigned num_rx)
    : d_layout(std::move(layout)), d_cells(d_layout, num_rx), d_aligner(d_cells),
      d_tracker(d_layout.bands(), num_rx), d_meter(d_cells, d_aligner.noise(), d_channel)
{
}

//! Tracks the sample-clock offset. Each training may move the FFT window by at most a
//! quarter of the prefix, so that one bad estimate cannot lose the frame.
void frame_estimator::read_cells(const antenna_streams& frame)
{
    const auto [blocks, slots, antennas] = d_payload;
    const std::size_t segments = d_layout.count_segments(blocks, slots);
    d_cells.resize(segments * d_layout.ports + d_layout.header_symbols + blocks * slots);
    int shift = 0;
    double first_slope = 0;
    for (std::size_t index = 0; index < segments; index++) {
        const frame_segment segment = d_layout.segment(index, blocks, slots);
        d_cells.read(
            frame, segment.training, segment.payload + segment.blocks * slots, shift);
        if (segments < 3 || index + 1 == segments ||
            !d_stages.has(stage::window_tracking))
            continue;
        d_cells.raw_training(segment.training, d_spare_channel);
        const double slope = mean_slope(d_spare_channel, d_layout.bands());
        first_slope = index == 0 ? slope : first_slope;
        const double delay =
            std::remainder(first_slope - slope, two_pi) * d_layout.fft_len / two_pi;
        const double limit = d_layout.cp_len / 4.0;
        shift += static_cast<int>(std::lround(std::clamp(delay - shift, -limit, limit)));
    }
}

void frame_estimator::align_antennas()
{
    d_antenna_offsets = measure_antenna_offsets(d_pilots);
    for (unsigned rx = 0; rx < d_cells.num_rx(); rx++) {
        if (d_antenna_offsets[rx] != 0 && d_stages.has(stage::antenna_offsets)) {
            d_cells.turn_antenna(rx, -d_antenna_offsets[rx]);
            d_pilots.measure(d_cells);
        }
    }
}

void frame_estimator::begin(const antenna_streams& frame,
                            const frame_header& header,
                            const code& code,
                            stage_set stages)
{
    d_header = header;
    d_stages = stages;
    d_payload = { payload_format(header, code, d_layout.data_carriers.size()).grid.blocks,
                  code.num_slots(),
                  code.num_tx() };
    forget_precision();
    read_cells(frame);
    d_pilots.measure(d_cells);
    const gain_changes gains = find_gain_changes(d_pilots, header.num_tx);
    d_gain_change_db = gains.range_db;
    if (!gains.corrections.empty() && stages.has(stage::gain_tracking)) {
        correct_cells(gains.corrections);
        d_pilots.measure(d_cells);
    }
    align_antennas();
    d_aligner.start(stages);
    d_pilots.normalise(d_aligner.antenna_gains(), noise());
    d_motion = measure_motion(d_pilots);
    d_plan = plan_steps(d_layout, d_payload, d_motion, tolerated_error(header, code));
    d_plan.fast &= stages.has(stage::decision_feedback);
    if (!d_plan.fast)
        d_aligner.align_to_trainings(d_plan.steps, d_plan.drift);
    d_tracker.start(prior_for(d_aligner.smoother(), d_motion, d_plan),
                    header.num_tx,
                    d_plan.steps.size(),
                    header.num_tx == code.num_tx() &&
                        d_layout.ports % header.num_tx == 0);
    d_channel.resize(d_layout.bands(), header.num_tx, d_cells.num_rx());
}

void frame_estimator::predict(const frame_step& step)
{
    d_tracker.predict(step.number, step.time());
    const bool unaligned = d_plan.fast && step.number > 0;
    if (unaligned || step.kind == frame_step::header)
        load_channel(step);
    if (unaligned)
        d_aligner.align_next(step, d_channel, expected_error(step));

    if (step.kind == frame_step::training) {
        measure_training(d_layout,
                         d_aligner.smoother()[step.index],
                         d_tracker.orders(),
                         d_tracker.measurement(step.number));
    } else if (step.kind == frame_step::header &&
               d_stages.has(stage::header_as_training)) {
        d_meter.add_header(step, pack_header(d_header));
        finish_measurement(step);
    }
}

void frame_estimator::smooth()
{
    forget_precision();
    if (d_stages.has(stage::backward_smoothing))
        d_tracker.smooth();
}

void frame_estimator::track_again()
{
    for (const frame_step& step : d_plan.steps) {
        d_tracker.predict(step.number, step.time());
        correct(step);
    }
    smooth();
}

void frame_estimator::correct_cells(const std::vector<symbol_correction>& corrections)
{
    forget_precision();
    for (const auto& [symbol, phase, gains] : corrections)
        d_cells.turn(symbol, phase, 0, gains.data());
}

void frame_estimator::load_channel(const frame_step& step)
{
    d_aligner.smoother().basis().synthesise(
        d_tracker.value(step.number).data(), d_tracker.orders(), d_channel);
}

//! What the step's one channel adds to the noise.
float frame_estimator::expected_error(const frame_step& step) const
{
    return d_tracker.error(step.number) +
           d_plan.drift * (step.symbols * step.symbols - 1) / 12;
}

channel_meter& frame_estimator::start_measurement(const frame_step& step)
{
    load_channel(step);
    d_meter.start(step, d_payload);
    return d_meter;
}

void frame_estimator::finish_measurement(const frame_step& step)
{
    d_meter.finish(d_aligner.smoother().basis(),
                   d_tracker.value(step.number),
                   d_tracker.orders(),
                   d_tracker.measurement(step.number));
}

payload_view frame_estimator::view(const frame_step& step)
{
    load_channel(step);
    const row_window channel = noise().whiten({ d_channel }, d_spare_channel);
    const row_window cells =
        noise().whiten({ d_cells.rows(), step.symbol, step.symbols }, d_spare_cells);

    const std::size_t slots = d_payload.slots, unit = d_payload.fewest_blocks();
    const span<float> precision(&d_precision[step.index], step.symbols / slots);
    const float expected = 1 + expected_error(step);
    for (std::size_t block = 0; block < precision.size() && precision[block] == 0;
         block += unit) {
        const std::size_t blocks = std::min(unit, precision.size() - block);
        const row_window some{ cells.rows, cells.first + block * slots, blocks * slots };
        const float noise =
            d_stages.has(stage::noise_bursts)
                ? noise_by_pilots(
                      d_layout, some, channel, step.symbol + block * slots, expected)
                : expected;
        std::fill_n(&precision[block], blocks, 1 / noise);
    }
    return { step.index, channel, cells, precision };
}

frame_measurements frame_estimator::measurements() const
{
    frame_measurements measured = d_aligner.measure(d_header.num_tx);
    measured.doppler =
        d_motion.doppler / two_pi * d_layout.fft_len / d_layout.symbol_len();
    for (const double step : d_antenna_offsets)
        measured.rx_offset.push_back(step / two_pi * d_layout.fft_len /
                                     d_layout.symbol_len());
    measured.gain_change_db = d_gain_change_db;
    return measured;
}

} // namespace gr::stbc::ofdm
