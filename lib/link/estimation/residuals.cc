// SPDX-License-Identifier: GPL-3.0-or-later
#include "residuals.h"

namespace gr::stbc::ofdm {

void noisy_carrier_finder::add(const step_residual& step, const channel_rows& channel)
{
    const std::size_t pairs = channel.outer() * channel.inner();
    const float share = step.unknown * step.fits.size() / pairs;
    for (unsigned band = 0; band < d_power.size(); band++) {
        for (unsigned lane = 0; lane < band_carriers; lane++) {
            d_power[band][lane] += step.power[band][lane];
            d_expected[band][lane] += step.fits.size();
        }
        for (unsigned pair = 0; pair < pairs; pair++)
            for (unsigned lane = 0; lane < band_carriers; lane++)
                d_expected[band][lane] +=
                    share * power_of(channel.at(band)[pair].get(lane));
    }
    d_cells += step.fits.size();
}

std::vector<std::pair<unsigned, float>> noisy_carrier_finder::found() const
{
    const auto at = [](const std::vector<real_row>& rows, unsigned carrier) {
        return rows[carrier / band_carriers][lane_of_carrier[carrier % band_carriers]];
    };
    std::vector<float> ratios(d_power.size() * band_carriers);
    for (unsigned carrier = 0; carrier < ratios.size(); carrier++)
        ratios[carrier] = at(d_power, carrier) / at(d_expected, carrier);
    // The soft symbols' errors are known only to within a factor of about two. To that
    // come six standard deviations of a mean of so many powers.
    const float loud = median_of(ratios) * (2.5F + 6 / std::sqrt(1.0F * d_cells));
    std::vector<std::pair<unsigned, float>> carriers;
    for (unsigned carrier = 0; carrier < ratios.size(); carrier++)
        if (ratios[carrier] > loud)
            carriers.emplace_back(carrier, at(d_power, carrier) / d_cells);
    return carriers;
}

void symbol_error_finder::add(const step_residual& step)
{
    const float carriers = step.power.size() * band_carriers;
    for (unsigned rx = 0; rx < d_num_rx; rx++) {
        // What the step's symbols have in common is for the channel tracker.
        symbol_fit all{ 0, 1e-9F };
        for (std::size_t i = rx; i < step.fits.size(); i += d_num_rx) {
            all.match += step.fits[i].match;
            all.expected += step.fits[i].expected;
        }
        for (std::size_t i = rx, symbol = step.first_symbol; i < step.fits.size();
             i += d_num_rx, symbol++) {
            const symbol_fit& fit = step.fits[i];
            if (!(fit.expected > 1))
                continue;
            const sample error = fit.match / fit.expected - all.match / all.expected;
            const float precision =
                2 * fit.expected / std::max(fit.residual / carriers, 0.1F);
            d_gains[symbol * d_num_rx + rx] = { error.real(), precision };
            estimate& phase = d_phases[symbol];
            phase.precision += precision;
            phase.error += (error.imag() - phase.error) * precision / phase.precision;
        }
    }
}

//! The variance that the estimates have beyond their own errors, by the method of
//! moments. It is 0 unless it stands out from chance, which saves most frames the work.
float symbol_error_finder::true_variance(const std::vector<estimate>& estimates)
{
    float excess = 0, total = 1e-9F;
    for (const auto [error, precision] : estimates) {
        excess += precision > 0 ? error * error * precision - 1 : 0;
        total += precision;
    }
    // A sum of n squared normal variables has a variance of 2 n.
    return excess > 2 * std::sqrt(2.0F * estimates.size()) ? excess / total : 0;
}

std::vector<symbol_correction> symbol_error_finder::found() const
{
    const auto wiener = [](estimate each, float variance) {
        return each.error * variance * each.precision / (variance * each.precision + 1);
    };
    const float phases = true_variance(d_phases), gains = true_variance(d_gains);
    std::vector<symbol_correction> corrections;
    for (std::size_t symbol = 0; phases + gains > 0 && symbol < d_phases.size();
         symbol++) {
        if (!(d_phases[symbol].precision > 1))
            continue;
        corrections.push_back({ symbol, -wiener(d_phases[symbol], phases), {} });
        // A symbol that has all but vanished is not raised by more than 12 dB.
        for (unsigned rx = 0; rx < d_num_rx; rx++)
            corrections.back().gains[rx] =
                1 / std::max(1 + wiener(d_gains[symbol * d_num_rx + rx], gains), 0.25F);
    }
    return corrections;
}

} // namespace gr::stbc::ofdm
