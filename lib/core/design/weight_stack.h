// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/code/weight_matrices.h"

namespace gr::stbc::design {

/*!
 * \brief Weights as the real vectors that the search moves, or a gradient in their space.
 *
 * Column k is weight k, in the order (antenna, slot, real and imaginary part).
 */
using weight_stack = Eigen::MatrixXd;

inline Eigen::Map<const Eigen::MatrixXcd>
weight_in(const weight_stack& stack, Eigen::Index k, Eigen::Index num_slots)
{
    return { reinterpret_cast<const std::complex<double>*>(stack.col(k).data()),
             num_slots,
             stack.rows() / 2 / num_slots };
}

inline Eigen::Map<const Eigen::VectorXd> as_real_vector(const Eigen::MatrixXcd& matrix)
{
    return { reinterpret_cast<const double*>(matrix.data()), 2 * matrix.size() };
}

inline weight_stack stack_of(const code& code)
{
    const auto weights = matrices_of(code);
    weight_stack stack(2 * weights[0].size(), weights.size());
    for (Eigen::Index k = 0; k < stack.cols(); k++)
        stack.col(k) = as_real_vector(weights[k]);
    return stack;
}

//! \throws std::invalid_argument as code_from_weights() does
inline code::sptr
code_of(const weight_stack& stack, unsigned num_slots, const std::string& name)
{
    weight_matrices weights;
    for (Eigen::Index k = 0; k < stack.cols(); k++)
        weights.emplace_back(weight_in(stack, k, num_slots));
    return code_from_matrices(weights, name);
}

} // namespace gr::stbc::design
