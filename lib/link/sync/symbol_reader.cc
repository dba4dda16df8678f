// SPDX-License-Identifier: GPL-3.0-or-later
#include "symbol_reader.h"

#include <cstring>

namespace gr::stbc::ofdm {
namespace {

//! The data carriers of half a band lie in runs of 6, 12 and 6, with a pilot between each
//! two. They are copied four at a time, so the last four of a run of six overlap those
//! before.
void copy_half_band(const sample* __restrict bins,
                    unsigned half,
                    complex_row& __restrict row)
{
    const unsigned data = half * band_data / 2,
                   pilots = band_data + half * band_pilots / 2;
#pragma GCC unroll 7
    for (const unsigned lane : { 0, 2, 6, 10, 14, 18, 20 }) {
        float parts[8];
        std::memcpy(parts, bins + carrier_in_lane(lane), sizeof(parts));
        const float real[] = { parts[0], parts[2], parts[4], parts[6] };
        const float imaginary[] = { parts[1], parts[3], parts[5], parts[7] };
        std::memcpy(&row.re[data + lane], real, sizeof(real));
        std::memcpy(&row.im[data + lane], imaginary, sizeof(imaginary));
    }
    for (unsigned j = 0; j < band_pilots / 2; j++)
        row.set(pilots + j, bins[carrier_in_lane(band_data + j)]);
}

} // namespace

symbol_reader::symbol_reader(const frame_layout& layout, unsigned num_rx)
    : d_layout(layout), d_num_rx(num_rx), d_fft(static_cast<int>(layout.fft_len))
{
}

void symbol_reader::transform(const antenna_streams& frame, std::size_t symbol, int shift)
{
    const std::size_t size = d_layout.fft_len, length = frame.length();
    const auto wanted =
        static_cast<std::ptrdiff_t>(d_layout.symbol_start(symbol) + d_layout.cp_len);
    const std::size_t start = std::clamp<std::ptrdiff_t>(wanted + shift, 0, length);
    const std::size_t present = std::min(size, length - start);
    for (unsigned rx = 0; rx < d_num_rx; rx++) {
        sample* rest = std::copy_n(frame[rx] + start, present, d_fft.get_inbuf());
        std::copy_n(frame[rx] + length - size, size - present, rest);
        d_fft.execute();
        for (unsigned band = 0; band < d_layout.bands(); band++) {
            complex_row& row = d_rows.at(band, symbol)[rx];
            for (const unsigned half : { 0, 1 }) {
                const unsigned first = (2 * band + half) * band_carriers / 2;
                copy_half_band(d_fft.get_outbuf() + d_layout.bin(first), half, row);
            }
            for (unsigned lane = band_carriers; lane < row_lanes; lane++)
                row.set(lane, 0);
        }
    }
}

void symbol_reader::raw_training(std::size_t symbol, channel_rows& gains) const
{
    gains.resize(d_layout.bands(), d_layout.ports, d_num_rx);
    for (const std::size_t end = symbol + d_layout.ports; symbol < end; symbol++) {
        for (unsigned band = 0; band < d_layout.bands(); band++) {
            complex_row known;
            const sample* sent = d_layout.known_cells(symbol) + band * band_carriers;
            for (const unsigned half : { 0, 1 })
                copy_half_band(sent + half * band_carriers / 2, half, known);
            // The ports take turns, and there are at most 16.
            complex_row* port[16];
            for (unsigned c = 0; c < 16; c++)
                port[c] = gains.at(band, d_layout.port(symbol, band * band_carriers + c));
            for (unsigned rx = 0; rx < d_num_rx; rx++) {
                const complex_row& cells = d_rows.at(band, symbol)[rx];
                for (unsigned lane = 0; lane < band_carriers; lane++)
                    d_product.set(lane,
                                  times(cells.get(lane), std::conj(known.get(lane))));
#pragma GCC unroll 52
                for (unsigned lane = 0; lane < band_carriers; lane++)
                    port[carrier_in_lane(lane) % 16][rx].set(lane, d_product.get(lane));
            }
        }
    }
}

} // namespace gr::stbc::ofdm
