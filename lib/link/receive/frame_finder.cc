// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_finder.h"
#include "demodulator.h"

#include <limits>

namespace gr::stbc::ofdm {
namespace {

constexpr sample_index no_sample = std::numeric_limits<sample_index>::max();

template <class Starts>
void note_start(const sync_estimate& sync, Starts& starts)
{
    for (unsigned rx = 0; rx < starts.size(); rx++)
        if (sync.strong[rx])
            starts[rx] = sync.start;
}

} // namespace

frame_finder::frame_finder(frame_layout layout,
                           unsigned num_rx,
                           const std::vector<code::sptr>& user_codes,
                           loss_handler on_loss)
    : d_layout(std::move(layout)), d_on_loss(std::move(on_loss)),
      d_history(checked_num_rx(num_rx), 0), d_monitor(d_layout.cp_len / 2 + 1),
      d_detector(d_layout, num_rx), d_synchroniser(d_layout, num_rx),
      d_judge(d_layout, num_rx, user_codes), d_awaited(d_layout), d_frame(num_rx)
{
    restart(0, {});
}

//! How far before the search's position a candidate that is yet to come may read.
sample_index frame_finder::lookback() const
{
    return 3 * d_layout.preamble_len() + candidate_reach();
}

//! How far before its start a candidate may read, if the search is repeated for it.
sample_index frame_finder::candidate_reach() const
{
    return 3 * d_layout.preamble_len() + d_synchroniser.samples_before();
}

void frame_finder::push(const sample* const* antennas, std::size_t count)
{
    release_samples();
    condition_input({ antennas, d_history.streams() }, count, d_history);
}

void frame_finder::release_samples()
{
    sample_index needed = d_detector.due() - lookback();
    for (const preamble_candidate& candidate : d_candidates)
        needed = std::min(needed, candidate.start - candidate_reach());
    for (const acquired_frame& acquired : d_acquired)
        needed = std::min<sample_index>(needed,
                                        header_end(acquired) - d_layout.head_len() -
                                            d_synchroniser.samples_before());
    for (const awaited_frame& awaited : d_awaited.frames())
        needed = std::min<sample_index>(
            needed, awaited.frame.alignment.start - notch_filter::max_taps);
    d_history.release_before(needed);
    while (!d_bursts.empty() && d_bursts[0].start + d_layout.preamble_len() < needed)
        d_bursts.pop_front();
}

found_frame* frame_finder::next()
{
    // How far the interference monitor and the blanking run ahead of the search. A
    // candidate is then still found before its training is in, so this delays nothing.
    const sample_index lookahead = 5 * d_layout.fft_len;
    const sample_index blanking_step = 4 * d_layout.fft_len;
    while (true) {
        const sample_index frame_due =
            d_awaited.frames().empty() ? no_sample : d_awaited.frames()[0].end();
        const sample_index header_due =
            d_acquired.empty() ? no_sample : header_end(d_acquired[0]);
        const sample_index training_due =
            d_candidates.empty() ? no_sample
                                 : d_candidates[0].start + d_synchroniser.samples_after();
        const sample_index blanking_due = d_blanked + blanking_step + 32;
        const sample_index due = std::min(
            { frame_due, header_due, training_due, blanking_due, d_monitor.due() });

        if (const sample_index end = std::min(due - 1, d_history.end()) - lookahead;
            d_detector.due() <= end) {
            search(end);
        } else if (due > d_history.end()) {
            return nullptr;
        } else if (due == blanking_due) {
            blank_impulses(d_history, d_blanked, d_blanked + blanking_step, due);
            d_blanked += blanking_step;
        } else if (due == d_monitor.due()) {
            d_unnotched = notch() ? d_unnotched : due;
            d_monitor.step(d_history);
        } else {
            blank_up_to(due);
            if (due == frame_due)
                return complete_frame();
            if (due == header_due)
                read_header();
            else
                acquire();
        }
    }
}

//! For a step that cannot wait for the blanking's own turn.
void frame_finder::blank_up_to(sample_index limit)
{
    blank_impulses(d_history, d_blanked, limit - 8, limit);
}

void frame_finder::search(sample_index end)
{
    for (const preamble_candidate& candidate :
         d_detector.search(d_history, notch(), end)) {
        // A payload is the same on every antenna, so it passes the threshold far more
        // often than noise does. Checking each of those would only cost time. Over 144
        // samples or more, a payload passes 0.35 with a probability of
        // exp(-144 * 0.35^2) = 2e-8, and a frame at -2 dB does.
        const auto covers = [&](const awaited_frame& awaited) {
            const sync_estimate& sync = awaited.frame.alignment;
            return candidate.start + d_layout.symbol_len() <
                       sync.start + awaited.length &&
                   (candidate.antennas & sync.strong).any();
        };
        if (candidate.correlation > 0.35 ||
            std::none_of(d_awaited.frames().begin(), d_awaited.frames().end(), covers))
            d_candidates.push_back(candidate);
    }
}

void frame_finder::acquire()
{
    const preamble_candidate candidate = d_candidates[0];
    d_candidates.pop_front();
    // A preamble gives a candidate in each antenna, and more as it leaves the window.
    if (d_last_stray == candidate.start)
        return;
    for (antenna_set taken = same_preamble(d_certain, candidate.start);
         (taken & candidate.antennas).none();) {
        acquired_frame acquired{ d_synchroniser.acquire(d_history, candidate, {}, ~taken),
                                 {} };
        if (notch())
            acquired.notched =
                d_synchroniser.acquire(d_history, candidate, notch(), ~taken);
        if (may_hide_preamble(acquired, candidate) && search_again(candidate))
            return;
        record(acquired, candidate.start);
        // The training may have been that of other antennas than the candidate's.
        if (acquired.better().finding != acquisition::certain)
            return;
        taken |= acquired.better().sync.strong;
    }
}

//! Whether there is interference here that the search had no notch for. A notch may have
//! come since, and have made these samples clean.
bool frame_finder::may_hide_preamble(const acquired_frame& acquired,
                                     const preamble_candidate& candidate) const
{
    if (!notch())
        return acquired.plain.tonal;
    return acquired.notched.tonal ||
           (acquired.plain.tonal && d_unnotched > candidate.start &&
            acquired.better().finding != acquisition::certain);
}

//! Interference that begins with a frame hides its preamble before the monitor has seen
//! it. So the notch is designed from what follows, and the search goes back with that.
bool frame_finder::search_again(const preamble_candidate& candidate)
{
    const sample_index preamble = d_layout.preamble_len();
    if (candidate.start < d_searched_again ||
        !d_monitor.relearn(d_history,
                           candidate.start + preamble,
                           candidate.start + d_synchroniser.samples_after()))
        return false;
    d_searched_again = candidate.start + 2 * preamble;
    d_candidates.clear();
    d_detector.restart(candidate.start - 2 * preamble);
    return true;
}

void frame_finder::record(const acquired_frame& acquired, sample_index candidate_start)
{
    const acquisition& best = acquired.better();
    if (best.finding == acquisition::stray &&
        !same_preamble(d_last_stray, candidate_start)) {
        d_last_stray = candidate_start;
        d_stray_preambles++;
    }
    if (best.finding == acquisition::mirrored &&
        same_preamble(d_counted, best.sync.start).none()) {
        note_start(best.sync, d_counted);
        d_on_loss({ best.sync }, frame_loss::mirrored, "its I and Q are swapped");
    }
    if (best.finding == acquisition::certain)
        note_start(best.sync, d_certain);
    if (best.finding >= acquisition::likely)
        d_acquired.push_back(acquired);
}

sample_index frame_finder::header_end(const acquired_frame& acquired) const
{
    sample_index start = acquired.better().sync.start;
    if (std::min(acquired.plain.finding, acquired.notched.finding) >= acquisition::likely)
        start = std::max(acquired.plain.sync.start, acquired.notched.sync.start);
    return start + static_cast<sample_index>(d_layout.head_len());
}

bool frame_finder::same_preamble(std::optional<sample_index> known,
                                 sample_index start) const
{
    return known && std::abs(start - *known) < d_layout.preamble_len();
}

antenna_set frame_finder::same_preamble(const antenna_starts& known,
                                        sample_index start) const
{
    antenna_set same;
    for (unsigned rx = 0; rx < d_history.streams(); rx++)
        same[rx] = same_preamble(known[rx], start);
    return same;
}

void frame_finder::read_header()
{
    const acquired_frame both = d_acquired[0];
    d_acquired.pop_front();
    const antenna_set counted = same_preamble(d_counted, both.better().sync.start);
    if ((counted & both.better().sync.strong).any())
        return;

    const auto verdict = d_judge.judge(d_history, both);
    if (!verdict)
        return;
    const sighted_frame& frame = verdict->frame;
    note_start(frame.alignment, d_counted);
    if (!frame.payload_code && counted.none())
        d_on_loss(frame, verdict->loss, verdict->reason);
    if (frame.payload_code && !d_awaited.join(frame))
        await(frame);
    d_awaited.fit_to(d_bursts, d_layout.preamble_len());
}

void frame_finder::await(const sighted_frame& frame)
{
    const auto length =
        static_cast<sample_index>(d_layout.frame_len(frame.header, *frame.payload_code));
    for (const sighted_frame& cut : d_awaited.add({ frame, length, 0 }))
        d_on_loss(cut, frame_loss::cut, overlap_reason);
}

found_frame* frame_finder::complete_frame()
{
    const auto& [frame, length, missing] = d_awaited.frames()[0];
    static_cast<sighted_frame&>(d_frame) = frame;
    extract_frame(d_history, frame.alignment, d_layout.fft_len, length, d_frame.samples);
    d_frame.samples.resize(length + missing);
    for (unsigned rx = 0; rx < d_frame.samples.count(); rx++)
        std::fill_n(d_frame.samples[rx] + length, missing, sample());
    d_awaited.drop_first();
    return &d_frame;
}

void frame_finder::pad_last_frame()
{
    // A clock 500 ppm slow, and a filter that keeps its tail, end a frame this much
    // early. A late antenna must not hold back what the others have.
    sample_index zeros = 0;
    for (const awaited_frame& awaited : d_awaited.frames()) {
        const sample_index slack =
            d_layout.cp_len / 2 + awaited.length / 2000 + awaited.frame.alignment.lag();
        if (const sample_index missing = awaited.end() - d_history.end();
            missing <= slack)
            zeros = std::max(zeros, missing);
    }
    d_history.append_zeros(zeros);
}

void frame_finder::restart(sample_index index, const std::string& reason)
{
    // Frames that got as far as their training count as seen.
    const sample_index end = d_history.end();
    d_history.append_zeros(d_synchroniser.samples_after());
    d_searched_again = no_sample;
    while (d_detector.due() <= end)
        search(end);
    while (!d_candidates.empty())
        acquire();
    for (const awaited_frame& awaited : d_awaited.frames())
        d_on_loss(awaited.frame, frame_loss::cut, reason);
    const auto unread =
        std::find_if(d_acquired.begin(), d_acquired.end(), [](const auto& each) {
            return each.better().finding == acquisition::certain;
        });
    if (unread != d_acquired.end())
        d_on_loss({ unread->better().sync }, frame_loss::cut, reason);

    d_bursts.clear();
    d_acquired.clear();
    d_awaited.clear();
    d_blanked = d_unnotched = index;
    d_searched_again = index - d_layout.preamble_len();
    d_certain = d_counted = {};
    d_last_stray.reset();
    d_history.restart(index, lookback());
    d_monitor.restart(index);
    d_detector.restart(index);
}

} // namespace gr::stbc::ofdm
