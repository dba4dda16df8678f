// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "offset_trackers.h"
#include "pilot_finder.h"

#include <deque>

namespace gr::stbc {

//! A frame at one sample per symbol, pilots first and without its carrier offset.
struct synced_frame {
    ofdm::antenna_streams symbols;
    bool starts_lock = false;
    sample_time start = 0;   //!< of its first pilot, in the input
    double freq_offset = 0;  //!< in cycles per symbol
    double clock_offset = 0; //!< how fast the input's clock runs, as a fraction
};

/*!
 * \brief Finds and follows the frames of flat_pilots in matched-filtered streams.
 *
 * It searches until some place may hold pilots, and then looks there in every frame. A
 * sequential test decides whether they are pilots, and another whether they have ended.
 * Frames wait for these verdicts, so a burst comes out from its first frame to its last.
 * The result does not depend on how the input is cut.
 */
class pilot_sync
{
public:
    static constexpr unsigned max_data_len = 1U << 16;
    static constexpr unsigned max_sps = 64;

    //! With an sps of 1 the symbol timing must be right already.
    //! \throws std::invalid_argument for a size out of range
    pilot_sync(const flat_pilots& pilots,
               unsigned num_rx,
               unsigned data_len,
               unsigned sps);

    //! Forgets everything. The next sample has this number.
    void restart(ofdm::sample_index first);
    //! Takes samples of each antenna. A part that is not finite counts as 0.
    void push(const sample* const* antennas, std::size_t count);
    //! Adds enough silence to bring out the last frame.
    void finish();

    //! Valid until the next call. Null if it needs more samples.
    const synced_frame* next();
    bool locked() const { return d_track && d_track->confirmed; }

private:
    //! Where a frame starts, and how the carrier turned on the way from the one before.
    struct mark {
        sample_time start;
        std::complex<double> turn; //!< 0 if it is not known
    };

    //! Other places where the pilots fit in part. See rival_ahead().
    static constexpr unsigned num_rivals = 4;

    struct track {
        timing_tracker timing;
        carrier_tracker carrier;
        double first_freq;
        unsigned moves; //!< from rival to rival, since the search
        bool is_new = true, confirmed = false, announced = false;
        double confidence = 0, doubt = 0, usual_evidence = 0;
        std::size_t doubted = 0; //!< the latest marks, which may have no pilots
        std::array<double, num_rivals> rival_leads{};
        std::vector<sample> channel{}; //!< of the frame before; empty if it was missed
    };

    struct place {
        sample_time start;
        double freq;
    };

    struct frame_plan {
        place where;
        double period, clock_offset;
        bool starts_lock;
    };

    bool search();
    void begin_track(place where, unsigned moves);
    bool follow();
    place refined(place guess);
    const pilot_match& match_at(place where, double period);
    std::optional<place> rival_ahead(place own, double share);
    bool weigh(double evidence);
    std::complex<double> turn_to(const pilot_match& match);
    void plan_frames(std::size_t count);
    void end_track();
    void write_frame(const frame_plan& plan);

    const unsigned d_num_tx, d_num_rx, d_pilot_len, d_frame_len, d_sps;
    const unsigned d_shift;            // between the pilots of two antennas, in symbols
    const ofdm::sample_index d_margin; // samples that a frame's neighbourhood may need
    pilot_fit d_fit;
    pilot_finder d_finder;
    const symbol_sampler d_sampler;
    ofdm::sample_history d_history;

    std::optional<track> d_track;
    carrier_tracker d_last_carrier; // of the last lock
    std::deque<mark> d_marks;       // frames that wait for a verdict, or for the next
    std::deque<frame_plan> d_plans;
    std::vector<sample> d_around; // [rx][symbol]: pilots, with d_shift more on each side
    std::vector<sample> d_carrier;
    std::complex<double> d_phase = 1;
    synced_frame d_frame;
};

} // namespace gr::stbc
