// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/code.h>

#include <Eigen/Core>

#include <complex>
#include <vector>

namespace gr::stbc {

//! A code's weights A_k, each T x Nt.
using weight_matrices = std::vector<Eigen::MatrixXcd>;

weight_matrices matrices_of(const code& code);

//! \throws std::invalid_argument as code_from_weights() does
code::sptr code_from_matrices(const weight_matrices& weights, const std::string& name);

//! A^H B + B^H A. Where it is zero, two real symbols do not interfere in any channel.
Eigen::MatrixXcd interference(const Eigen::MatrixXcd& a, const Eigen::MatrixXcd& b);

//! The first matrix that is a real combination of those before it, or their number.
std::size_t first_dependent(const weight_matrices& matrices);

//! The fewest receive antennas at which almost every channel keeps weights independent.
unsigned fewest_receivers(const weight_matrices& weights);

/*!
 * \brief The plan with the smallest worst case for large QAM.
 *
 * A part of more than 20 real symbols is split greedily: its plan is still exact, but a
 * cheaper one may exist.
 *
 * \param width the weights in turn that make one symbol of the plan: 2 for complex ones
 */
detection_plan make_plan(const weight_matrices& weights, unsigned width = 1);

} // namespace gr::stbc
