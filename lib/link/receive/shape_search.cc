// SPDX-License-Identifier: GPL-3.0-or-later
#include "shape_search.h"

#include "frame_finder.h"
#include "link/sync/carrier_offset.h"

#include <numeric>

namespace gr::stbc::ofdm {
namespace {

//! A preamble's worth of samples that repeat, and the prefixes that may follow it.
struct shape_guess {
    unsigned fft_len;
    std::size_t start;             //!< of the preamble, within fft_len / 2
    std::vector<unsigned> cp_lens; //!< the likeliest first
    double score; //!< of the first; exponential with a mean of 1 in noise
};

//! The symbols whose prefixes are summed. The shortest frames have about as many.
constexpr unsigned folded_symbols = 12;

antenna_streams without_mean(const antenna_streams& samples)
{
    sample_history safe(samples.count(), 0);
    condition_input({ samples.pointers(), samples.count() }, samples.length(), safe);
    antenna_streams result(samples.count());
    result.resize(samples.length());
    for (unsigned rx = 0; rx < samples.count(); rx++) {
        const sample *first = safe.at(rx, 0), *last = first + samples.length();
        const sample mean =
            std::accumulate(first, last, sample()) / static_cast<float>(samples.length());
        std::transform(first, last, result[rx], [&](sample x) { return x - mean; });
    }
    return result;
}

//! Where eight periods of fft_len / 4 best match the next, with a short head behind them.
std::optional<std::size_t> best_preamble(const antenna_streams& samples, unsigned fft_len)
{
    constexpr unsigned window = frame_layout::preamble_periods - 2, room = 36;
    const unsigned period = fft_len / 4;
    const std::size_t periods = samples.length() / period;
    if (periods < room)
        return std::nullopt;
    std::vector<sample> matches(periods - room + window + 1);
    std::vector<float> energies(matches.size());
    for (unsigned rx = 0; rx < samples.count(); rx++) {
        for (std::size_t i = 0; i < matches.size(); i++) {
            const sample* first = samples[rx] + i * period;
            matches[i] += correlate(first + period, first, period);
            energies[i] += correlate(first, first, period).real();
        }
    }
    // Over 128 samples, noise passes this with a probability of exp(-128 * 0.35^2).
    double best = 0.35;
    std::optional<std::size_t> start;
    for (std::size_t i = 0; i + window < matches.size(); i++) {
        std::complex<double> match;
        double energy = 0;
        for (std::size_t j = i; j < i + window; j++) {
            match += matches[j];
            energy += (energies[j] + energies[j + 1]) / 2;
        }
        if (std::norm(match) > best * best * energy * energy) {
            best = std::abs(match) / energy;
            start = i * period;
        }
    }
    return start;
}

//! Scores each cp_len by how well the samples that would be prefixes repeat.
shape_guess
guess_prefix(const antenna_streams& samples, unsigned fft_len, std::size_t start)
{
    const std::size_t first = start + 2 * fft_len;
    const std::size_t reach = fft_len + folded_symbols * (fft_len + fft_len / 4);
    const std::size_t count = std::min(reach, samples.length() - first - fft_len);
    std::vector<std::complex<double>> products(count);
    for (unsigned rx = 0; rx < samples.count(); rx++)
        for (std::size_t i = 0; i < count; i++)
            products[i] += times(samples[rx][first + i + fft_len],
                                 std::conj(samples[rx][first + i]));
    // A tone repeats everywhere, so it is all in the mean.
    const std::complex<double> mean =
        std::accumulate(products.begin(), products.end(), std::complex<double>()) /
        static_cast<double>(count);
    std::vector<std::complex<double>> sums(reach + 1);
    double variance = 1e-300;
    for (std::size_t i = 0; i < reach; i++) {
        const std::complex<double> product = i < count ? products[i] - mean : 0;
        sums[i + 1] = sums[i] + product;
        variance += std::norm(product) / count;
    }

    std::vector<std::pair<double, unsigned>> scores;
    for (unsigned cp_len = link_limits::min_cp_len; cp_len <= fft_len / 4; cp_len++) {
        double most = 0;
        for (std::size_t shift = 0; shift < fft_len; shift++) {
            std::complex<double> sum;
            for (unsigned symbol = 0; symbol < folded_symbols; symbol++) {
                const std::size_t prefix = shift + symbol * (fft_len + cp_len);
                sum += sums[prefix + cp_len] - sums[prefix];
            }
            most = std::max(most, std::norm(sum));
        }
        scores.emplace_back(most / (variance * folded_symbols * cp_len), cp_len);
    }
    std::sort(scores.rbegin(), scores.rend());
    // Echoes blur the prefixes' edges, so the runners-up are worth a trial too.
    return { fft_len,
             start,
             { scores[0].second, scores[1].second, scores[2].second },
             scores[0].first };
}

bool has_header(const antenna_streams& samples, frame_shape shape, std::size_t start)
{
    const frame_layout layout(shape.ports, shape.fft_len, shape.cp_len);
    bool found = false;
    frame_finder finder(
        layout, samples.count(), {}, [&](const auto&, frame_loss loss, const auto&) {
            found |= loss == frame_loss::unsupported;
        });
    const std::size_t margin = layout.preamble_len();
    const std::size_t first = start - std::min(start, margin);
    const std::size_t end =
        std::min(samples.length(), start + layout.head_len() + 3 * margin);
    std::vector<const sample*> antennas(samples.count());
    for (unsigned rx = 0; rx < samples.count(); rx++)
        antennas[rx] = samples[rx] + first;
    finder.push(antennas.data(), end - first);
    return finder.next() || finder.awaits_frame() || found;
}

} // namespace

std::optional<frame_shape> find_frame_shape(const antenna_streams& samples)
{
    if (samples.length() == 0)
        return std::nullopt;
    const antenna_streams clean = without_mean(samples);
    std::vector<shape_guess> guesses;
    for (const unsigned fft_len : link_limits::fft_lens)
        if (const auto start = best_preamble(clean, fft_len))
            guesses.push_back(guess_prefix(clean, fft_len, *start));
    std::sort(guesses.begin(), guesses.end(), [](const auto& a, const auto& b) {
        return a.score > b.score;
    });
    // The best of 250,000 scores is about 13 in noise.
    constexpr double least_score = 16;
    for (const auto& [fft_len, start, cp_lens, score] : guesses)
        for (const unsigned ports : { 4, 8, 16 })
            for (const unsigned cp_len : cp_lens)
                if (const frame_shape shape{ fft_len, cp_len, ports };
                    score > least_score && has_header(clean, shape, start))
                    return shape;
    return std::nullopt;
}

void shape_watch::push(const sample* const* antennas, std::size_t count)
{
    // Nearly three times the longest head, and longer than most frames.
    constexpr std::size_t stretch = 1 << 16;
    std::size_t done = std::min(count, d_asleep);
    d_asleep -= done;
    while (done < count) {
        const std::size_t held = d_latest.length();
        const std::size_t taken = std::min(count - done, d_due - held);
        d_latest.resize(held + taken);
        for (unsigned rx = 0; rx < d_latest.count(); rx++)
            std::copy_n(antennas[rx] + done, taken, d_latest[rx] + held);
        done += taken;
        if (d_latest.length() == stretch) {
            end_stretch();
        } else if (d_latest.length() == d_due) {
            search(d_latest);
            d_due *= 2;
        }
    }
}

void shape_watch::end_stretch()
{
    constexpr unsigned longest_round = 32;
    float energy = 0;
    for (unsigned rx = 0; rx < d_latest.count(); rx++)
        energy += correlate(d_latest[rx], d_latest[rx], d_latest.length()).real();
    if (d_stretches++ == 0 || energy > d_most_energy) {
        d_most_energy = energy;
        std::swap(d_latest, d_loudest);
    }
    d_latest.resize(0);
    if (d_stretches == d_round) {
        search(d_loudest);
        d_loudest.resize(0);
        d_stretches = 0;
        d_round = std::min(2 * d_round, longest_round);
    }
}

void shape_watch::search(const antenna_streams& samples)
{
    if (const auto shape = find_frame_shape(samples))
        d_shape = shape;
}

void shape_watch::finish()
{
    for (antenna_streams* samples : { &d_loudest, &d_latest }) {
        search(*samples);
        samples->resize(0);
    }
    d_stretches = 0;
}

void shape_watch::rest()
{
    d_asleep = 1 << 22; // a third of a second at 12.5 MS/s
    d_latest.resize(0);
    d_loudest.resize(0);
    d_stretches = 0;
    d_shape.reset();
}

} // namespace gr::stbc::ofdm
