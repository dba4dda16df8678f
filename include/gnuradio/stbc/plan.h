// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/api.h>

#include <string>
#include <vector>

namespace gr::stbc {

/*!
 * \brief How a code is detected, as derived from its weights alone.
 *
 * Every number is the index of a real symbol, from 0: complex symbol m is made of real
 * symbols 2m and 2m + 1. Each real symbol appears exactly once.
 */
struct STBC_API detection_plan {
    //! For each value of the tried symbols, the sliced ones need only a slicer each.
    struct group {
        std::vector<unsigned> tried;
        std::vector<unsigned> sliced;
    };
    //! For each value of the searched symbols, the groups do not interfere.
    struct part {
        std::vector<unsigned> searched;
        std::vector<group> groups;
    };

    //! Parts never interfere, whatever the channel.
    std::vector<part> parts;

    //! Metrics that a search of every value computes; 1 where slicers suffice.
    double worst_case_metrics(unsigned qam_order) const;

    //! The same as a formula in the QAM order, such as "2 M^4.5".
    std::string worst_case() const;
};

} // namespace gr::stbc
