// SPDX-License-Identifier: GPL-3.0-or-later
#include "doppler.h"

#include <numeric>

namespace gr::stbc::ofdm {
namespace {

//! Pilots in groups of P symbols, within which each port has had every pilot carrier.
//! Time runs along each array, so that the compiler can use vectors.
class pilot_groups
{
public:
    explicit pilot_groups(const pilot_grid& grid);

    std::size_t count() const { return d_count; }
    double mean_power() const
    {
        return std::accumulate(d_powers.begin(), d_powers.end(), 0.0) / compared(0);
    }
    //! How many values have a partner so many groups later.
    double compared(std::size_t lag) const
    {
        return d_size *
               std::inner_product(d_kept.begin() + lag, d_kept.end(), d_kept.begin(), 0);
    }
    //! The mean squared difference between groups so far apart, at the best phases.
    double difference(std::size_t lag);
    //! Leaves out the groups that a burst of noise has hit, and gives difference(1).
    double drop_bursts();

private:
    //! Rows of a value for each group, with their real and imaginary parts apart.
    struct series {
        series(std::size_t rows, std::size_t count)
            : count(count), parts(2 * rows * count)
        {
        }
        float* re(std::size_t row) { return &parts[2 * row * count]; }
        float* im(std::size_t row) { return re(row) + count; }

        std::size_t count;
        std::vector<float> parts;
    };

