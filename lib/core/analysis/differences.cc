// SPDX-License-Identifier: GPL-3.0-or-later
#include "differences.h"

#include <algorithm>

namespace gr::stbc::analysis {
namespace {

//! Zero, and one of each opposite pair of the points' differences, shortest first.
std::vector<std::complex<double>> point_differences(const alphabet& symbols)
{
    // Differences that agree this well differ by the rounding of the points.
    constexpr double rounding = 5e-7;
    std::vector<std::complex<double>> all;
    const auto& points = symbols.coordinates;
    for (std::size_t i = 0; i < points.size(); i++)
        for (std::size_t j = 0; j < i; j++)
            all.push_back(symbols.at_unit_power(points[i] - points[j]));
    std::stable_sort(all.begin(), all.end(), [](auto a, auto b) {
        return std::norm(a) < std::norm(b);
    });

    std::vector<std::complex<double>> distinct = { 0 };
    for (const auto step : all) {
        bool known = false;
        for (std::size_t k = distinct.size() - 1;
             k > 0 && !known && std::abs(distinct[k]) > std::abs(step) - rounding;
             k--)
            known = std::min(std::abs(distinct[k] - step), std::abs(distinct[k] + step)) <
                    rounding;
        if (!known)
            distinct.push_back(step);
    }
    return distinct;
}

} // namespace

symbol_steps::symbol_steps(const alphabet& symbols)
{
    if (!symbols.is_grid()) {
        d_steps.push_back(point_differences(symbols));
        return;
    }
    d_steps.resize(symbols.axes());
    for (unsigned axis = 0; axis < symbols.axes(); axis++) {
        const auto one = symbols.at_unit_power({ 1.0 - axis, 1.0 * axis });
        for (unsigned step = 0; step < symbols.levels(axis); step++)
            d_steps[axis].push_back(one * static_cast<double>(step));
    }
}

std::vector<difference_class> difference_classes(const detection_plan& plan, int farthest)
{
    std::vector<difference_class> classes;
    for (const auto& part : plan.parts) {
        const auto symbols = std::make_shared<std::vector<unsigned>>(symbols_in(part));
        std::sort(symbols->begin(), symbols->end());
        double choices = 1;
        for (unsigned changed = 1; changed <= symbols->size(); ++changed) {
            choices = choices * (symbols->size() - changed + 1) / changed;
            for (int far = 1; far <= farthest; ++far) {
                const double values =
                    std::pow(2 * far, changed) - std::pow(2 * far - 2, changed);
                classes.push_back({ symbols, changed, far, choices * values / 2 });
            }
        }
    }
    // Long steps seldom give the worst difference, so their classes wait.
    const auto cost = [](const difference_class& of) {
        return of.size * of.farthest * of.farthest;
    };
    std::stable_sort(classes.begin(), classes.end(), [&](const auto& a, const auto& b) {
        return cost(a) < cost(b);
    });
    return classes;
}

} // namespace gr::stbc::analysis
