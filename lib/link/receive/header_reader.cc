// SPDX-License-Identifier: GPL-3.0-or-later
#include "header_reader.h"

namespace gr::stbc::ofdm {

header_reader::header_reader(const frame_layout& layout, unsigned num_rx)
    : d_layout(layout), d_cells(layout, num_rx), d_aligner(d_cells),
      d_llrs(layout.header_format().grid.size())
{
    d_cells.resize(layout.ports + layout.header_symbols);
}

float header_reader::capacity()
{
    const channel_rows& channel =
        d_aligner.noise().whiten({ d_aligner.reference() }, d_white_channel).rows;
    float bits = 0;
    for (unsigned carrier = 0; carrier < d_layout.carriers; carrier++) {
        float snr = 0;
        for (unsigned port = 0; port < d_layout.ports; port++)
            for (unsigned rx = 0; rx < d_cells.num_rx(); rx++)
                snr += power_of(channel.get(carrier, port, rx)) / d_layout.ports;
        bits += std::log2(1 + snr / d_noise);
    }
    return bits / d_layout.carriers;
}

header_bytes header_reader::read(const antenna_streams& frame)
{
    d_cells.read(frame, 0, d_cells.symbols(), 0);
    d_aligner.start();
    const std::array steps{ frame_step{
        frame_step::header, 1, d_layout.ports, d_layout.header_symbols, 0 } };
    d_aligner.align_to_trainings(steps, 0);
    const row_window channel =
        d_aligner.noise().whiten({ d_aligner.reference() }, d_white_channel);
    const row_window cells = d_aligner.noise().whiten({ d_cells.rows() }, d_white_cells);

    // The channel may have moved since the training, so the noise is taken from how far
    // the cells lie from the nearest QPSK points, where that is more.
    float* llr = d_llrs.data();
    float miss = 0;
    for (std::size_t symbol = d_layout.ports; symbol < d_cells.symbols(); symbol++) {
        for (unsigned band = 0; band < d_layout.bands(); band++) {
            const complex_row* row = cells.at(band, symbol);
            for (unsigned lane = 0; lane < band_data; lane++) {
                const complex_row* gains = channel.at(
                    band,
                    d_layout.port(symbol, band * band_carriers + carrier_in_lane(lane)));
                sample match;
                for (unsigned rx = 0; rx < d_cells.num_rx(); rx++) {
                    match += times(row[rx].get(lane), std::conj(gains[rx].get(lane)));
                    miss += power_of(row[rx].get(lane)) + power_of(gains[rx].get(lane));
                }
                miss -=
                    std::sqrt(2.0F) * (std::abs(match.real()) + std::abs(match.imag()));
                *llr++ = match.real();
                *llr++ = match.imag();
            }
        }
    }
    d_noise = std::max(1 + d_aligner.smoother().error(),
                       2 * miss / (d_llrs.size() * d_cells.num_rx()));
    for (float& each : d_llrs)
        each *= std::sqrt(8.0F) / d_noise;

    header_bytes bytes;
    d_coder.decode(d_layout.header_format(), d_llrs.data(), bytes.data());
    return bytes;
}

} // namespace gr::stbc::ofdm
