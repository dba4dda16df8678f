// SPDX-License-Identifier: GPL-3.0-or-later
#include "fit_check.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace gr::stbc {
namespace {

// The mean noise power of 64 samples, the fewest in a batch, passes 1.6 times its
// variance once in 50,000 batches. Two batches in a row must fail, so chance alone never
// does it.
constexpr std::size_t fit_batch = 64;
constexpr unsigned failures_to_count = 2;
constexpr double margin_of_exact_noise = 0.6;
// The fewest pilots that can measure a channel double the residual, and a variance that
// comes from a dozen samples may be half of the true one.
constexpr double margin_of_estimated_noise = 3;

// One codeword in so many is kept: densely at the start and to confirm a failure, and
// otherwise at a cost of under 1%. Primes, so that they walk over carriers and blocks.
constexpr std::size_t dense_stride = 11;
constexpr std::size_t sparse_stride = 1531;
constexpr unsigned dense_batches = 4;

// A search that is cut short is not judged. It may take as long as the decoder's own,
// within these limits: the lower keeps the test cheap beside a linear decoder.
constexpr std::uint64_t least_fit_nodes = 1U << 12;
constexpr std::uint64_t most_fit_nodes = 1U << 20;

/*!
 * At a high SNR the residual is the channel's error, such as its ageing since the pilots.
 * With a power of d^2 / 16, for a least distance d between points, that is still 2.8
 * standard deviations from a decision boundary. Samples that bear no relation to a grid
 * leave d^2 / 6.
 */
double harmless_residual(const std::vector<std::complex<float>>& points)
{
    float least = std::numeric_limits<float>::max();
    for (std::size_t i = 0; i < points.size(); i++)
        for (std::size_t j = 0; j < i; j++)
            least = std::min(least, std::norm(points[i] - points[j]));
    return least / 16.0;
}

} // namespace

fit_check::fit_check(const code::sptr& code,
                     std::vector<std::complex<float>> points,
                     unsigned num_rx)
    : d_code(code), d_points(std::move(points)), d_num_rx(num_rx),
      d_detector(detector::make(code, d_points, num_rx)),
      d_harmless(harmless_residual(d_points)),
      d_samples(fit_batch * code->num_slots() * num_rx),
      d_channels(fit_batch * code->num_tx() * num_rx),
      d_symbols(fit_batch * code->num_symbols()),
      d_codewords(fit_batch * code->num_slots() * code->num_tx()),
      d_indices(d_symbols.size())
{
    d_noise.reserve(fit_batch);
}

void fit_check::follow(const detector_options& decoder)
{
    detector_options options = d_detector->options();
    const std::uint64_t nodes =
        decoder.max_nodes == 0 ? most_fit_nodes : decoder.max_nodes;
    options.max_nodes = decoder.method == "ml"
                            ? std::clamp(nodes, least_fit_nodes, most_fit_nodes)
                            : least_fit_nodes;
    options.cancelled = decoder.cancelled;
    d_detector->set_options(options);
}

unsigned fit_check::add(const sample_view& samples,
                        const channel_view& channel,
                        float noise_var,
                        noise_knowledge knowledge)
{
    if (knowledge == noise_knowledge::none)
        return 0;
    unsigned misfits = 0;
    while (d_skip < samples.count) {
        keep(samples, channel, d_skip);
        d_noise.push_back({ noise_var,
                            knowledge == noise_knowledge::exact
                                ? margin_of_exact_noise
                                : margin_of_estimated_noise });
        if (d_noise.size() == fit_batch) {
            d_failures_in_a_row =
                batch_fits() ? 0 : std::min(d_failures_in_a_row + 1, failures_to_count);
            misfits += d_failures_in_a_row == failures_to_count;
            d_batches = std::min(d_batches + 1, dense_batches);
            d_noise.clear();
        }
        const bool unsure = d_failures_in_a_row % failures_to_count != 0;
        d_skip += d_batches < dense_batches || unsure ? dense_stride : sparse_stride;
    }
    d_skip -= samples.count;
    return misfits;
}

void fit_check::keep(const sample_view& samples,
                     const channel_view& channel,
                     std::size_t index)
{
    const std::size_t slots = d_code->num_slots();
    auto* to = &d_samples[d_noise.size() * slots * d_num_rx];
    for (std::size_t slot = 0; slot < slots; slot++)
        for (unsigned rx = 0; rx < d_num_rx; rx++)
            *to++ = samples.antennas[rx][index * slots + slot];

    const std::size_t size = d_channels.size() / fit_batch;
    const std::size_t matrix =
        channel.period == 0 ? index : (channel.first + index) % channel.period;
    std::copy_n(
        channel.matrices + matrix * size, size, &d_channels[d_noise.size() * size]);
}

bool fit_check::batch_fits()
{
    std::array<std::uint8_t, fit_batch> erased{};
    erased.fill(1); // for those that a cancelled search does not reach
    std::array<std::uint32_t, fit_batch> nodes{};
    side_outputs side;
    side.erased = erased.data();
    side.nodes = nodes.data();
    d_detector->decode(sample_view::packed(d_samples.data(), fit_batch),
                       channel_view::per_codeword(d_channels.data()),
                       1,
                       d_indices.data(),
                       side);
    for (std::size_t i = 0; i < d_symbols.size(); i++)
        d_symbols[i] = d_points[d_indices[i]];
    d_code->encode(d_symbols.data(), fit_batch, d_codewords.data());

    const std::uint64_t budget = d_detector->options().max_nodes;
    double received = 0;
    double residual = 0;
    double allowed = 0;
    std::size_t judged = 0;
    for (std::size_t i = 0; i < fit_batch; i++) {
        // A search that is cut short stops somewhat under its budget.
        if (erased[i] != 0 || nodes[i] > budget / 2)
            continue;
        const powers power = measure(i);
        const auto [variance, margin] = d_noise[i];
        received += power.received;
        // Between bursts nothing is sent, and that is no mistake.
        residual += std::min(power.residual, power.received);
        allowed += variance + std::max(margin * variance, d_harmless * power.gain);
        judged++;
    }
    if (judged < fit_batch / 2 || residual <= allowed)
        return true;
    d_misfit_db = 10 * std::log10(received / residual);
    return false;
}

fit_check::powers fit_check::measure(std::size_t index) const
{
    using wide = std::complex<double>;
    const std::size_t slots = d_code->num_slots();
    const std::size_t num_tx = d_code->num_tx();
    const auto* const y = &d_samples[index * slots * d_num_rx];
    const auto* const x = &d_codewords[index * slots * num_tx];
    const auto* const h = &d_channels[index * num_tx * d_num_rx];

    powers sum;
    for (std::size_t slot = 0; slot < slots; slot++) {
        for (std::size_t rx = 0; rx < d_num_rx; rx++) {
            wide error = y[slot * d_num_rx + rx];
            sum.received += std::norm(error);
            for (std::size_t tx = 0; tx < num_tx; tx++)
                error -= wide(x[slot * num_tx + tx]) * wide(h[tx * d_num_rx + rx]);
            sum.residual += std::norm(error);
        }
    }
    for (std::size_t pair = 0; pair < num_tx * d_num_rx; pair++)
        sum.gain += std::norm(wide(h[pair]));
    const auto samples = static_cast<double>(slots * d_num_rx);
    return { sum.received / samples,
             sum.residual / samples,
             sum.gain / static_cast<double>(num_tx * d_num_rx) };
}

} // namespace gr::stbc
