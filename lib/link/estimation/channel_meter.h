// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "residuals.h"
#include "step_plan.h"

#include "core/detection/soft_input/mmse_pic.h"
#include "link/fec/bit_coder.h"

namespace gr::stbc::ofdm {

//! Ports that leave through one antenna have one channel, so it gets their mean.
void measure_training(const frame_layout& layout,
                      const channel_smoother::training& training,
                      unsigned orders,
                      const channel_measurement& result);

/*!
 * \brief Measures the channel in a step from symbols that are known, or known in part.
 *
 * It makes one gradient step from the channel as believed toward the least-squares one.
 * The antennas' symbols are nearly orthogonal over a step, so no matrix need be inverted.
 */
class channel_meter
{
public:
    //! It reads these as they are at each call. \param channel [band][tx][rx], as
    //! believed
    channel_meter(const frame_cells& cells,
                  const noise_model& noise,
                  const channel_rows& channel)
        : d_cells(cells), d_layout(cells.layout()), d_noise(noise), d_channel(channel)
    {
    }

    //! Starts a step of the payload. Each of its blocks must be added in each band.
    void start(const frame_step& step, const payload_shape& payload);
    //! Where the mean of a block's codewords goes before add(), as [slot][tx].
    span<complex_row> sent() { return d_sent; }
    void add(unsigned band, std::size_t block, soft_symbol_powers powers);

    //! Or the whole header, which has passed its check and so is as good as a training.
    void add_header(const frame_step& step, const header_bytes& header);

    //! \param believed the coefficients of the channel as believed, up to so many orders
    void finish(const band_basis& basis,
                span<const complex_row> believed,
                unsigned orders,
                const channel_measurement& result);

    //! What the channel and the symbols leave unexplained in the step.
    const step_residual& residual() const { return d_residual; }

private:
    float port_share(unsigned tx) const
    {
        return 1.0F * d_layout.ports_of(tx, d_channel.outer()) / d_layout.ports;
    }

    const frame_cells& d_cells;
    const frame_layout& d_layout;
    const noise_model& d_noise;
    const channel_rows& d_channel;
    bit_coder d_header_coder;
    std::vector<std::uint8_t> d_header_bits;

    frame_step d_step{};
    payload_shape d_shape;
    float d_known = 0; //!< the mean power of the symbols' means
    std::vector<complex_row> d_sent;
    channel_rows d_correlation; //!< the residual times the conjugate of what was sent
    channel_rows d_gradient;    //!< its coefficients
    step_residual d_residual;
};

} // namespace gr::stbc::ofdm
