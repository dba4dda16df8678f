// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "noise_model.h"

#include "core/common/span.h"
#include "frame_cells.h"

// The cells whose values the receiver knows beforehand, and what they show directly.
namespace gr::stbc::ofdm {

struct known_cell {
    unsigned carrier; //!< among all those used
    unsigned lane;    //!< in the rows of its band
    sample value;
};

//! Visits the pilots of a symbol in one band, or all cells if it is of a training.
template <class Visit>
void for_each_known_cell(const frame_layout& layout,
                         std::size_t symbol,
                         unsigned band,
                         bool training,
                         Visit visit)
{
    const sample* known = layout.known_cells(symbol) + band * band_carriers;
    const unsigned spacing = training ? 1 : pilot_spacing;
    for (unsigned i = spacing / 2; i < band_carriers; i += spacing)
        visit(known_cell{ band * band_carriers + i, lane_of_carrier[i], known[i] });
}

//! The channel as the pilots show it, noise and all.
struct pilot_grid {
    unsigned ports = 0; //!< a pilot comes from the same port again after so many symbols
    unsigned num_rx = 0;
    unsigned width = 0;        //!< the pilots of a symbol
    std::vector<sample> gains; //!< [symbol][rx][pilot]

    std::size_t symbols() const { return gains.size() / (num_rx * width); }
    span<const sample> at(std::size_t symbol, unsigned rx) const
    {
        return { &gains[(symbol * num_rx + rx) * width], width };
    }
    void measure(const frame_cells& cells);
    //! Puts each gain in units of the noise on its carrier.
    //! \param antenna_gains those that bring each antenna's mean noise to 1
    void normalise(span<const float> antenna_gains, const noise_model& noise);
};

//! The noise in some symbols' whitened cells, which is \p expected unless a burst has hit
//! them. \param channel [band][tx][rx]
float noise_by_pilots(const frame_layout& layout,
                      row_window cells,
                      row_window channel,
                      std::size_t first_symbol,
                      float expected);

} // namespace gr::stbc::ofdm
