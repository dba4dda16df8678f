// SPDX-License-Identifier: GPL-3.0-or-later
#include "differences.h"
#include "gram_determinant.h"

#include <gnuradio/stbc/analysis.h>
#include <gnuradio/stbc/qam_points.h>

#include <algorithm>
#include <stdexcept>

namespace gr::stbc {
namespace analysis {
namespace {

constexpr std::uint64_t most_over_default = 1000;
constexpr std::uint64_t differences_per_poll = 1024;

//! Walks classes of differences depth first, and keeps the worst that it meets.
class difference_search
{
public:
    difference_search(const code& code,
                      const symbol_steps& choices,
                      std::uint64_t limit,
                      std::function<void()> poll)
        : d_choices(choices), d_entries(std::size_t{ code.num_slots() } * code.num_tx()),
          d_weights(matrices_of(code)), d_sums((d_weights.size() + 1) * d_entries),
          d_measure(code.num_slots(), code.num_tx()),
          d_steps(2 * code.num_symbols()), d_worst{ code.num_tx() + 1, 0 },
          d_limit(limit), d_poll(std::move(poll))
    {
    }

    void walk(const difference_class& within) { extend(within, 0, 0, false); }

    const separation& worst() const { return d_worst; }
    //! For each symbol of the plan.
    const std::vector<int>& worst_steps() const { return d_worst_steps; }
    std::uint64_t examined() const { return d_examined; }
    bool cut_short() const { return d_cut_short; }

private:
    //! No difference is worse than one of rank 1 with a determinant of 0.
    bool ended() const
    {
        return d_cut_short || (d_worst.rank == 1 && d_worst.product == 0);
    }

    //! With `depth` symbols changed, changes one more, from position `from` on.
    void
    extend(const difference_class& within, unsigned depth, unsigned from, bool reached)
    {
        const unsigned left = within.changed - depth;
        for (unsigned at = from; at + left <= within.symbols->size() && !ended(); ++at) {
            const unsigned symbol = (*within.symbols)[at];
            const int most = std::min(within.farthest, d_choices.farthest(symbol));
            // If no symbol has gone the farthest yet, the last one must.
            const int least = left == 1 && !reached ? within.farthest : 1;
            for (int step = depth == 0 ? least : -most; step <= most && !ended();
                 step = step == -least ? least : step + 1) {
                if (least > most) {
                    break;
                }
                const bool far_enough = reached || std::abs(step) == within.farthest;
                change(depth, symbol, step);
                if (left == 1) {
                    examine(&d_sums[within.changed * d_entries]);
                } else {
                    extend(within, depth + 1, at + 1, far_enough);
                }
            }
            d_steps[symbol] = 0;
        }
    }

    void change(unsigned depth, unsigned symbol, int step)
    {
        d_steps[symbol] = step;
        const auto value = d_choices.value(symbol, step);
        const std::size_t first = std::size_t{ 2 } * d_choices.complex_symbol(symbol);
        const auto* of_i = d_weights[first].data();
        const auto* of_q = d_weights[first + 1].data();
        auto* before = &d_sums[depth * d_entries];
        // On an upright grid a step needs one weight, which halves this work.
        if (value.real() == 0 || value.imag() == 0) {
            const auto* weight = value.imag() == 0 ? of_i : of_q;
            const double size = value.real() + value.imag();
            for (std::size_t i = 0; i < d_entries; ++i) {
                before[d_entries + i] = before[i] + size * weight[i];
            }
            return;
        }
        for (std::size_t i = 0; i < d_entries; ++i) {
            before[d_entries + i] =
                before[i] + value.real() * of_i[i] + value.imag() * of_q[i];
        }
    }

    void examine(const std::complex<double>* difference)
    {
        if (d_examined == d_limit) {
            d_cut_short = true;
            return;
        }
        if (++d_examined % differences_per_poll == 0 && d_poll) {
            d_poll();
        }
        const separation found = d_measure(difference);
        if (found.worse_than(d_worst)) {
            d_worst = found;
            d_worst_steps = d_steps;
        }
    }

    const symbol_steps& d_choices;
    std::size_t d_entries;
    weight_matrices d_weights;
    std::vector<std::complex<double>> d_sums; //!< D so far, at each depth
    gram_determinant d_measure;
    std::vector<int> d_steps;
    separation d_worst;
    std::vector<int> d_worst_steps;
    std::uint64_t d_limit;
    std::uint64_t d_examined = 0;
    bool d_cut_short = false;
    std::function<void()> d_poll;
};

} // namespace
} // namespace analysis

std::uint64_t default_max_differences(const code& code)
{
    constexpr std::uint64_t most_differences = std::uint64_t{ 1 } << 26;
    constexpr std::uint64_t most_products = std::uint64_t{ 1 } << 32;
    const unsigned rank = std::min(code.num_slots(), code.num_tx());
    return std::min(most_differences,
                    most_products / (code.num_slots() * code.num_tx() * rank));
}

determinant_report min_determinant(const code& code,
                                   unsigned qam_order,
                                   std::uint64_t max_differences,
                                   const std::function<void()>& poll)
{
    return min_determinant(code, qam_points(qam_order), max_differences, poll);
}

determinant_report min_determinant(const code& code,
                                   const std::vector<std::complex<float>>& points,
                                   std::uint64_t max_differences,
                                   const std::function<void()>& poll)
{
    const alphabet symbols(points);
    const analysis::symbol_steps steps(symbols);
    const std::uint64_t usual = default_max_differences(code);
    const std::uint64_t most = analysis::most_over_default * usual;
    if (max_differences > most) {
        throw std::invalid_argument("a search of " + std::to_string(max_differences) +
                                    " differences is past the limit of " +
                                    std::to_string(most) + " for a code of this size");
    }
    analysis::difference_search search(
        code, steps, max_differences == 0 ? usual : max_differences, poll);
    const int farthest = std::max(steps.farthest(0), steps.farthest(1));
    for (const auto& next :
         analysis::difference_classes(plan_for(code, symbols), farthest)) {
        search.walk(next);
    }

    determinant_report report;
    report.min_det = search.worst().product;
    report.diversity = search.worst().rank;
    report.symbol_difference.resize(code.num_symbols());
    report.difference.resize(symbols.is_grid() ? 2 * code.num_symbols() : 0);
    for (unsigned k = 0; steps.complex_symbol(k) < code.num_symbols(); ++k) {
        const int step = search.worst_steps()[k];
        report.symbol_difference[steps.complex_symbol(k)] += steps.value(k, step);
        if (symbols.is_grid()) {
            report.difference[2 * k / symbols.axes()] = 2 * step;
        }
    }
    report.examined = search.examined();
    report.exhaustive = !search.cut_short();
    return report;
}

} // namespace gr::stbc
