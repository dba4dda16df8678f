// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_finder.h"
#include "demodulator.h"

#include <limits>

namespace gr::stbc::ofdm {

frame_finder::frame_finder(frame_layout layout,
                           unsigned num_rx,
                           const std::vector<code::sptr>& user_codes,
                           loss_handler on_loss)
    : d_layout(std::move(layout)), d_on_loss(std::move(on_loss)),
      d_history(checked_num_rx(num_rx), 0), d_monitor(num_rx, d_layout.cp_len / 2 + 1),
      d_detector(d_layout, num_rx), d_synchroniser(d_layout, num_rx),
      d_judge(d_layout, num_rx, user_codes), d_frame(num_rx)
{
    restart(0, {});
}

//! How far before the search's position a candidate that is yet to come may read.
sample_index frame_finder::lookback() const
{
    return 2 * d_layout.preamble_len() + d_synchroniser.samples_before();
}

void frame_finder::push(const sample* const* antennas, std::size_t count)
{
    release_samples();
    condition_input({ antennas, d_history.streams() }, count, d_history);
}

void frame_finder::release_samples()
{
    sample_index needed = d_detector.due() - lookback();
    if (!d_candidates.empty())
        needed =
            std::min(needed, d_candidates[0].start - d_synchroniser.samples_before());
    for (const acquired_frame& acquired : d_acquired)
        needed = std::min<sample_index>(needed,
                                        header_end(acquired) - d_layout.head_len() -
                                            d_synchroniser.samples_before());
    if (d_awaited)
        needed = std::min<sample_index>(
            needed, d_awaited->frame.alignment.start - notch_filter::max_taps);
    d_history.release_before(needed);
    while (!d_bursts.empty() && d_bursts[0].start + d_layout.preamble_len() < needed)
        d_bursts.pop_front();
}

found_frame* frame_finder::next()
{
    constexpr sample_index never = std::numeric_limits<sample_index>::max();
    // How far the interference monitor runs ahead of the search. A candidate is then
    // still found before its training is in, so this delays nothing.
    const unsigned lookahead = 5 * d_layout.fft_len;
    while (true) {
        const sample_index frame_due = d_awaited ? d_awaited->end : never;
        const sample_index header_due =
            d_acquired.empty() ? never : header_end(d_acquired[0]);
        const sample_index training_due =
            d_candidates.empty() ? never
                                 : d_candidates[0].start + d_synchroniser.samples_after();
        const sample_index due = std::min({ frame_due,
                                            header_due,
                                            training_due,
                                            d_monitor.due(),
                                            d_detector.due() + lookahead });

        if (due > d_history.end())
            return nullptr;
        if (due == frame_due)
            return complete_frame();
        if (due == header_due)
            read_header();
        else if (due == training_due)
            acquire();
        else if (due == d_monitor.due())
            d_monitor.step(d_history);
        else
            search();
    }
}

void frame_finder::search()
{
    const auto candidate = d_detector.step(d_history, notch());
    if (!candidate)
        return;
    // A payload is the same on every antenna, so it passes the threshold far more often
    // than noise does. Checking each of those would only cost time. Over 144 samples or
    // more, a payload passes 0.35 with a probability of exp(-144 * 0.35^2) = 2e-8, and a
    // frame at -2 dB does.
    const bool within_frame =
        d_awaited && candidate->start + d_layout.symbol_len() < d_awaited->end;
    if (!within_frame || candidate->correlation > 0.35)
        d_candidates.push_back(*candidate);
}

void frame_finder::acquire()
{
    const preamble_candidate candidate = d_candidates[0];
    d_candidates.pop_front();
    // A strong preamble gives further candidates as it leaves the detector's window.
    if (!d_acquired.empty() &&
        d_acquired.back().better().finding == acquisition::certain &&
        same_preamble(d_acquired.back().better().sync.start, candidate.start))
        return;
    acquired_frame acquired{ d_synchroniser.acquire(d_history, candidate, {}), {} };
    if (notch())
        acquired.notched = d_synchroniser.acquire(d_history, candidate, notch());

    const acquisition& best = acquired.better();
    if (best.finding == acquisition::stray &&
        !same_preamble(d_last_stray, candidate.start)) {
        d_last_stray = candidate.start;
        d_stray_preambles++;
    }
    if (best.finding == acquisition::mirrored &&
        !same_preamble(d_last_start, best.sync.start)) {
        d_last_start = best.sync.start;
        d_on_loss({ best.sync }, frame_loss::mirrored, "its I and Q are swapped");
    }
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

void frame_finder::read_header()
{
    const acquired_frame both = d_acquired[0];
    d_acquired.pop_front();
    if (same_preamble(d_last_start, both.better().sync.start))
        return;

    const auto verdict = d_judge.judge(d_history, both);
    if (!verdict)
        return;
    const sighted_frame& frame = verdict->frame;
    const sample_index start = frame.alignment.start;
    d_last_start = start;
    if (!frame.payload_code)
        return d_on_loss(frame, verdict->loss, verdict->reason);

    if (d_awaited)
        d_on_loss(
            d_awaited->frame, frame_loss::cut, "another frame began before its end");
    const auto length =
        static_cast<sample_index>(d_layout.frame_len(frame.header, *frame.payload_code));
    sample_index missing = 0;
    for (const burst_mark& burst : d_bursts)
        missing =
            std::max(missing, burst.shortfall(start, length, d_layout.preamble_len()));
    d_awaited = { frame, start + length - missing, missing };
}

found_frame* frame_finder::complete_frame()
{
    static_cast<sighted_frame&>(d_frame) = d_awaited->frame;
    extract_frame(d_history,
                  d_frame.alignment,
                  d_layout.fft_len,
                  d_awaited->end - d_frame.alignment.start,
                  d_frame.samples);
    const std::size_t taken = d_frame.samples.length();
    d_frame.samples.resize(taken + d_awaited->missing);
    for (unsigned rx = 0; rx < d_frame.samples.count(); rx++)
        std::fill_n(d_frame.samples[rx] + taken, d_awaited->missing, sample());
    d_awaited.reset();
    return &d_frame;
}

void frame_finder::pad_last_frame()
{
    if (!d_awaited)
        return;
    // A clock 500 ppm slow, and a filter that keeps its tail, end a frame this much
    // early.
    const sample_index slack =
        d_layout.cp_len / 2 + (d_awaited->end - d_awaited->frame.alignment.start) / 2000;
    if (const sample_index missing = d_awaited->end - d_history.end(); missing <= slack)
        d_history.append_zeros(std::max<sample_index>(missing, 0));
}

void frame_finder::restart(sample_index index, const std::string& reason)
{
    // Frames that got as far as their training count as seen.
    const sample_index end = d_history.end();
    d_history.append_zeros(d_synchroniser.samples_after());
    while (d_detector.due() <= end)
        search();
    while (!d_candidates.empty())
        acquire();
    if (d_awaited)
        d_on_loss(d_awaited->frame, frame_loss::cut, reason);
    const auto unread =
        std::find_if(d_acquired.begin(), d_acquired.end(), [](const auto& each) {
            return each.better().finding == acquisition::certain;
        });
    if (unread != d_acquired.end())
        d_on_loss({ unread->better().sync }, frame_loss::cut, reason);

    d_bursts.clear();
    d_acquired.clear();
    d_awaited.reset();
    d_last_start.reset();
    d_last_stray.reset();
    d_history.restart(index, lookback());
    d_monitor.restart(index);
    d_detector.restart(index);
}

} // namespace gr::stbc::ofdm
