// SPDX-License-Identifier: GPL-3.0-or-later
#include "pilots.h"

namespace gr::stbc::ofdm {

void pilot_grid::measure(const frame_cells& cells)
{
    const frame_layout& layout = cells.layout();
    ports = layout.ports;
    num_rx = cells.num_rx();
    width = layout.pilot_carriers.size();
    gains.resize(cells.symbols() * num_rx * width);
    sample* gain = gains.data();
    for (std::size_t symbol = 0; symbol < cells.symbols(); symbol++)
        for (unsigned rx = 0; rx < num_rx; rx++)
            for (unsigned band = 0; band < layout.bands(); band++)
                for_each_known_cell(layout, symbol, band, false, [&](known_cell pilot) {
                    *gain++ = times(cells.rows().at(band, symbol)[rx].get(pilot.lane),
                                    std::conj(pilot.value));
                });
}

void pilot_grid::normalise(span<const float> antenna_gains, const noise_model& noise)
{
    for (unsigned j = 0; j < num_rx * width; j++) {
        const float weight =
            noise.weights(j % width / band_pilots)[band_data + j % band_pilots];
        const float gain = antenna_gains[j / width] * std::sqrt(weight);
        for (std::size_t i = j; i < gains.size(); i += num_rx * width)
            gains[i] *= gain;
    }
}

float noise_by_pilots(const frame_layout& layout,
                      row_window cells,
                      row_window channel,
                      std::size_t first_symbol,
                      float expected)
{
    const unsigned num_rx = cells.rows.inner();
    float sum = 0;
    for (std::size_t i = 0; i < cells.count; i++)
        for (unsigned band = 0; band < layout.bands(); band++)
            for_each_known_cell(
                layout, first_symbol + i, band, false, [&](known_cell pilot) {
                    const complex_row* gains = channel.at(
                        band,
                        layout.antenna(first_symbol + i, pilot.carrier, channel.count));
                    for (unsigned rx = 0; rx < num_rx; rx++)
                        sum += power_of(cells.at(band, i)[rx].get(pilot.lane) -
                                        times(gains[rx].get(pilot.lane), pilot.value));
                });
    // The mean of n such powers has a standard deviation of 1 / sqrt(n). Three is no
    // chance.
    const float count = cells.count * layout.pilot_carriers.size() * num_rx;
    return sum / count > expected * (1 + 3 / std::sqrt(count)) ? sum / count : expected;
}

} // namespace gr::stbc::ofdm
