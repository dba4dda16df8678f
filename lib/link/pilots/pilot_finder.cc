// SPDX-License-Identifier: GPL-3.0-or-later
#include "pilot_finder.h"

namespace gr::stbc {
namespace {

// Noise passes the first once in 3000 tries, which costs only a closer look. Data may
// repeat, so a peak under the second must also be the best of a whole frame.
constexpr double possible_evidence = 8, clear_evidence = 16;

} // namespace

pilot_finder::pilot_finder(const flat_pilots& pilots,
                           unsigned num_rx,
                           unsigned frame_len,
                           unsigned sps)
    : d_search(pilots, num_rx), d_sps(sps), d_pilot_samples(pilots.length() * d_sps),
      d_frame_samples(frame_len * d_sps)
{
    // Four to a symbol at most, since that loses only 2% of the pilots' energy.
    const unsigned phases = std::min(sps, 4U);
    for (unsigned i = 0; i < phases; i++)
        d_phases.push_back(i * sps / phases);
    d_shares.resize(phases);
}

void pilot_finder::restart(ofdm::sample_index from)
{
    d_next = from;
    d_best.reset();
}

void pilot_finder::consider(ofdm::sample_index start, float share, double evidence)
{
    if (evidence < possible_evidence || (d_best && share <= d_best->share))
        return;
    // The antennas send shifts of one sequence, so a peak may be a side lobe of the next.
    const auto frame_end = d_best ? d_best->deadline : start + d_frame_samples - d_sps;
    const auto lobes_end = start + d_pilot_samples;
    d_best = { start,
               share,
               evidence >= clear_evidence ? lobes_end : std::max(lobes_end, frame_end) };
}

std::optional<ofdm::sample_index> pilot_finder::next(const ofdm::sample_history& history,
                                                     const pilot_fit& fit)
{
    while (d_next + d_search.symbols() * d_sps <= history.end()) {
        for (std::size_t i = 0; i < d_phases.size(); i++)
            d_search.slide(history.at(0, d_next + d_phases[i]),
                           history.stride(),
                           d_sps,
                           d_shares[i]);
        for (unsigned n = 0; n < pilot_search::starts; n++, d_next += d_sps) {
            if (d_best && d_next >= d_best->deadline) {
                const ofdm::sample_index start = d_best->start;
                restart(start + d_sps);
                return start;
            }
            for (std::size_t i = 0; i < d_phases.size(); i++)
                consider(
                    d_next + d_phases[i], d_shares[i][n], fit.evidence(d_shares[i][n]));
        }
    }
    return std::nullopt;
}

} // namespace gr::stbc
