// SPDX-License-Identifier: GPL-3.0-or-later
#include "pilot_sync.h"

#include "core/common/checks.h"

#include <fmt/format.h>
#include <volk/volk.h>

#include <cmath>
#include <utility>

namespace gr::stbc {
namespace {

// All in the units of pilot_fit::evidence(). A lock needs this much more than the
// allowance of each frame, which noise gives about once in e^32 tries.
constexpr double evidence_to_lock = 32, allowance = 3;
// A lock ends when frames fall short of a third of their usual evidence by this much in
// all. So a strong signal that stops ends at once, and a slow fade lowers the bar.
constexpr double doubt_to_end = 20, least_bar = 2, highest_bar = 26;
constexpr double lead_to_move = 20;

constexpr std::size_t most_waiting_frames = 16, most_doubted_frames = 32;
constexpr unsigned most_moves = 4;

const flat_pilots& long_enough(const flat_pilots& pilots)
{
    const unsigned least = pilot_fit::least_pilots(pilots.num_tx());
    if (pilots.length() < least)
        throw std::invalid_argument(
            fmt::format("pilot_len is {}; finding the frames of {} antennas takes at "
                        "least {}",
                        pilots.length(),
                        pilots.num_tx(),
                        least));
    return pilots;
}

} // namespace

pilot_sync::pilot_sync(const flat_pilots& pilots,
                       unsigned num_rx,
                       unsigned data_len,
                       unsigned sps)
    : d_num_tx(long_enough(pilots).num_tx()), d_num_rx(num_rx),
      d_pilot_len(pilots.length()),
      d_frame_len(d_pilot_len + in_range("data_len", data_len, 1, max_data_len)),
      d_sps(in_range("sps", sps, 1, max_sps)),
      d_shift(d_num_tx > 1 ? d_pilot_len / d_num_tx : 1),
      d_margin((most_moves + 2) * (d_shift + 3) * sps + symbol_sampler::taps),
      d_fit(pilots, num_rx), d_finder(pilots, num_rx, d_frame_len, sps),
      d_history(num_rx, 1 << 14), d_last_carrier(d_frame_len),
      d_around(num_rx * (d_pilot_len + 2 * d_shift)),
      d_carrier(d_frame_len), d_frame{ ofdm::antenna_streams(num_rx) }
{
    d_frame.symbols.resize(d_frame_len);
    restart(0);
}

void pilot_sync::restart(ofdm::sample_index first)
{
    d_history.restart(first, d_margin);
    d_finder.restart(first);
    d_track.reset();
    d_last_carrier = carrier_tracker(d_frame_len);
    d_marks.clear();
    d_plans.clear();
    d_phase = 1;
}

void pilot_sync::push(const sample* const* antennas, std::size_t count)
{
    ofdm::sample_index needed = d_finder.earliest();
    if (!d_marks.empty())
        needed = std::min(needed, static_cast<ofdm::sample_index>(d_marks.front().start));
    if (d_plans.empty())
        d_history.release_before(std::min(needed, d_history.end()) - d_margin);
    d_history.make_room(count);
    for (unsigned rx = 0; rx < d_num_rx; rx++)
        ofdm::copy_in_range(
            antennas[rx], count, usable_parts, d_history.at(rx, d_history.end()));
    d_history.commit(count);
}

void pilot_sync::finish()
{
    // A search waits for one frame, and the weakest lock ends in doubt_to_end /
    // least_bar.
    const std::size_t frames = std::lround(doubt_to_end / least_bar) + 4;
    d_history.append_zeros((frames * d_frame_len + pilot_search::starts) * d_sps +
                           d_margin);
}

const synced_frame* pilot_sync::next()
{
    while (d_plans.empty())
        if (!(d_track ? follow() : search()))
            return nullptr;
    write_frame(d_plans.front());
    d_plans.pop_front();
    return &d_frame;
}

bool pilot_sync::search()
{
    const auto start = d_finder.next(d_history, d_fit);
    if (start)
        begin_track({ static_cast<sample_time>(*start), 0 }, 0);
    return start.has_value();
}

void pilot_sync::begin_track(place where, unsigned moves)
{
    d_track = track{
        timing_tracker(where.start, d_sps, d_frame_len), d_last_carrier, where.freq, moves
    };
    d_track->carrier.begin();
}

//! Looks at the next frame's pilots. False if they have not all come.
bool pilot_sync::follow()
{
    track& own = *d_track;
    if (own.timing.start() + d_pilot_len * own.timing.period() + d_margin >
        d_history.end())
        return false;
    place where{ own.timing.start(), own.carrier.coarse() };
    if (own.is_new) {
        where = refined({ where.start, own.first_freq });
        own.timing = timing_tracker(where.start, d_sps, d_frame_len);
    }
    const pilot_match& match = match_at(where, own.timing.period());
    const double share = match.share();
    const offset_equations errors = d_fit.offsets(d_sps > 1);
    const bool is_present = weigh(d_fit.evidence(share));
    const std::complex<double> turn = is_present ? turn_to(match) : 0;

    if (const auto rival = rival_ahead(where, share)) {
        own.confirmed = own.announced; // or else its frames were taken at the wrong place
        const unsigned moves = own.is_new ? own.moves + 1 : 1;
        end_track();
        if (moves <= most_moves)
            begin_track(*rival, moves);
        return true;
    }
    if (is_present) {
        const weighted freq = errors.freq_error();
        const double most = 0.5 / d_pilot_len;
        own.carrier.add_slope(
            { where.freq + std::clamp(freq.value, -most, most), freq.weight });
        own.timing.correct(errors.timing_error());
        if (turn != 0.0)
            own.carrier.add_turn(turn);
    } else
        own.channel.clear();
    d_marks.push_back({ own.timing.start(), turn });
    own.doubted = own.doubt > 0 ? own.doubted + 1 : 0;
    own.is_new = false;
    own.timing.next_frame();

    const bool has_waited = d_marks.size() >= most_waiting_frames;
    if (own.doubt >= doubt_to_end || own.doubted > most_doubted_frames ||
        (!own.confirmed && (has_waited || own.confidence < 0)))
        end_track();
    else if (own.confirmed && own.doubted == 0 &&
             (own.announced || has_waited || own.carrier.settled()))
        plan_frames(d_marks.size() - 1);
    return true;
}

//! Gauss-Newton steps from the search's grid to the best fit.
pilot_sync::place pilot_sync::refined(place guess)
{
    constexpr int steps = 5;
    constexpr double most = 0.25; // of a symbol, and of a cycle along the pilots
    for (int step = 0; step < steps; step++) {
        match_at(guess, d_sps);
        const offset_equations errors = d_fit.offsets(d_sps > 1);
        guess.start += d_sps * std::clamp(errors.timing_error().value, -most, most);
        guess.freq += std::clamp(errors.freq_error().value * d_pilot_len, -most, most) /
                      d_pilot_len;
    }
    return guess;
}

const pilot_match& pilot_sync::match_at(place where, double period)
{
    const std::size_t length = d_around.size() / d_num_rx;
    for (unsigned rx = 0; rx < d_num_rx; rx++)
        d_sampler.read(d_history,
                       rx,
                       where.start - d_shift * period,
                       period,
                       { &d_around[rx * length], length });
    return d_fit.match(
        &d_around[d_shift], static_cast<std::ptrdiff_t>(length), where.freq);
}

/*!
 * The pilots are shifts of one chirp. So they nearly fit a symbol earlier or later at
 * another frequency, and partly fit where one antenna's pilots begin as another's do. A
 * CUSUM test on each of these rivals frees a lock that has settled beside the truth.
 */
std::optional<pilot_sync::place> pilot_sync::rival_ahead(place own, double share)
{
    const int shift = static_cast<int>(d_shift);
    const double ridge = 1.0 / d_pilot_len;
    const std::array<std::pair<int, double>, num_rivals> rivals{
        { { -shift, 0 }, { shift, 0 }, { -1, ridge }, { 1, -ridge } }
    };
    auto& leads = d_track->rival_leads;
    const auto stride = static_cast<std::ptrdiff_t>(d_around.size() / d_num_rx);
    for (unsigned i = 0; i < num_rivals; i++) {
        const auto [later, higher] = rivals[i];
        const double theirs =
            d_fit.match(&d_around[shift + later], stride, own.freq + higher).share();
        // A rival counts only if it holds pilots, and a tie must not add up to a lead.
        const double lead =
            std::min(d_fit.lead(theirs, share), d_fit.evidence(theirs) - allowance);
        leads[i] = std::max(0.0, leads[i] + lead - 1);
    }
    const auto* const best = std::max_element(leads.begin(), leads.end());
    if (*best < lead_to_move)
        return std::nullopt;
    const auto [later, higher] = rivals[best - leads.begin()];
    return place{ own.start + later * d_track->timing.period(), own.freq + higher };
}

//! Moves both sequential tests on. False if this frame seems to have no pilots.
bool pilot_sync::weigh(double evidence)
{
    track& own = *d_track;
    if (own.is_new)
        own.usual_evidence = evidence;
    const double bar = std::clamp(own.usual_evidence / 3, least_bar, highest_bar);
    own.doubt = std::max(0.0, own.doubt + bar - evidence);
    if (!own.confirmed)
        own.confidence += evidence - allowance;
    own.confirmed = own.confidence >= evidence_to_lock;
    if (evidence < bar)
        return false;
    own.usual_evidence += (evidence - own.usual_evidence) / 4;
    return true;
}

//! The carrier's turn since the frame before, or 0 if the channel is no longer the same.
std::complex<double> pilot_sync::turn_to(const pilot_match& match)
{
    std::vector<sample>& before = d_track->channel;
    const std::complex<double> turn = channel_turn(before, match.channel);
    const double power = channel_turn(before, before).real() +
                         channel_turn(match.channel, match.channel).real();
    before = match.channel;
    // What the noise adds to the power of one estimate.
    const double noise =
        match.residual / (d_pilot_len - d_num_tx) * d_num_tx * d_num_tx / d_pilot_len;
    const double size = std::abs(turn);
    // A correlation of 0.8, which two unrelated 4x2 channels reach once in 1300.
    const bool is_same = size > 0 && 2 * size > 0.8 * (power - 6 * noise);
    return is_same ? turn / size : 0;
}

void pilot_sync::plan_frames(std::size_t count)
{
    track& own = *d_track;
    for (; count > 0; count--) {
        const sample_time start = d_marks.front().start;
        d_marks.pop_front();
        frame_plan plan{ { start, own.carrier.freq() },
                         own.timing.period(),
                         own.timing.period() / d_sps - 1,
                         !std::exchange(own.announced, true) };
        // Between two runs of pilots, a straight line is better than any prediction.
        if (!d_marks.empty()) {
            plan.period =
                static_cast<double>(d_marks.front().start - start) / d_frame_len;
            if (d_marks.front().turn != 0.0)
                plan.where.freq = own.carrier.freq_of(d_marks.front().turn);
        }
        d_plans.push_back(plan);
        // The next burst may begin anywhere behind these pilots.
        const auto behind = static_cast<ofdm::sample_index>(start) + d_pilot_len * d_sps;
        d_finder.restart(std::max(behind, d_finder.earliest()));
    }
}

void pilot_sync::end_track()
{
    d_marks.resize(d_marks.size() - d_track->doubted);
    if (d_track->confirmed && !d_marks.empty()) {
        plan_frames(d_marks.size());
        d_last_carrier = d_track->carrier;
    }
    d_marks.clear();
    d_track.reset();
}

void pilot_sync::write_frame(const frame_plan& plan)
{
    // Four phasors at a time, since each product has to wait for the one before it.
    const auto step = std::polar(1.0, -two_pi * plan.where.freq);
    const auto four_steps = std::polar(1.0, -4 * two_pi * plan.where.freq);
    std::array<std::complex<double>, 4> phasors{ d_phase };
    for (std::size_t i = 1; i < phasors.size(); i++)
        phasors[i] = ofdm::times(phasors[i - 1], step);
    for (std::size_t n = 0; n < d_frame_len; n++) {
        d_carrier[n] = sample(phasors[n % 4]);
        phasors[n % 4] = ofdm::times(phasors[n % 4], four_steps);
    }
    d_phase = phasors[d_frame_len % 4] / std::abs(phasors[d_frame_len % 4]);

    for (unsigned rx = 0; rx < d_num_rx; rx++) {
        sample* const symbols = d_frame.symbols[rx];
        d_sampler.read(
            d_history, rx, plan.where.start, plan.period, { symbols, d_frame_len });
        volk_32fc_x2_multiply_32fc_u(symbols, symbols, d_carrier.data(), d_frame_len);
    }
    d_frame.starts_lock = plan.starts_lock;
    d_frame.start = plan.where.start;
    d_frame.freq_offset = plan.where.freq;
    d_frame.clock_offset = plan.clock_offset;
}

} // namespace gr::stbc
