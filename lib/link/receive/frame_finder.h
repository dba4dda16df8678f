// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "awaited_frames.h"
#include "link/sync/burst_marks.h"
#include "link/sync/interference_monitor.h"

#include <deque>

namespace gr::stbc::ofdm {

//! A whole frame with a header that this receiver can follow.
struct found_frame : sighted_frame {
    explicit found_frame(unsigned num_rx) : samples(num_rx) {}

    antenna_streams samples; //!< as extract_frame() gives them
};

/*!
 * \brief Finds frames in the received streams, and reads their headers.
 *
 * A frame goes from candidate to acquired to awaited, each step once its samples are in.
 * The search never pauses, so a header that lies about its length costs no later frame.
 * Steps run in the order of the stream, so the way it is cut into calls changes nothing.
 */
class STBC_API frame_finder
{
public:
    //! Hears of each frame that is seen but will not come out of next().
    using loss_handler =
        std::function<void(const sighted_frame&, frame_loss, const std::string& reason)>;

    //! \throws std::invalid_argument naming the value and what is allowed
    frame_finder(frame_layout layout,
                 unsigned num_rx,
                 const std::vector<code::sptr>& user_codes,
                 loss_handler on_loss);

    //! Takes any values. Call next() until it gives null before each of the calls below.
    void push(const sample* const* antennas, std::size_t count);

    //! Says that a burst of this length starts at a sample that is about to be pushed. A
    //! frame that a slow sample clock has shortened then does not wait for the next one.
    void mark_burst(sample_index start, sample_index length)
    {
        d_bursts.push_back({ start, length });
    }

    //! The next whole frame, valid until the next call; null when it needs more samples.
    found_frame* next();

    //! At the end of the input: completes a frame that lacks only a few samples.
    void pad_last_frame();

    //! The samples break off here: unfinished frames are lost. The next has this index.
    void restart(sample_index index, const std::string& reason);

    //! Whether a header has been read whose frame is not yet whole.
    bool awaits_frame() const { return !d_awaited.frames().empty(); }
    //! Clear preambles so far that had no training of ours behind them.
    std::uint64_t stray_preambles() const { return d_stray_preambles; }
    //! The interference in the input now.
    const notch_filter& notch() const { return d_monitor.notch(); }

private:
    //! For each antenna, the start of the last frame that was plainly in it.
    using antenna_starts = std::array<std::optional<sample_index>, link_limits::max_rx>;

    sample_index lookback() const;
    sample_index candidate_reach() const;
    void blank_up_to(sample_index limit);
    void search(sample_index end);
    void acquire();
    bool may_hide_preamble(const acquired_frame& acquired,
                           const preamble_candidate& candidate) const;
    bool search_again(const preamble_candidate& candidate);
    void record(const acquired_frame& acquired, sample_index candidate_start);
    sample_index header_end(const acquired_frame& acquired) const;
    void read_header();
    void await(const sighted_frame& frame);
    bool same_preamble(std::optional<sample_index> known, sample_index start) const;
    antenna_set same_preamble(const antenna_starts& known, sample_index start) const;
    found_frame* complete_frame();
    void release_samples();

    const frame_layout d_layout;
    loss_handler d_on_loss;
    sample_history d_history;
    interference_monitor d_monitor;
    preamble_detector d_detector;
    synchroniser d_synchroniser;
    header_judge d_judge;

    std::deque<burst_mark> d_bursts;
    std::deque<preamble_candidate> d_candidates;
    std::deque<acquired_frame> d_acquired;
    awaited_frames d_awaited;
    sample_index d_blanked = 0;        //!< impulses have been blanked up to here
    sample_index d_unnotched = 0;      //!< the monitor last had no notch up to here
    sample_index d_searched_again = 0; //!< no candidate before this may repeat the search
    antenna_starts d_certain;          //!< by its training
    antenna_starts d_counted;          //!< and then counted
    std::optional<sample_index> d_last_stray;
    std::uint64_t d_stray_preambles = 0;
    found_frame d_frame;
};

} // namespace gr::stbc::ofdm
