// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <Eigen/Core>

#include <complex>
#include <functional>
#include <vector>

namespace gr::stbc::catalogue {

using complex = std::complex<double>;
//! A row is a slot, and a column an antenna.
using matrix = Eigen::MatrixXcd;
//! The 2K weights of a code, in any scale.
using weight_list = std::vector<matrix>;
using symbol_list = std::vector<complex>;

inline constexpr complex j{ 0, 1 };
inline constexpr double pi = 3.141592653589793;

//! The weights of a codeword that is written as a formula in its complex symbols.
weight_list weights_of(unsigned num_symbols,
                       const std::function<matrix(const symbol_list&)>& codeword);

//! The weights of X(first symbols) + e^(j phase) X(further symbols) U.
weight_list two_layers(const weight_list& layer, double phase, const matrix& unitary);

//! The code with all but its first complex symbols set to zero.
weight_list punctured(weight_list weights, unsigned num_symbols);

//! The code without its last antennas.
weight_list first_columns(weight_list weights, unsigned num_tx);

} // namespace gr::stbc::catalogue