    std::size_t d_width; //!< pilot carriers
    std::size_t d_size;  //!< values in a group
    std::size_t d_count;
    series d_pilots;
    series d_products; //!< at the last lag, for each carrier and then for all
    std::vector<float> d_powers;
    std::vector<int> d_kept;
};

pilot_groups::pilot_groups(const pilot_grid& grid)
    : d_width(grid.width), d_size(grid.ports * grid.num_rx * d_width),
      d_count(grid.gains.size() / d_size), d_pilots(d_size, d_count),
      d_products(d_width + 1, d_count), d_powers(d_count), d_kept(d_count, 1)
{
    for (std::size_t i = 0; i < d_size; i++) {
        float *re = d_pilots.re(i), *im = d_pilots.im(i);
        for (std::size_t group = 0; group < d_count; group++) {
            const sample pilot = grid.gains[group * d_size + i];
            re[group] = pilot.real();
            im[group] = pilot.imag();
            d_powers[group] += power_of(pilot);
        }
    }
}

double pilot_groups::difference(std::size_t lag)
{
    const std::size_t pairs = d_count - lag;
    std::fill(d_products.parts.begin(), d_products.parts.end(), 0);
    float *all_re = d_products.re(d_width), *all_im = d_products.im(d_width);
    for (std::size_t j = 0; j < d_width; j++) {
        float *sum_re = d_products.re(j), *sum_im = d_products.im(j);
        for (std::size_t i = j; i < d_size; i += d_width) {
            const float *re = d_pilots.re(i), *im = d_pilots.im(i);
#pragma GCC ivdep
            for (std::size_t g = 0; g < pairs; g++) {
                sum_re[g] += re[g + lag] * re[g] + im[g + lag] * im[g];
                sum_im[g] += im[g + lag] * re[g] - re[g + lag] * im[g];
            }
        }
        for (std::size_t g = 0; g < pairs; g++) {
            all_re[g] += sum_re[g];
            all_im[g] += sum_im[g];
        }
    }

    // A carrier offset turns each pair as a whole, and a clock offset each carrier.
    double power = 0;
    for (std::size_t g = 0; g < pairs; g++) {
        power += d_kept[g + lag] * d_powers[g] + d_kept[g] * d_powers[g + lag];
        const double size =
            std::sqrt(std::norm(std::complex<double>(all_re[g], all_im[g])));
        all_re[g] /= size + 1e-30;
        all_im[g] /= size + 1e-30;
    }
    for (std::size_t j = 0; j < d_width; j++) {
        const float *re = d_products.re(j), *im = d_products.im(j);
        std::complex<double> sum;
        for (std::size_t g = 0; g < pairs; g++)
            sum += times(sample(re[g], im[g]), sample(all_re[g], -all_im[g]));
        power -= 2 * std::sqrt(std::norm(sum));
    }
    return std::max(power, 0.0) / std::max(compared(lag), 1.0);
}

double pilot_groups::drop_bursts()
{
    const double with_all = difference(1);
    std::vector<float> gaps(d_count - 1); // between each group and the next
    const float *all_re = d_products.re(d_width), *all_im = d_products.im(d_width);
    for (std::size_t g = 0; g < gaps.size(); g++) {
        gaps[g] = d_powers[g] + d_powers[g + 1];
        for (std::size_t j = 0; j < d_width; j++)
            gaps[g] -=
                2 * (d_products.re(j)[g] * all_re[g] + d_products.im(j)[g] * all_im[g]);
    }
    // A sum of 16 powers or more does not reach four times its lower quartile by chance.
    std::vector<float> sorted = gaps;
    std::nth_element(sorted.begin(), sorted.begin() + gaps.size() / 4, sorted.end());
    const float hit = 4 * std::max<float>(sorted[gaps.size() / 4], d_size);
    for (std::size_t g = 0; g < d_count; g++) {
        if (std::min(gaps[g - (g > 0)], gaps[std::min(g, d_count - 2)]) <= hit)
            continue;
        d_powers[g] = d_kept[g] = 0;
        for (std::size_t i = 0; i < d_size; i++)
            d_pilots.re(i)[g] = d_pilots.im(i)[g] = 0;
    }
    return compared(0) < d_size * d_count ? difference(1) : with_all;
}

//! How far the correlation has fallen from a lag of one group, at lags of 2, 4, 8 and so
//! on. It is 0 where chance can explain the fall, and empty if chance can explain all.
std::vector<double> decorrelation(pilot_groups& groups, double nearest, double power)
{
    std::vector<double> losses;
    bool moves = false;
    for (std::size_t lag = 2; lag == 2 || 3 * lag <= 2 * groups.count(); lag *= 2) {
        const double growth = groups.difference(lag) - nearest;
        const double deviation =
            nearest * std::sqrt(2 / std::max(groups.compared(lag), 1.0));
        // To see motion that is not there costs far more at a short lag than at the
        // longest.
        moves |= growth > (3 * lag > groups.count() ? 3 : 4) * deviation;
        losses.push_back(growth > 3 * deviation ? growth / (2 * power) : 0);
        if (moves && losses.back() > 0.5)
            break;
    }
    return moves ? losses : std::vector<double>();
}

} // namespace

channel_motion measure_motion(const pilot_grid& grid)
{
    pilot_groups groups(grid);
    const double nearest = groups.count() < 3 ? 0 : groups.drop_bursts();
    channel_motion motion;
    motion.power = std::max(groups.mean_power() - 1, 0.1);
    if (groups.count() < 3)
        return motion;
    const std::vector<double> losses = decorrelation(groups, nearest, motion.power);
    if (losses.empty())
        return motion;

    // Whatever the spectrum, the correlation first falls as (rms shift x lag)^2 / 2.
    // Later it levels out, or comes round again. So the lags are taken from the shortest
    // up, as far as the first at which the fall is plain.
    const double most = *std::max_element(losses.begin(), losses.end());
    std::size_t first = 0;
    while (losses[first] < std::min(0.03, most / 3))
        first++;
    const double lag = 2 << first;
    motion.doppler =
        std::sqrt(4 * std::min(losses[first], 1.0) / (lag * lag - 1)) / grid.ports;
    // Where it levels out early, only a part of the channel moves, and that much faster.
    if (first + 2 < losses.size())
        motion.moving_share = std::min(2 * most, 1.0);
    return motion;
}

} // namespace gr::stbc::ofdm
