// SPDX-License-Identifier: GPL-3.0-or-later
#include "demodulator.h"

#include "core/common/checks.h"

#include <numeric>

namespace gr::stbc::ofdm {

namespace {

//! Of expectation propagation, or 0 for none. The counts are of 1000 frames at the edge
//! of each mode.
float propagation_step(const frame_header& header, const code& code)
{
    // At rate 1 it does nothing, and with QPSK at FEC 1/2 it only costs time. With rate-2
    // QPSK at FEC 3/4, 983 arrive with it and 892 without, and with LDPC 948 and 889.
    if (code.num_symbols() <= code.num_slots() ||
        (header.qam_order == 4 && header.fec == fec_rate::half))
        return 0;
    // Of rate-2 64-QAM, the shorter step delivers 917 for 901 at FEC 3/4, but 870 for 889
    // at FEC 1/2. With LDPC it delivers up to 10 fewer.
    return header.fec == fec_rate::three_quarters ? 0.3F : 0.5F;
}

} // namespace

unsigned checked_num_rx(unsigned num_rx)
{
    static_assert(link_limits::max_rx <= detector::max_rx);
    return in_range("num_rx", num_rx, 1, link_limits::max_rx);
}

demodulator::demodulator(const frame_layout& layout, unsigned num_rx)
    : d_num_rx(checked_num_rx(num_rx)), d_estimator(layout, num_rx), d_segment(num_rx)
{
}

void demodulator::open(const antenna_streams& frame,
                       const frame_header& header,
                       const code::sptr& code,
                       stage_set stages)
{
    const frame_layout& layout = d_estimator.layout();
    d_code = code;
    d_stages = stages;
    d_detectors = &d_cache.get(header, code, d_num_rx);
    d_grid = payload_format(header, *code, layout.data_carriers.size()).grid;
    d_llrs.resize(layout.bands(), d_grid.blocks, d_grid.bits_per_codeword);
    d_priors.resize(layout.bands(), d_grid.blocks, d_grid.bits_per_codeword);
    d_likelihoods.resize(layout.bands(), d_grid.blocks, 2 * 2 * code->num_symbols());
    d_propagation_step =
        stages.has(stage::expectation_propagation) ? propagation_step(header, *code) : 0;

    d_estimator.begin(frame, header, *code, stages);
    for (const frame_step& step : d_estimator.plan().steps) {
        d_estimator.predict(step);
        if (d_estimator.plan().fast && step.kind == frame_step::payload) {
            const payload_view view = d_estimator.view(step);
            detect_view(view, false, false);
            if (d_propagation_step > 0)
                detect_view(view, false, true);
            measure(step, false);
        }
        d_estimator.correct(step);
    }
    d_estimator.smooth();
}

//! The steps of the payload in turn, as far as they begin before \p end_block.
template <class Visit>
void demodulator::for_each_view(Visit visit, std::size_t end_block)
{
    for (const frame_step& step : d_estimator.plan().steps)
        if (step.kind == frame_step::payload && step.index < end_block)
            visit(d_estimator.view(step));
}

pic_job demodulator::job_for(const payload_view& view, unsigned band)
{
    return { band_data,
             view.precision.size(),
             view.channel.at(band),
             view.cells.at(band),
             view.precision.data(),
             nullptr,
             d_llrs.at(band, view.first_block) };
}

void demodulator::detect_view(const payload_view& view,
                              bool with_priors,
                              bool propagate,
                              bool quick)
{
    for (unsigned band = 0; band < d_estimator.layout().bands(); band++) {
        pic_job job = job_for(view, band);
        job.priors = with_priors ? d_priors.at(band, view.first_block) : nullptr;
        job.likelihoods =
            d_propagation_step > 0 ? d_likelihoods.at(band, view.first_block) : nullptr;
        job.propagation_step = propagate ? d_propagation_step : 0;
        job.coarse_priors = with_priors;
        job.share_inverse = quick && d_propagation_step == 0;
        d_detectors->linear->detect(job);
    }
}

span<const float> demodulator::detect(bool with_priors, bool quick)
{
    // In a fast channel, open() has already detected every step once.
    if (with_priors || !d_estimator.plan().fast)
        for_each_view([&](const payload_view& view) {
            detect_view(view, with_priors, with_priors, quick);
        });
    return { d_llrs.at()->lanes, d_llrs.size() * row_lanes };
}

//! Measures the channel in a step, from the soft symbols that its last LLRs give.
const step_residual& demodulator::measure(const frame_step& step, bool with_priors)
{
    channel_meter& meter = d_estimator.start_measurement(step);
    for (unsigned band = 0; band < d_estimator.layout().bands(); band++)
        for (std::size_t i = 0; i < step.symbols / d_code->num_slots(); i++)
            meter.add(band,
                      i,
                      d_detectors->linear->soft_codewords(
                          d_llrs.at(band, step.index + i),
                          with_priors ? d_priors.at(band, step.index + i) : nullptr,
                          band_data,
                          meter.sent().data(),
                          d_estimator.channel().outer()));
    d_estimator.finish_measurement(step);
    return meter.residual();
}

void demodulator::refine()
{
    noisy_carrier_finder carriers(d_estimator.layout().bands());
    symbol_error_finder symbols(d_estimator.plan().symbols(), d_num_rx);
    for (const frame_step& step : d_estimator.plan().steps) {
        if (step.kind == frame_step::payload) {
            const step_residual& residual = measure(step, true);
            carriers.add(residual, d_estimator.channel());
            symbols.add(residual);
        }
    }
    d_estimator.track_again();
    if (d_stages.has(stage::noisy_carriers))
        for (const auto& [carrier, level] : carriers.found())
            d_estimator.raise_noise(carrier, level);
    if (d_stages.has(stage::symbol_correction))
        d_estimator.correct_cells(symbols.found());
}

double demodulator::capacity(float snr_factor)
{
    double bits = 0;
    for_each_view([&](const payload_view& view) {
        // Blocks that something has hit count by their share of the mean precision.
        const float precision =
            std::accumulate(view.precision.begin(), view.precision.end(), 0.0F) /
            view.precision.size();
        for (unsigned band = 0; band < d_estimator.layout().bands(); band++)
            bits += view.precision.size() * band_data *
                    d_detectors->linear->capacity(
                        view.channel.at(band), band_data, precision * snr_factor);
    });
    return bits;
}

void demodulator::equalise(std::size_t most, std::vector<sample>& symbols)
{
    const unsigned bands = d_estimator.layout().bands();
    const unsigned size = d_code->num_symbols();
    symbols.clear();
    const auto equalise_view = [&](const payload_view& view) {
        d_equalised.resize(bands, view.precision.size(), size);
        for (unsigned band = 0; band < bands; band++) {
            pic_job job = job_for(view, band);
            job.equalised = d_equalised.at(band);
            d_detectors->linear->detect(job);
        }
        for (std::size_t block = 0; block < view.precision.size(); block++)
            for (unsigned c = 0; c < d_grid.carriers; c++)
                for (unsigned k = 0; k < size && symbols.size() < most; k++)
                    symbols.push_back(
                        d_equalised.at(c / band_data, block)[k].get(c % band_data));
    };
    for_each_view(equalise_view, divide_up(most, size * d_grid.carriers));
}

//! Blocks \p first up to \p end of the view.
void demodulator::fill_segment(const payload_view& view,
                               std::size_t first,
                               std::size_t end)
{
    const std::size_t width = d_grid.carriers;
    const unsigned depth = d_code->num_slots();
    d_segment.first_codeword = (view.first_block + first) * width;
    d_segment.codewords = (end - first) * width;
    d_segment.noise_var = 1 / view.precision[first];
    d_segment.slots.resize(d_segment.codewords * depth);
    for (unsigned band = 0; band < width / band_data; band++) {
        for (std::size_t i = 0; i < (end - first) * depth; i++) {
            for (unsigned rx = 0; rx < d_num_rx; rx++) {
                const complex_row& row =
                    view.cells.at(band)[(first * depth + i) * d_num_rx + rx];
                sample* out = d_segment.slots[rx] +
                              (i / depth * width + band * band_data) * depth + i % depth;
                for (std::size_t lane = 0; lane < band_data; lane++)
                    out[lane * depth] = row.get(lane);
            }
        }
    }
}

void demodulator::for_each_segment(const segment_handler& handle)
{
    const unsigned pairs = d_code->num_tx() * d_num_rx;
    d_segment.channel.resize(d_grid.carriers * pairs);
    for_each_view([&](const payload_view& view) {
        for (unsigned c = 0; c < d_grid.carriers; c++)
            for (unsigned pair = 0; pair < pairs; pair++)
                d_segment.channel[c * pairs + pair] =
                    view.channel.at(c / band_data)[pair].get(c % band_data);
        for (std::size_t first = 0, end = 1; first < view.precision.size();
             first = end++) {
            while (end < view.precision.size() &&
                   view.precision[end] == view.precision[first])
                end++;
            fill_segment(view, first, end);
            handle(d_segment);
        }
    });
}

} // namespace gr::stbc::ofdm
