// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "pilot_finder.h"

#include <string>

namespace gr::stbc {

/*!
 * \brief Tells a channel estimator when the pilots are not where it expects them.
 *
 * Pilots that fit badly look like noise, so a bad fit proves nothing. The check keeps 16
 * frames now and then, and speaks only if it finds the pilots at another place, spacing
 * or frequency. Its verdict does not depend on how the stream is cut.
 */
class pilot_check
{
public:
    //! Whether frames of these sizes can be checked.
    static bool suits(const flat_pilots& pilots, unsigned data_len);

    pilot_check(const flat_pilots& pilots, unsigned num_rx, unsigned data_len);

    //! The next sample should be a first pilot.
    //! \returns what is wrong and its likely causes, at most once; otherwise nothing
    std::optional<std::string> begin_frame();
    //! Takes \p count samples of each antenna, from \p first on.
    void add(const void* const* antennas, std::size_t first, std::size_t count);

private:
    struct sighting {
        ofdm::sample_index start, delay;
    };

    std::optional<std::string> judge();
    const pilot_match& match_at(ofdm::sample_index start, double freq);
    double total_evidence(double freq);
    double best_freq();
    std::vector<sighting> misplaced_pilots(double freq);
    std::string describe(const std::vector<sighting>& misplaced) const;
    std::optional<std::string> judge_offsets(double freq);
    std::optional<std::string> judge_faint_delay();

    const unsigned d_num_tx, d_num_rx, d_pilot_len, d_frame_len;
    pilot_fit d_fit;
    pilot_search d_search;
    pilot_finder d_finder;
    ofdm::sample_history d_history;
    std::vector<ofdm::sample_index> d_starts; // of the frames in d_history
    std::uint64_t d_frames = 0;
    bool d_keeping = false, d_has_spoken = false;
};

} // namespace gr::stbc
