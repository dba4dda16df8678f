// SPDX-License-Identifier: GPL-3.0-or-later
#include "fading.h"

#include "core/common/antenna_correlation.h"

#include <cmath>
#include <limits>

namespace gr::stbc::channel {
namespace {

std::complex<float> gain_or_one(const std::vector<std::complex<float>>& gains, unsigned i)
{
    return gains.empty() ? 1 : gains[i];
}

std::complex<float>
direct_gain(const channel_options& options, unsigned tx, unsigned rx, unsigned num_rx)
{
    if (!options.line_of_sight.empty())
        return options.line_of_sight[tx * num_rx + rx];
    const auto key = random_key(options.seed, random_use::line_of_sight);
    return std::polar<float>(1, 2 * M_PI * random_fraction(key, tx * max_rx + rx));
}

} // namespace

fading::fading(unsigned num_tx, unsigned num_rx, const channel_options& options)
    : d_num_tx(num_tx), d_num_rx(num_rx), d_paths(delay_profile(options)),
      d_block_len(options.block_len), d_responses(options.impulse_responses),
      d_scattering(options.seed, d_paths.size(), num_tx, num_rx),
      d_weights(d_paths.size() * num_tx * num_rx), d_direct(num_tx * num_rx),
      d_gains(d_weights.size())
{
    retune(options, 0);
}

void fading::retune(const channel_options& options, std::uint64_t now)
{
    d_travel_at_anchor = travel(now);
    d_anchor = now;
    d_doppler = options.doppler / options.samp_rate;
    d_has_moved = d_has_moved || d_doppler > 0;
    d_tx_correlation = static_cast<float>(options.tx_correlation);
    d_rx_correlation = static_cast<float>(options.rx_correlation);

    const double scattered = 1 / (options.k_factor + 1);
    for (unsigned pair = 0; pair < d_direct.size(); pair++) {
        const unsigned tx = pair % d_num_tx;
        const unsigned rx = pair / d_num_tx;
        const auto antennas =
            gain_or_one(options.tx_gains, tx) * gain_or_one(options.rx_gains, rx);
        d_direct[pair] = antennas * direct_gain(options, tx, rx, d_num_rx) *
                         static_cast<float>(std::sqrt(1 - scattered));
        for (std::size_t p = 0; p < d_paths.size(); p++) {
            const double power = d_responses.empty() ? scattered * d_paths[p].power : 1;
            d_weights[p * d_direct.size() + pair] =
                antennas * static_cast<float>(std::sqrt(power));
        }
    }
}

void fading::restart(std::uint64_t now)
{
    d_travel_at_anchor = travel(now);
    d_anchor = 0;
    if (d_block_len != 0)
        d_first_block += (now + d_block_len - 1) / d_block_len;
}

double fading::travel(std::uint64_t sample) const
{
    const auto elapsed = static_cast<std::int64_t>(sample - d_anchor);
    return d_travel_at_anchor + static_cast<double>(elapsed) * d_doppler;
}

std::uint64_t fading::block_end(std::uint64_t sample) const
{
    return d_block_len == 0 ? std::numeric_limits<std::uint64_t>::max()
                            : (sample / d_block_len + 1) * d_block_len;
}

void fading::take_response(std::uint64_t block)
{
    const std::size_t turn = block % (d_responses.size() / d_gains.size());
    const std::complex<float>* given = &d_responses[turn * d_gains.size()];
    for (std::size_t first = 0; first < d_gains.size(); first += d_direct.size())
        for (std::size_t tx = 0; tx < d_num_tx; tx++)
            for (std::size_t rx = 0; rx < d_num_rx; rx++)
                d_gains[first + rx * d_num_tx + tx] = *given++;
}

const std::vector<std::complex<float>>& fading::gains(std::uint64_t sample,
                                                      std::uint64_t ahead)
{
    const std::uint64_t block =
        d_block_len == 0 ? 0 : d_first_block + sample / d_block_len;
    if (!d_responses.empty())
        take_response(block);
    else if (d_has_moved)
        d_scattering.sum_waves(block, travel(sample + ahead), d_gains.data());
    else
        d_scattering.draw(block, d_gains.data());

    for (std::size_t first = 0; first < d_gains.size(); first += d_direct.size())
        correlate_antennas(
            &d_gains[first], d_num_rx, d_num_tx, d_rx_correlation, d_tx_correlation);
    for (std::size_t i = 0; i < d_gains.size(); i++)
        d_gains[i] *= d_weights[i];
    for (std::size_t i = 0; i < d_direct.size(); i++)
        d_gains[i] += d_direct[i];
    return d_gains;
}

} // namespace gr::stbc::channel
