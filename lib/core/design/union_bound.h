// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "chains.h"
#include "core/common/random.h"
#include "weight_stack.h"

#include <gnuradio/stbc/design.h>
#include <gnuradio/stbc/qam_points.h>

namespace gr::stbc::design {

//! One axis of unit-power square QAM: the odd integers up to +-top, times the scale.
struct pam_grid {
    explicit pam_grid(unsigned qam_order)
        : top(static_cast<int>(std::lround(std::sqrt(qam_points(qam_order).size()))) - 1),
          scale(std::sqrt(1.5 / (qam_order - 1)))
    {
    }

    int top;
    double scale;
};

/*!
 * \brief The union bound on a codeword's wrong bits in Rayleigh fading, by sampling.
 *
 *     bound = sum over d of  chance(d) bits(d) det(I + D^H D / (4 noise))^-Nr
 *
 * d is a difference of the real symbols, and D = sum of d_k A_k. chance(d) is the share
 * of codewords from which that step is possible, and bits(d) the mean number of bits that
 * it changes. The rest is the Chernoff bound on the pairwise error probability.
 *
 * There are too many d to list, so Metropolis chains draw them in proportion to their
 * terms. The chains are kept from call to call, and follow weights that change slowly.
 */
class union_bound
{
public:
    union_bound(const code& shape,
                const design_point& point,
                chain_walk* walk = chain_kernels().front().function);

    //! An estimate of the gradient of log(bound): the mean of that of log(term).
    weight_stack gradient(const weight_stack& weights, random_bits& random);

    //! An estimate of log(bound): the sum of the terms that can be listed, over the share
    //! of their time that the chains spend there. It costs less than `walks` gradients.
    double log_value(const weight_stack& weights, unsigned walks, random_bits& random);

private:
    void aim_at(const weight_stack& weights);
    void walk_all(chain_sums& sums, random_bits& random);
    double listed_terms(const weight_stack& weights) const;

    chain_walk* d_walk;
    chain_target d_target;
    double d_gain; //!< the distance of neighbouring levels, over sqrt(4 noise)
    std::vector<std::int32_t> d_differences;
};

} // namespace gr::stbc::design
