// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "pilot_fit.h"
#include "pilot_search.h"

#include <optional>

namespace gr::stbc {

//! Searches a stream for the next place that may hold pilots.
class pilot_finder
{
public:
    pilot_finder(const flat_pilots& pilots,
                 unsigned num_rx,
                 unsigned frame_len,
                 unsigned sps);

    //! Forgets what it has seen, and goes on from this sample.
    void restart(ofdm::sample_index from);
    //! No later answer lies before this sample.
    ofdm::sample_index earliest() const { return d_best ? d_best->start : d_next; }

    //! The first sample of the pilots, to a quarter of a symbol, or nothing until more
    //! samples come. The search goes on one symbol later.
    std::optional<ofdm::sample_index> next(const ofdm::sample_history& history,
                                           const pilot_fit& fit);

private:
    struct peak {
        ofdm::sample_index start;
        float share;
        ofdm::sample_index deadline; //!< it is the answer if none before this is better
    };

    void consider(ofdm::sample_index start, float share, double evidence);

    pilot_search d_search;
    const ofdm::sample_index d_sps, d_pilot_samples, d_frame_samples;
    std::vector<unsigned> d_phases; // the samples of a symbol that are tried
    std::vector<pilot_search::shares> d_shares;
    ofdm::sample_index d_next = 0;
    std::optional<peak> d_best;
};

} // namespace gr::stbc
