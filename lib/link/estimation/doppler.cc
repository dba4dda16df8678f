// SPDX-License-Identifier: GPL-3.0-or-later
#include "doppler.h"

#include <gnuradio/stbc/link_limits.h>

namespace gr::stbc::ofdm {
namespace {

constexpr std::size_t max_pilots = link_limits::fft_lens.back() / 64 * band_pilots;

//! Pilots in groups of P symbols, within which each port has had every pilot carrier.
struct pilot_groups {
    const sample* pilots;
    std::size_t count;
    std::size_t size;  //!< values in a group
    std::size_t width; //!< pilot carriers

    //! The mean squared difference between groups so far apart, at the best phases.
    double difference(std::size_t lag) const
    {
        std::array<std::complex<double>, max_pilots> by_carrier{};
        double power = 0;
        for (std::size_t group = lag; group < count; group++) {
            const sample* late = pilots + group * size;
            const sample* early = late - lag * size;
            std::array<sample, max_pilots> products;
            sample common;
            float own_power = 0;
            for (std::size_t j = 0; j < width; j++) {
                sample sum;
                for (std::size_t i = j; i < size; i += width) {
                    sum += times(late[i], std::conj(early[i]));
                    own_power += power_of(late[i]) + power_of(early[i]);
                }
                common += products[j] = sum;
            }
            power += own_power;
            const std::complex<double> wide = common;
            const sample back(std::conj(wide) / (std::sqrt(std::norm(wide)) + 1e-30));
            for (std::size_t j = 0; j < width; j++)
                by_carrier[j] += times(products[j], back);
        }
        for (std::size_t j = 0; j < width; j++)
            power -= 2 * std::sqrt(std::norm(by_carrier[j]));
        return std::max(power, 0.0) / ((count - lag) * size);
    }
};

} // namespace

channel_motion measure_motion(const pilot_grid& grid)
{
    const std::vector<sample>& pilots = grid.gains;
    const std::size_t size = grid.ports * grid.num_rx * grid.width;
    const pilot_groups groups{ pilots.data(), pilots.size() / size, size, grid.width };
    channel_motion motion;
    for (const sample pilot : pilots)
        motion.power += power_of(pilot);
    motion.power = std::max(motion.power / pilots.size() - 1, 0.1);
    if (groups.count < 3)
        return motion;

    // At a lag of t symbols, 1 - J0(w t) is about (w t)^2 / 4. The longest lag at which
    // that still holds is the most exact.
    constexpr double enough = 0.03;
    const double nearest = groups.difference(1);
    const auto loss_at = [&](std::size_t lag) {
        const double deviation = nearest * std::sqrt(2.0 / ((groups.count - lag) * size));
        const double growth = groups.difference(lag) - nearest;
        // Growth within three standard deviations is taken for chance.
        return growth > 3 * deviation ? growth / (2 * motion.power) : 0;
    };
    std::size_t longest = 2;
    while (3 * longest <= groups.count)
        longest *= 2;
    std::size_t lag = longest;
    double loss = loss_at(longest);
    for (std::size_t shorter = 2; loss > enough && shorter < lag; shorter *= 2) {
        if (const double own = loss_at(shorter); own > enough) {
            lag = shorter;
            loss = own;
        }
    }
    motion.doppler = std::sqrt(4 * std::min(loss, 1.0) / (lag * lag - 1)) / grid.ports;
    return motion;
}

} // namespace gr::stbc::ofdm
