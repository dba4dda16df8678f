// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/code/alphabet_plan.h"

#include <memory>

namespace gr::stbc::analysis {

/*!
 * \brief The ways in which one symbol of a plan_for() can differ between two codewords.
 *
 * Steps are numbered from 1 by their size, and step -n is the opposite of step n. On a
 * grid, step n is n levels along the real symbol's axis.
 */
class symbol_steps
{
public:
    explicit symbol_steps(const alphabet& symbols);

    int farthest(unsigned symbol) const
    {
        return static_cast<int>(of(symbol).size()) - 1;
    }
    //! The complex symbol that a symbol of the plan belongs to.
    unsigned complex_symbol(unsigned symbol) const { return symbol / d_steps.size(); }
    //! What a step adds to that, at unit power.
    std::complex<double> value(unsigned symbol, int step) const
    {
        return step < 0 ? -of(symbol)[-step] : of(symbol)[step];
    }

private:
    const std::vector<std::complex<double>>& of(unsigned symbol) const
    {
        return d_steps[symbol & (d_steps.size() - 1)];
    }

    //! From step 0, for each symbol of the plan in a complex one.
    std::vector<std::vector<std::complex<double>>> d_steps;
};

//! The differences that change so many of these symbols, the farthest by so much.
struct difference_class {
    std::shared_ptr<const std::vector<unsigned>> symbols;
    unsigned changed;
    int farthest; //!< in levels, or in the rank of a difference of points
    double size;  //!< differences, counting D and -D as one
};

/*!
 * \brief Classes that together hold a code's worst difference, small classes first.
 *
 * The parts of a plan add to D^H D without cross terms, so a difference in several parts
 * is never worse than its share in one. Each class therefore stays inside a part.
 */
std::vector<difference_class> difference_classes(const detection_plan& plan,
                                                 int farthest);

} // namespace gr::stbc::analysis
