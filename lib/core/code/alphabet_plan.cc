// SPDX-License-Identifier: GPL-3.0-or-later
#include "alphabet_plan.h"

namespace gr::stbc {

weight_matrices axis_weights(const code& code, const alphabet& symbols)
{
    const auto own = matrices_of(code);
    const auto turn = symbols.unit / std::abs(symbols.unit);
    weight_matrices weights;
    for (unsigned k = 0; k < own.size(); k += 2) {
        weights.emplace_back(turn.real() * own[k] + turn.imag() * own[k + 1]);
        if (symbols.axes() == 2)
            weights.emplace_back(symbols.aspect *
                                 (turn.real() * own[k + 1] - turn.imag() * own[k]));
    }
    return weights;
}

detection_plan plan_for(const code& code, const alphabet& symbols)
{
    if (symbols.is_grid())
        return symbols.axes() == 2 && symbols.unit.imag() == 0
                   ? code.plan()
                   : make_plan(axis_weights(code, symbols));

    detection_plan plan = make_plan(axis_weights(code, symbols), 2);
    // Slicing is costly here, so even a tree of one level is worth pruning.
    for (auto& part : plan.parts)
        if (part.searched.empty() && part.groups.size() == 1)
            part.searched.swap(part.groups[0].tried);
    return plan;
}

unsigned fewest_receivers(const code& code, const alphabet& symbols)
{
    return symbols.axes() == 2 ? code.min_rx()
                               : fewest_receivers(axis_weights(code, symbols));
}

std::vector<unsigned> symbols_in(const detection_plan::part& part)
{
    std::vector<unsigned> symbols;
    for (const auto& group : part.groups) {
        symbols.insert(symbols.end(), group.sliced.begin(), group.sliced.end());
        symbols.insert(symbols.end(), group.tried.begin(), group.tried.end());
    }
    symbols.insert(symbols.end(), part.searched.begin(), part.searched.end());
    return symbols;
}

} // namespace gr::stbc
