// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_finder.h"
#include "demodulator.h"

#include <limits>

namespace gr::stbc::ofdm {

frame_finder::frame_finder(frame_layout layout,
                           unsigned num_rx,
                           const std::vector<code::sptr>& user_codes,
                           loss_handler on_loss)
    : d_layout(std::move(layout)), d_reader(d_layout, checked_num_rx(num_rx)),
      d_codes(d_layout.ports, user_codes), d_on_loss(std::move(on_loss)),
      d_history(num_rx, 0), d_monitor(num_rx, d_layout.cp_len / 2 + 1),
      d_detector(d_layout, num_rx), d_synchroniser(d_layout, num_rx), d_frame(num_rx)
{
    restart(0, {});
}

//! How far the interference monitor runs ahead of the search. A candidate is then still
//! found before its training is in, so this delays nothing.
sample_index frame_finder::lookahead() const { return 5 * d_layout.fft_len; }

//! How far before the search's position a candidate that is yet to come may read.
sample_index frame_finder::lookback() const
{
    return 2 * d_layout.preamble_len() + d_synchroniser.reach_back();
}

void frame_finder::push(const sample* const* antennas, std::size_t count)
{
    release_samples();
    d_history.make_room(count);
    // NaN, infinite and vanishing values become zero.
    for (unsigned rx = 0; rx < d_history.streams(); rx++)
        copy_in_range(
            antennas[rx], count, { 1e-18F, 3e16F }, d_history.at(rx, d_history.end()));
    d_history.commit(count);
}

void frame_finder::mark_burst(sample_index start, sample_index length)
{
    d_bursts.push_back({ start, length });
}

//! The samples of a frame that lie beyond its burst, if that is short by up to 1000 ppm.
sample_index frame_finder::shortfall(sample_index start, sample_index length) const
{
    for (const marked_burst& burst : d_bursts) {
        const sample_index lost = length - burst.length;
        if (std::abs(burst.start - start) <= d_layout.preamble_len() && lost > 0 &&
            lost <= length / 1000 + 1)
            return std::clamp<sample_index>(lost - (burst.start - start), 0, lost);
    }
    return 0;
}

void frame_finder::release_samples()
{
    sample_index needed = d_detector.due() - lookback();
    if (!d_candidates.empty())
        needed = std::min(needed, d_candidates[0].start - d_synchroniser.reach_back());
    for (const acquired_frame& acquired : d_acquired)
        needed = std::min<sample_index>(
            needed, acquired.due - d_layout.head_len() - d_synchroniser.reach_back());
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
    while (true) {
        const sample_index frame_due = d_awaited ? d_awaited->end : never;
        const sample_index header_due = d_acquired.empty() ? never : d_acquired[0].due;
        const sample_index training_due =
            d_candidates.empty() ? never : d_candidates[0].start + d_synchroniser.reach();
        const sample_index due = std::min({ frame_due,
                                            header_due,
                                            training_due,
                                            d_monitor.due(),
                                            d_detector.due() + lookahead() });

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
    // than noise does. Checking each of those would only cost time.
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
        same_preamble(d_acquired.back().better().alignment.start, candidate.start))
        return;
    acquired_frame acquired{ d_synchroniser.acquire(d_history, candidate, {}),
                             {},
                             std::numeric_limits<sample_index>::min() };
    if (notch())
        acquired.notched = d_synchroniser.acquire(d_history, candidate, notch());

    const acquisition& best = acquired.better();
    if (best.finding == acquisition::stray &&
        !same_preamble(d_last_stray, candidate.start)) {
        d_last_stray = candidate.start;
        d_stray_preambles++;
    }
    if (best.finding == acquisition::mirrored &&
        !same_preamble(d_last_start, best.alignment.start)) {
        d_last_start = best.alignment.start;
        d_on_loss({ best.alignment, {}, nullptr, {} },
                  frame_loss::mirrored,
                  "its I and Q are swapped");
    }
    for (const acquisition* each : { &acquired.plain, &acquired.notched })
        if (each->finding >= acquisition::likely)
            acquired.due = std::max<sample_index>(
                acquired.due, each->alignment.start + d_layout.head_len());
    if (best.finding >= acquisition::likely)
        d_acquired.push_back(acquired);
}

bool frame_finder::same_preamble(std::optional<sample_index> known,
                                 sample_index start) const
{
    return known && std::abs(start - *known) < d_layout.preamble_len();
}

//! Reads the header, with the notch if that plainly helps. It costs a part of the prefix,
//! and the peaks of a faded signal can look like interference.
std::pair<const acquisition*, header_bytes>
frame_finder::read_better(const acquired_frame& acquired)
{
    constexpr float least_gain = 0.3F; // in bits; about 1 dB
    const auto read = [&](const acquisition& each) {
        extract_frame(d_history,
                      each.alignment,
                      d_layout.fft_len,
                      d_layout.head_len(),
                      d_frame.samples);
        return std::pair(&each, d_reader.read(d_frame.samples));
    };
    if (std::min(acquired.plain.finding, acquired.notched.finding) < acquisition::likely)
        return read(acquired.better());

    const auto merit = [&](const header_bytes& bytes) {
        frame_header unused;
        return parse_header(bytes, unused) == header_status::bad_check
                   ? 0
                   : 1 + d_reader.capacity();
    };
    const float without = merit(read(acquired.plain).second);
    const auto notched = read(acquired.notched);
    return without == 0 || merit(notched.second) > without + least_gain
               ? notched
               : read(acquired.plain);
}

//! Why this receiver cannot follow a header that passed its check; empty if it can.
std::string frame_finder::objection(header_status status,
                                    const frame_header& header) const
{
    if (status == header_status::unknown_version)
        return "its format is not version " +
               std::to_string(fec_schemes.back().header_version);
    if (status == header_status::unknown_fec)
        return "it names an unknown FEC rate";
    if (status == header_status::bad_length)
        return "its length is not from 1 to " + std::to_string(frame_header::max_length);
    if (header.num_tx > d_layout.ports)
        return "it names " + std::to_string(header.num_tx) + " antennas; set num_tx";

    const code::sptr code = d_codes.find(header.code_id);
    if (!code)
        return "its code, id " + std::to_string(header.code_id) +
               ", is not built in; give it to the receiver too";
    if (code->num_tx() > header.num_tx)
        return "its code needs more antennas than it was sent from";
    if (code->min_rx() > d_history.streams())
        return "its code needs " + std::to_string(code->min_rx()) + " receive antennas";
    return {};
}

void frame_finder::read_header()
{
    const acquired_frame both = d_acquired[0];
    d_acquired.pop_front();
    if (same_preamble(d_last_start, both.better().alignment.start))
        return;

    const auto [acquired, bytes] = read_better(both);
    sighted_frame frame{ acquired->alignment, {}, nullptr, {} };
    const header_status status = parse_header(bytes, frame.header);
    if (status == header_status::bad_check && acquired->finding != acquisition::certain)
        return;
    d_last_start = frame.alignment.start;
    frame.snr_db = d_reader.snr_db();
    if (status == header_status::bad_check)
        return d_on_loss(
            frame, frame_loss::header_failure, "its header failed its check");
    if (const std::string reason = objection(status, frame.header); !reason.empty())
        return d_on_loss(frame, frame_loss::unsupported, reason);

    if (d_awaited)
        d_on_loss(
            d_awaited->frame, frame_loss::cut, "another frame began before its end");
    frame.payload_code = d_codes.find(frame.header.code_id);
    const auto length =
        static_cast<sample_index>(d_layout.frame_len(frame.header, *frame.payload_code));
    const sample_index missing = shortfall(frame.alignment.start, length);
    d_awaited = { frame, frame.alignment.start + length - missing, missing };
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
    // A slow sample clock, or a filter that keeps its tail, ends a frame this much early.
    const sample_index slack =
        d_layout.cp_len / 2 + (d_awaited->end - d_awaited->frame.alignment.start) / 2000;
    if (const sample_index missing = d_awaited->end - d_history.end(); missing <= slack)
        d_history.append_zeros(std::max<sample_index>(missing, 0));
}

void frame_finder::restart(sample_index index, const std::string& reason)
{
    // Frames that got as far as their training count as seen.
    const sample_index end = d_history.end();
    d_history.append_zeros(d_synchroniser.reach());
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
        d_on_loss(
            { unread->better().alignment, {}, nullptr, {} }, frame_loss::cut, reason);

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
