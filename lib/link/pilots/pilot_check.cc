// SPDX-License-Identifier: GPL-3.0-or-later
#include "pilot_check.h"

#include "pilot_sync.h"

#include <fmt/format.h>

#include <cmath>

namespace gr::stbc {
namespace {

// Batches are kept densely at the start, and later at a cost of a few percent.
constexpr unsigned batch_frames = 16, first_batches = 8, later_batch_stride = 64;

constexpr const char* sync_remedy =
    "Put an STBC Pilot Synchroniser (pilot_sync_cc) before the estimator";

// Without pilots a batch's evidence has a mean of 16, and passes 64 once in 10^12.
constexpr double clear_total = 4 * batch_frames;

std::string describe_delay(ofdm::sample_index delay)
{
    return fmt::format(
        "the pilots come {} samples {}, so the channel estimates are wrong. "
        "Likely causes: a filter's delay, an unknown start or a clock "
        "offset. {}",
        std::abs(delay),
        delay > 0 ? "late" : "early",
        sync_remedy);
}

} // namespace

bool pilot_check::suits(const flat_pilots& pilots, unsigned data_len)
{
    return pilots.length() >= pilot_fit::least_pilots(pilots.num_tx()) &&
           data_len <= pilot_sync::max_data_len;
}

pilot_check::pilot_check(const flat_pilots& pilots, unsigned num_rx, unsigned data_len)
    : d_num_tx(pilots.num_tx()), d_num_rx(num_rx), d_pilot_len(pilots.length()),
      d_frame_len(d_pilot_len + data_len), d_fit(pilots, num_rx),
      d_search(pilots, num_rx), d_finder(pilots, num_rx, d_frame_len, 1),
      d_history(num_rx, d_frame_len)
{
}

std::optional<std::string> pilot_check::begin_frame()
{
    std::optional<std::string> verdict;
    if (d_frames % batch_frames == 0) {
        if (d_keeping)
            verdict = judge();
        d_has_spoken = d_has_spoken || verdict;
        const std::uint64_t batch = d_frames / batch_frames;
        d_keeping =
            !d_has_spoken && (batch < first_batches || batch % later_batch_stride == 0);
        d_history.restart(0, 0);
        d_starts.clear();
    }
    d_frames++;
    if (d_keeping)
        d_starts.push_back(d_history.end());
    return verdict;
}

void pilot_check::add(const void* const* antennas, std::size_t first, std::size_t count)
{
    if (!d_keeping)
        return;
    d_history.make_room(count);
    for (unsigned rx = 0; rx < d_num_rx; rx++)
        ofdm::copy_in_range(static_cast<const sample*>(antennas[rx]) + first,
                            count,
                            usable_parts,
                            d_history.at(rx, d_history.end()));
    d_history.commit(count);
}

std::optional<std::string> pilot_check::judge()
{
    d_history.append_zeros(d_frame_len + d_search.symbols()); // a packet may end early
    const double freq = best_freq();
    // One or two may be chance, or a burst's edge.
    if (const auto misplaced = misplaced_pilots(freq); misplaced.size() >= 3)
        return describe(misplaced);
    const auto verdict = judge_offsets(freq);
    return verdict ? verdict : judge_faint_delay();
}

const pilot_match& pilot_check::match_at(ofdm::sample_index start, double freq)
{
    return d_fit.match(d_history.at(0, start), d_history.stride(), freq);
}

double pilot_check::total_evidence(double freq)
{
    double sum = 0;
    for (const ofdm::sample_index start : d_starts)
        sum += d_fit.evidence(match_at(start, freq).share());
    return sum;
}

//! On a coarse grid, and 0 unless another is clearly better.
double pilot_check::best_freq()
{
    double best = total_evidence(0) + clear_total, best_freq = 0;
    // Beyond these, one antenna's pilots turn into another's.
    const int steps = static_cast<int>(2 * d_pilot_len / d_num_tx);
    for (int step = -steps; step <= steps; step++) {
        const double freq = step / (4.0 * d_pilot_len);
        if (const double evidence = total_evidence(freq); evidence > best) {
            best = evidence;
            best_freq = freq;
        }
    }
    return best_freq;
}

//! The pilots that stand out, and fit better than the nearest expected ones at \p freq.
std::vector<pilot_check::sighting> pilot_check::misplaced_pilots(double freq)
{
    constexpr double least_evidence = 16, least_lead = 3;
    std::vector<sighting> found;
    d_finder.restart(0);
    while (const auto start = d_finder.next(d_history, d_fit)) {
        d_finder.restart(*start + d_pilot_len);
        const auto nearest =
            *std::min_element(d_starts.begin(), d_starts.end(), [&](auto a, auto b) {
                return std::abs(a - *start) < std::abs(b - *start);
            });
        const double evidence = d_fit.evidence(match_at(*start, 0).share());
        const double expected = d_fit.evidence(match_at(nearest, freq).share());
        if (*start != nearest &&
            evidence > std::max(least_evidence, expected + least_lead))
            found.push_back({ *start, *start - nearest });
    }
    return found;
}

std::string pilot_check::describe(const std::vector<sighting>& misplaced) const
{
    // The least, since noise may have hidden some pilots.
    auto spacing = d_history.end();
    bool same_delay = true;
    for (std::size_t i = 1; i < misplaced.size(); i++) {
        spacing = std::min(spacing, misplaced[i].start - misplaced[i - 1].start);
        const auto change = std::abs(misplaced[i].delay - misplaced[i - 1].delay);
        same_delay = same_delay && (change <= 1 || change == d_frame_len);
    }
    if (!same_delay)
        return fmt::format(
            "the pilots come every {} samples, not every {}, so the channel "
            "estimates are wrong. Data Length (data_len) and Pilot Length "
            "must be those of the pilot inserter",
            spacing,
            d_frame_len);
    return describe_delay(misplaced.back().delay);
}

std::optional<std::string> pilot_check::judge_offsets(double freq)
{
    offset_equations errors;
    std::complex<double> turn;
    double power = 0;
    std::vector<sample> before;
    for (std::size_t i = 0; i < d_starts.size(); i++) {
        const pilot_match& match = match_at(d_starts[i], freq);
        errors += d_fit.offsets(true);
        if (i > 0 && d_starts[i] - d_starts[i - 1] == d_frame_len)
            turn += channel_turn(before, match.channel);
        power += channel_turn(match.channel, match.channel).real();
        before = match.channel;
    }
    // Six standard deviations, even if one antenna has all of the noise.
    const auto is_certain = [this](weighted error) {
        return error.value * error.value * error.weight > 36 * d_num_rx;
    };
    // A tenth of a symbol leaves interference 19 dB down. A turn of less than a tenth of
    // a cycle in a frame is for the decoder to judge, which knows the constellation.
    constexpr double harmless_timing = 0.1, harmless_turn = 0.1;

    // Echoes bias the slope, so the turn has the last word.
    const weighted slope{ freq + errors.freq_error().value, errors.freq_error().weight };
    carrier_tracker carrier(d_frame_len);
    carrier.add_slope(slope);
    carrier.add_turn(turn);
    const weighted timing = errors.timing_error();
    if (freq == 0 && is_certain(timing) && std::abs(timing.value) > harmless_timing)
        return fmt::format(
            "the samples are taken between the symbols, so the channel "
            "estimates are poor. Likely causes: a clock offset, a delay that "
            "is no whole number of symbols, or echoes. {}",
            sync_remedy);
    // Without a certain slope, the whole cycles in a turn are a guess.
    const bool turns_steadily = std::abs(turn) > 0.85 * power &&
                                std::abs(std::arg(turn)) > ofdm::two_pi * harmless_turn;
    if (turns_steadily ||
        (is_certain(slope) && std::abs(carrier.freq()) * d_frame_len > harmless_turn))
        return fmt::format(
            "the pilots turn by {:.2g} cycles a sample, so the channel "
            "estimates do not hold for the data. Likely causes: a carrier "
            "offset, or a delay of a few samples, which looks the same. {}",
            carrier.freq(),
            sync_remedy);
    return std::nullopt;
}

//! Pilots that are too faint in one frame, but at the same wrong place in all of them.
std::optional<std::string> pilot_check::judge_faint_delay()
{
    std::vector<double> totals(d_frame_len);
    pilot_search::shares shares;
    for (const ofdm::sample_index start : d_starts)
        for (unsigned delay = 0; delay < d_frame_len; delay++) {
            if (delay % shares.size() == 0)
                d_search.slide(
                    d_history.at(0, start + delay), d_history.stride(), 1, shares);
            totals[delay] += d_fit.evidence(shares[delay % shares.size()]);
        }
    const auto best = std::max_element(totals.begin(), totals.end());
    if (*best < std::max(clear_total, 2 * totals[0]))
        return std::nullopt;
    const ofdm::sample_index delay = best - totals.begin();
    return describe_delay(2 * delay < d_frame_len ? delay : delay - d_frame_len);
}

} // namespace gr::stbc
