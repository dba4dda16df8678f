// SPDX-License-Identifier: GPL-3.0-or-later
#include "descent.h"

namespace gr::stbc::design {
namespace {

// Adam's usual memory for the momentum, and a shorter one than usual for the mean square,
// since a whole descent has only a few thousand steps.
constexpr double momentum_memory = 0.9;
constexpr double square_memory = 0.99;
// Keeps a silent antenna, or a gradient of zero, from a division by zero.
constexpr double least_square = 1e-20;

} // namespace

descent::descent(const code& start,
                 const freedoms& allowed,
                 const design_options& options)
    : d_allowed(&allowed), d_num_tx(start.num_tx()),
      d_antenna_rows(Eigen::Index{ 2 } * start.num_slots()), d_variables(stack_of(start)),
      d_momentum(weight_stack::Zero(d_variables.rows(), d_variables.cols())),
      d_mean_square(Eigen::VectorXd::Zero(d_variables.cols()))
{
    unsigned largest_qam = 0;
    for (const design_point& point : options.points) {
        d_bounds.emplace_back(start, point);
        largest_qam = std::max(largest_qam, point.qam_order);
    }
    if (options.max_papr_db)
        d_peaks.emplace(start, largest_qam, *options.max_papr_db);
    allowed.project(d_variables);
}

void descent::scatter()
{
    weight_stack jump(d_variables.rows(), d_variables.cols());
    const std::uint64_t key = d_random();
    for (Eigen::Index i = 0; i < jump.size(); i++)
        jump(i) = random_fraction(key, i) - 0.5;
    d_allowed->project(jump);

    // A weight that the plan confines mostly stays near the direction that its author
    // chose: from a random one, many descents of fgd_rate2 end 0.2 dB or more worse.
    const double step_size = 2 * std::pow(random_fraction(d_random(), 0), 3);
    const double norm = d_variables.norm();
    for (Eigen::Index k = 0; k < jump.cols(); k++) {
        auto weight = d_variables.col(k);
        if (d_allowed->dimension(k) == jump.rows())
            weight = jump.col(k);
        else
            weight = weight.normalized() + step_size * jump.col(k).normalized();
        // Sizes differ too, or a weight that can change nothing else would not move.
        weight *= (0.75 + 0.5 * random_fraction(d_random(), 0)) / weight.norm();
    }
    d_variables *= norm / d_variables.norm();
}

void descent::step(double rate)
{
    const weight_stack slope = gradient();
    d_momentum += (1 - momentum_memory) * (slope - d_momentum);
    const double seen = 1 - std::pow(square_memory, ++d_steps);
    const double norm = d_variables.norm();
    const double length = rate * norm / std::sqrt(d_variables.size());
    for (Eigen::Index k = 0; k < slope.cols(); k++) {
        const double square =
            slope.col(k).squaredNorm() / static_cast<double>(d_allowed->dimension(k));
        d_mean_square[k] += (1 - square_memory) * (square - d_mean_square[k]);
        d_variables.col(k) -= length / std::sqrt(d_mean_square[k] / seen + least_square) *
                              d_momentum.col(k);
    }
    d_variables *= norm / d_variables.norm();
}

void descent::gather(std::vector<descent>& all)
{
    weight_stack mean = 0 * all.front().d_variables;
    for (const descent& each : all)
        mean += each.d_variables / static_cast<double>(all.size());
    for (descent& each : all)
        each.d_variables = mean;
}

// At unit power the squares of all weights add up to 2 T, which is d_antenna_rows.
double descent::antenna_gain(Eigen::Index tx) const
{
    const double power =
        d_variables.middleRows(tx * d_antenna_rows, d_antenna_rows).squaredNorm();
    const double wanted =
        static_cast<double>(d_antenna_rows) / static_cast<double>(d_num_tx);
    return std::sqrt(wanted / (power + least_square));
}

weight_stack descent::weights() const
{
    weight_stack scaled = d_variables;
    for (Eigen::Index tx = 0; tx < d_num_tx; tx++)
        scaled.middleRows(tx * d_antenna_rows, d_antenna_rows) *= antenna_gain(tx);
    return scaled;
}

weight_stack descent::gradient()
{
    const weight_stack now = weights();
    weight_stack slope = weight_stack::Zero(now.rows(), now.cols());
    for (union_bound& bound : d_bounds)
        slope += bound.gradient(now, d_random) / static_cast<double>(d_bounds.size());
    if (d_peaks)
        d_peaks->add_gradient(now, slope);

    // The chain rule through weights(), which undoes any change of an antenna's power.
    for (Eigen::Index tx = 0; tx < d_num_tx; tx++) {
        const auto own = now.middleRows(tx * d_antenna_rows, d_antenna_rows);
        auto part = slope.middleRows(tx * d_antenna_rows, d_antenna_rows);
        part -= part.cwiseProduct(own).sum() / (own.squaredNorm() + least_square) * own;
        part *= antenna_gain(tx);
    }
    d_allowed->project(slope);
    return slope;
}

double descent::log_bound(const weight_stack& weights, unsigned walks)
{
    double sum = 0;
    for (union_bound& bound : d_bounds)
        sum += bound.log_value(weights, walks, d_random);
    return sum / static_cast<double>(d_bounds.size());
}

} // namespace gr::stbc::design
