// SPDX-License-Identifier: GPL-3.0-or-later
#include "peak_limit.h"

#include "union_bound.h"

#include <algorithm>
#include <numeric>

namespace gr::stbc::design {
namespace {

// The penalty is about as curved as log(bound), so that one size of step suits both.
constexpr double peak_stiffness = 2;
// The multipliers must change more slowly than the momentum of the descent.
constexpr double multiplier_rate = 0.02;
// A descent ends on either side of its aim, so it aims 0.02 dB inside the limit.
constexpr double peak_margin = 0.005;

/*!
 * \brief The sum of +-term that is farthest from zero, with a term from each weight.
 *
 * The sums fill a polygon, whose corners are reached by starting with every term in one
 * half plane and flipping them in order of angle.
 */
std::complex<double> peak_of_entry(const weight_stack& weights, Eigen::Index entry)
{
    std::vector<std::complex<double>> terms;
    for (const auto& weight : weights.colwise()) {
        const std::complex<double> term(weight[2 * entry], weight[2 * entry + 1]);
        terms.push_back(std::arg(term) < 0 ? -term : term);
    }
    std::sort(terms.begin(), terms.end(), [](const auto& left, const auto& right) {
        return std::arg(left) < std::arg(right);
    });
    auto corner = std::accumulate(terms.begin(), terms.end(), std::complex<double>{});
    std::complex<double> farthest;
    for (const auto& term : terms) {
        corner -= 2.0 * term;
        farthest = std::norm(corner) > std::norm(farthest) ? corner : farthest;
    }
    return farthest;
}

} // namespace

peak_limit::peak_limit(const code& shape, unsigned qam_order, double max_papr_db)
    : d_multipliers(std::size_t{ shape.num_slots() } * shape.num_tx())
{
    const pam_grid grid(qam_order);
    d_most = std::pow(10, max_papr_db / 10) / shape.num_tx() /
             std::pow(grid.top * grid.scale, 2);
}

void peak_limit::add_gradient(const weight_stack& weights, weight_stack& gradient)
{
    for (Eigen::Index entry = 0; entry < weights.rows() / 2; entry++) {
        const auto peak = peak_of_entry(weights, entry);
        const double over = std::log(std::norm(peak) / d_most) + peak_margin;
        double& multiplier = d_multipliers[entry];
        const double force = multiplier + peak_stiffness * over;
        multiplier = std::max(0.0, multiplier + multiplier_rate * peak_stiffness * over);
        if (force <= 0)
            continue;
        // Each weight adds to the peak with the sign that points its way.
        const Eigen::Vector2d slope =
            2 * force / std::norm(peak) * Eigen::Vector2d(peak.real(), peak.imag());
        for (Eigen::Index k = 0; k < weights.cols(); k++) {
            const double along = slope.dot(weights.block<2, 1>(2 * entry, k));
            gradient.block<2, 1>(2 * entry, k) += std::copysign(1.0, along) * slope;
        }
    }
}

double peak_limit::excess(const weight_stack& weights) const
{
    double highest = d_most;
    for (Eigen::Index entry = 0; entry < weights.rows() / 2; entry++)
        highest = std::max(highest, std::norm(peak_of_entry(weights, entry)));
    return std::log(highest / d_most);
}

} // namespace gr::stbc::design
