// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_cells.h"

#include "row_kernels.h"

#include <gnuradio/stbc/link_limits.h>

namespace gr::stbc::ofdm {

frame_cells::frame_cells(const frame_layout& layout, unsigned num_rx)
    : symbol_reader(layout, num_rx), d_frequencies(layout.bands())
{
    for (unsigned band = 0; band < layout.bands(); band++) {
        for (unsigned lane = 0; lane < band_carriers; lane++) {
            const unsigned carrier = band * band_carriers + carrier_in_lane(lane);
            d_frequencies[band][lane] = layout.frequency(carrier);
        }
    }
}

void frame_cells::read(const antenna_streams& frame,
                       std::size_t first,
                       std::size_t end,
                       int shift)
{
    std::array<float, link_limits::max_rx> ones{};
    ones.fill(1);
    for (std::size_t symbol = first; symbol < end; symbol++) {
        transform(frame, symbol, shift);
        if (shift != 0)
            turn(symbol, 0, -two_pi * shift / d_layout.fft_len, ones.data());
    }
}

void frame_cells::turn(std::size_t symbol, double phase, double slope, const float* gains)
{
    for (unsigned band = 0; band < d_layout.bands(); band++)
        turn_rows(
            d_rows.at(band, symbol), d_num_rx, gains, d_frequencies[band], phase, slope);
}

void frame_cells::turn(channel_rows& rows, double slope, const float* gains) const
{
    for (unsigned band = 0; band < d_layout.bands(); band++)
        for (std::size_t outer = 0; outer < rows.outer(); outer++)
            turn_rows(
                rows.at(band, outer), d_num_rx, gains, d_frequencies[band], 0, slope);
}

void frame_cells::turn_antenna(unsigned rx, double step)
{
    const float gain = 1;
    for (unsigned band = 0; band < d_layout.bands(); band++)
        for (std::size_t symbol = 0; symbol < symbols(); symbol++)
            turn_rows(d_rows.at(band, symbol) + rx,
                      1,
                      &gain,
                      d_frequencies[band],
                      std::remainder(step * symbol, two_pi),
                      0);
}

double mean_slope(const channel_rows& gains, unsigned bands)
{
    // A longer lag is more exact, as long as the channel is still coherent over it.
    constexpr unsigned lag = 4;
    constexpr double least_coherence = 0.7;
    // Half a band at a time, since the unused centre may lie between its halves.
    constexpr unsigned half = band_carriers / 2;

    // A sum for each carrier, so that the compiler can use vectors.
    complex_row run{}, to_next{}, to_lagged{};
    for (std::size_t row = 0; row < bands * gains.outer() * gains.inner(); row++) {
#pragma GCC unroll 52
        for (unsigned i = 0; i < band_carriers; i++)
            run.set(i, gains.at()[row].get(lane_of_carrier[i]));
        for (unsigned i = 0; i < band_carriers; i++) {
            const sample back = std::conj(run.get(i));
            to_next.set(i, to_next.get(i) + times(run.get(i + 1), back));
            to_lagged.set(i, to_lagged.get(i) + times(run.get(i + lag), back));
        }
    }
    const auto mean = [](const complex_row& products, unsigned distance) {
        std::complex<double> sum;
        for (unsigned i = 0; i + distance < half; i++)
            sum += products.get(i) + products.get(half + i);
        return sum / (1.0 * half - distance);
    };
    const std::complex<double> near = mean(to_next, 1), far = mean(to_lagged, lag);
    const double slope = std::arg(near);
    if (std::abs(far) <= least_coherence * std::abs(near))
        return slope;
    return slope + std::arg(far * std::polar(1.0, -slope * lag)) / lag;
}

} // namespace gr::stbc::ofdm
