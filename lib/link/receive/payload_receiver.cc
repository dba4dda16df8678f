// SPDX-License-Identifier: GPL-3.0-or-later
#include "payload_receiver.h"

namespace gr::stbc::ofdm {

payload_receiver::payload_receiver(const frame_layout& layout, unsigned num_rx)
    : d_demodulator(layout, num_rx), d_coder(layout.fft_len)
{
}

//! \param soft else every bit gets the same confidence
span<const float> payload_receiver::detect_exactly(const found_frame& frame,
                                                   const receiver_settings& settings,
                                                   bool soft)
{
    detector& exact = d_demodulator.exact_detector();
    detector_options options;
    options.max_nodes = settings.max_nodes;
    options.llr_clip = llr_limit;
    options.cancelled = settings.cancelled;
    exact.set_options(options);

    const bit_grid grid = d_coder.format(frame.header, *frame.payload_code).grid;
    d_llrs.resize(grid.size());
    const auto detect = [&](const payload_segment& segment) {
        const auto samples =
            sample_view::streams(segment.slots.pointers(), segment.codewords);
        const auto channel =
            channel_view::periodic(segment.channel.data(), grid.carriers);
        float* llr = &d_llrs[segment.first_codeword * grid.bits_per_codeword];
        if (soft)
            return exact.llrs(samples, channel, segment.noise_var, llr);
        const unsigned bits = exact.bits_per_symbol();
        d_indices.resize(segment.codewords * grid.bits_per_codeword / bits);
        exact.decode(samples, channel, segment.noise_var, d_indices.data());
        constexpr float two_bits[4][2] = { { -1, -1 }, { -1, 1 }, { 1, -1 }, { 1, 1 } };
        for (const unsigned index : d_indices)
            for (unsigned left = bits; left > 0; left -= 2, llr += 2)
                std::copy_n(two_bits[index >> (left - 2) & 3], 2, llr);
    };
    d_demodulator.for_each_segment(std::cref(detect));
    return d_llrs;
}

//! The detector's half of a pass.
span<const float> payload_receiver::detect(const found_frame& frame,
                                           const receiver_settings& settings,
                                           const frame_progress& progress,
                                           pass_kind kind)
{
    const bool later = progress.has_fec && !progress.passes.empty();
    if (kind == pass_kind::refined && settings.stages.has(stage::refinement))
        d_demodulator.refine();
    // With QPSK, a quick second pass delivers as many in the end, and saves 8% of the
    // time at the edge. A quick third one loses 7 in 1000, and so would 16-QAM.
    const bool quick = progress.passes.size() == 1 && progress.max_passes > 4 &&
                       frame.header.qam_order == 4;
    if (kind == pass_kind::linear || kind == pass_kind::refined)
        return d_demodulator.detect(later, quick);
    if (later && progress.passes.size() > 1) {
        // The passes so far were wrong, and may have drawn the channel's estimate after
        // them.
        d_demodulator.open(
            frame.samples, frame.header, frame.payload_code, settings.stages);
        d_demodulator.detect(false);
    }
    return detect_exactly(frame, settings, kind == pass_kind::exact);
}

capacity_margin payload_receiver::margin_of(const found_frame& frame,
                                            const receiver_settings& settings)
{
    const bit_format format = d_coder.format(frame.header, *frame.payload_code);
    const auto has_margin = [&](float db) {
        return d_demodulator.capacity(std::pow(10.0F, -db / 10)) > 8.0 * format.bytes;
    };
    const fec_scheme& scheme = scheme_of(format.fec);
    const bool ldpc = scheme.family == fec_family::ldpc;
    const bool qpsk = frame.header.qam_order == 4;
    // Exact ML is slow, and nearer to capacity than this the linear passes deliver more.
    // Only where layers overlap do two of them deliver less: with FEC 3/4, 130 of 300
    // short packets of rate-2 QPSK against 145, and with LDPC, 383 of 600 of rate-3/2
    // QPSK on a channel of rank one against 411.
    const bool weak = settings.iterations == 2 &&
                      (format.fec == fec_rate::three_quarters || (ldpc && qpsk)) &&
                      frame.payload_code->num_symbols() > frame.payload_code->num_slots();
    // Above rate 1/2, LDPC gains less from iterating than from exact ML. With the wider
    // margin, 66 of 100 short packets of rate-2 QPSK arrive at rate 5/6, and with
    // this 93.
    const float ample =
        ldpc && scheme.rate > 0.5 ? (qpsk ? 1 : 2) : (qpsk ? 4 : 6) - 2 * weak;
    if (settings.stages.has(stage::exact_fallback) && has_margin(ample))
        return capacity_margin::ample;
    // Giving up at 1 dB lost none of 1000 frames at the edge of rate 2, and at 2 dB, 44.
    // With LDPC, 1 dB lost 15 of 200 at rate-1 16-QAM, and 0 dB none.
    return has_margin(ldpc ? 0 : 1) ? capacity_margin::slim : capacity_margin::none;
}

void payload_receiver::receive(const found_frame& frame,
                               const receiver_settings& settings,
                               received_payload& result)
{
    const frame_header& header = frame.header;
    const code& code = *frame.payload_code;
    if (const std::size_t left_out = frame.alignment.left_out.count();
        left_out > 0 && frame.samples.count() - left_out >= code.min_rx())
        return receive_from_some(frame, settings, result);
    const auto cancelled = [&] {
        return result.abandoned = settings.cancelled && settings.cancelled();
    };
    result = {};
    if (cancelled())
        return;
    d_demodulator.open(frame.samples, header, frame.payload_code, settings.stages);
    d_demodulator.exact_detector().reset_stats();
    result.measurements = d_demodulator.estimator().measurements();

    const bool with_llrs = settings.with_llrs && header.fec == fec_rate::none;
    frame_progress progress{ with_llrs ? 1 : settings.iterations,
                             header.fec != fec_rate::none };
    progress.ldpc = scheme_of(header.fec).family == fec_family::ldpc;
    for (pass_kind kind; (kind = next_pass(progress)) != pass_kind::none;) {
        const span<const float> llrs = detect(frame, settings, progress, kind);
        if (cancelled())
            return;
        const bool linear = kind == pass_kind::linear || kind == pass_kind::refined;
        const std::uint8_t* packet =
            d_coder.decode(header,
                           code,
                           llrs.data(),
                           linear ? bit_order::rows : bit_order::codewords,
                           linear && result.passes > 0);
        result.passes++;
        if (packet != nullptr)
            result.packet.assign(packet, packet + header.length);
        if (packet != nullptr || result.passes == progress.max_passes)
            break;
        if (result.passes == 1) {
            progress.margin = margin_of(frame, settings);
            progress.copies_differ = d_coder.copies_differ();
        }
        const bool feeds_back =
            progress.has_fec && progress.margin != capacity_margin::none;
        progress.passes.push_back(
            { kind,
              feeds_back ? d_coder.feed_back(header, code, d_demodulator.priors().data())
                         : 1 });
    }

    if (with_llrs)
        result.llrs = d_coder.packet_llrs(header, code);
    result.budget_hits = d_demodulator.exact_detector().stats().budget_hits;
    d_demodulator.equalise(settings.max_equalised, result.equalised);
    if (settings.with_response)
        d_demodulator.estimator().aligner().frequency_response(header.num_tx,
                                                               result.response);
}

} // namespace gr::stbc::ofdm
