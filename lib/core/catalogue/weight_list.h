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
inline weight_list weights_of(unsigned num_symbols,
                              const std::function<matrix(const symbol_list&)>& codeword)
{
    weight_list weights;
    for (unsigned m = 0; m < num_symbols; ++m) {
        for (const complex unit : { complex{ 1 }, j }) {
            symbol_list symbols(num_symbols);
            symbols[m] = unit;
            weights.push_back(codeword(symbols));
        }
    }
    return weights;
}

//! The weights of X(first symbols) + e^(j phase) X(further symbols) U.
inline weight_list
two_layers(const weight_list& layer, double phase, const matrix& unitary)
{
    weight_list weights = layer;
    for (const matrix& weight : layer) {
        weights.emplace_back(std::polar(1.0, phase) * weight.lazyProduct(unitary));
    }
    return weights;
}

//! The code with all but its first complex symbols set to zero.
inline weight_list punctured(weight_list weights, unsigned num_symbols)
{
    weights.resize(2 * num_symbols);
    return weights;
}

} // namespace gr::stbc::catalogue
