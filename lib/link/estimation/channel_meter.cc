// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel_meter.h"

#include "pilots.h"

namespace gr::stbc::ofdm {

namespace {

//! to = from + factor * step, in the first so many orders.
void add_orders(const complex_row& from,
                float factor,
                const complex_row& step,
                unsigned orders,
                complex_row& to)
{
    for (unsigned order = 0; order < orders; order++)
        to.set(order, from.get(order) + factor * step.get(order));
}

} // namespace

void measure_training(const frame_layout& layout,
                      const channel_smoother::training& training,
                      unsigned orders,
                      const channel_measurement& result)
{
    const unsigned num_tx = result.precisions.size(),
                   num_rx = training.coefficients.inner();
    std::fill(result.coefficients.begin(), result.coefficients.end(), complex_row{});
    for (unsigned port = 0; port < layout.ports; port++) {
        const unsigned tx = port % num_tx;
        const float ports = layout.ports_of(tx, num_tx);
        result.precisions[tx] = ports / training.noise;
        for (unsigned band = 0; band < layout.bands(); band++) {
            for (unsigned rx = 0; rx < num_rx; rx++) {
                complex_row& mean =
                    result.coefficients[(band * num_tx + tx) * num_rx + rx];
                add_orders(mean,
                           1 / ports,
                           training.coefficients.at(band, port)[rx],
                           orders,
                           mean);
            }
        }
    }
}

void channel_meter::start(const frame_step& step, const payload_shape& payload)
{
    d_step = step;
    d_shape = payload;
    d_known = d_residual.unknown = 0;
    d_sent.assign(payload.slots * d_channel.outer(), {});
    d_correlation.resize(d_layout.bands(), d_channel.outer(), d_cells.num_rx());
    d_correlation.clear();
    d_residual.first_symbol = step.symbol;
    d_residual.fits.assign(step.symbols * d_cells.num_rx(), {});
    d_residual.power.assign(d_layout.bands(), {});
}

void channel_meter::add(unsigned band, std::size_t block, soft_symbol_powers powers)
{
    const unsigned num_tx = d_channel.outer(), slots = d_shape.slots;
    const std::size_t first = d_step.symbol + block * slots;
    const float share = 1.0F * slots / (d_step.symbols * d_layout.bands());
    d_known += share * powers.known;
    d_residual.unknown += share * powers.unknown;
    for (unsigned slot = 0; slot < slots; slot++)
        for_each_known_cell(d_layout, first + slot, band, false, [&](known_cell pilot) {
            complex_row* antennas = &d_sent[slot * num_tx];
            for (unsigned tx = 0; tx < num_tx; tx++)
                antennas[tx].set(pilot.lane, 0);
            antennas[d_layout.antenna(first + slot, pilot.carrier, num_tx)].set(
                pilot.lane, pilot.value);
        });
    correlate_residual({ slots,
                         num_tx,
                         d_cells.num_rx(),
                         d_sent.data(),
                         d_cells.rows().at(band, first),
                         d_channel.at(band),
                         &d_noise.weights(band),
                         d_correlation.at(band),
                         &d_residual.power[band],
                         &d_residual.fits[block * slots * d_cells.num_rx()] });
}

void channel_meter::add_header(const frame_step& step, const header_bytes& header)
{
    const unsigned num_tx = d_channel.outer();
    d_header_bits.resize(d_layout.header_format().grid.size());
    d_header_coder.encode(d_layout.header_format(), header.data(), d_header_bits.data());
    start(step, { step.symbols, 1, 0 });
    const std::uint8_t* bits = d_header_bits.data();
    for (unsigned i = 0; i < step.symbols; i++) {
        for (unsigned band = 0; band < d_layout.bands(); band++) {
            d_sent.assign(num_tx, {});
            for (unsigned lane = 0; lane < band_data; lane++, bits += 2) {
                const unsigned carrier = band * band_carriers + carrier_in_lane(lane);
                d_sent[d_layout.antenna(step.symbol + i, carrier, num_tx)].set(
                    lane, qpsk_point(bits[0], bits[1]));
            }
            add(band, i, {});
        }
    }
}

void channel_meter::finish(const band_basis& basis,
                           span<const complex_row> believed,
                           unsigned orders,
                           const channel_measurement& result)
{
    const unsigned num_tx = d_channel.outer(), num_rx = d_cells.num_rx();
    basis.project(d_correlation, orders, d_gradient);
    float sum = 0;
    for (const symbol_fit& fit : d_residual.fits)
        sum += fit.residual;
    // The floor keeps a noiseless input from claiming a perfect measurement.
    const float noise =
        std::max(sum / (d_residual.fits.size() * d_layout.carriers), 0.25F);

    for (unsigned tx = 0; tx < num_tx; tx++) {
        const float pilots = d_step.symbols * port_share(tx);
        const float data = d_step.kind == frame_step::header ? pilots
                           : tx < d_shape.antennas
                               ? d_step.symbols * d_known / d_shape.antennas
                               : 0;
        const float energy = (band_data * data + band_pilots * pilots) / band_carriers;
        // Where there are few cells for so many orders, a whole step would overshoot.
        const float gain =
            1 / std::max(energy, std::max(pilots, 1.0F) * orders / band_carriers);
        result.precisions[tx] = energy / noise;
        for (unsigned band = 0; band < d_layout.bands(); band++)
            for (unsigned rx = 0, row = (band * num_tx + tx) * num_rx; rx < num_rx;
                 rx++, row++)
                add_orders(believed[row],
                           gain,
                           d_gradient.at()[row],
                           orders,
                           result.coefficients[row]);
    }
}

} // namespace gr::stbc::ofdm
