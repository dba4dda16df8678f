// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <vector>

namespace gr::stbc::analysis {

//! A lower rank is worse, and so is a lower product at the same rank.
struct separation {
    unsigned rank;
    double product; //!< det(D^H D) at full rank

    bool worse_than(const separation& other) const
    {
        // Rounding must not put a later, denser difference in place of its equal.
        constexpr double tie = 1 - 1e-9;
        return rank != other.rank ? rank < other.rank : product < tie * other.product;
    }
};

//! Finds the rank and Gram determinant of matrices of one shape, stored by columns.
class gram_determinant
{
public:
    gram_determinant(unsigned rows, unsigned columns);

    separation operator()(const std::complex<double>* matrix);

private:
    separation by_gram_schmidt(const std::complex<double>* matrix, double least_norm);

    unsigned d_rows;
    unsigned d_columns;
    std::vector<std::complex<double>> d_residuals;
};

} // namespace gr::stbc::analysis
