// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes.h"

#include <unsupported/Eigen/KroneckerProduct>

#include <algorithm>

namespace gr::stbc::catalogue {
namespace {

matrix kronecker(const matrix& left, const matrix& right)
{
    return Eigen::kroneckerProduct(left, right);
}

matrix kronecker_power(const matrix& factor, unsigned exponent)
{
    matrix power = matrix::Ones(1, 1);
    for (unsigned i = 0; i < exponent; ++i) {
        power = kronecker(power, factor);
    }
    return power;
}

/*!
 * \brief The anticommuting generators R_1 to R_(2a+1) for 2^a antennas.
 *
 * They are numbered as in the paper's Table III and eq. (16). With the identity they are
 * the weights of the square orthogonal code.
 */
class generators
{
public:
    explicit generators(unsigned a)
    {
        const matrix identity{ { 1, 0 }, { 0, 1 } };
        const matrix sigma1{ { 0, 1 }, { -1, 0 } };
        const matrix sigma2{ { 0, j }, { j, 0 } };
        const matrix sigma3{ { 1, 0 }, { 0, -1 } };

        d_matrices = { kronecker_power(identity, a), j * kronecker_power(sigma3, a) };
        for (unsigned k = 1; k <= a; ++k) {
            const matrix before = kronecker_power(identity, a - k);
            const matrix after = kronecker_power(sigma3, k - 1);
            d_matrices.push_back(kronecker(kronecker(before, sigma1), after)); // R_2k
            d_matrices.push_back(kronecker(kronecker(before, sigma2), after)); // R_(2k+1)
        }
    }

    //! R_index, with R_0 the identity.
    const matrix& operator[](unsigned index) const { return d_matrices.at(index); }

    //! The product of these generators, from left to right.
    matrix product(const std::vector<unsigned>& indices) const
    {
        matrix result = d_matrices.front();
        for (const unsigned index : indices) {
            result = result.lazyProduct(d_matrices.at(index)).eval();
        }
        return result;
    }

private:
    std::vector<matrix> d_matrices;
};

/*
 * The paper's eq. (17), without its scale:
 *
 *     x1 + jk x5     x2 + jk x6     x3 + jk x7    -jk x4 - x8
 *    -x2 + jk x6     x1 - jk x5    -jk x4 - x8    -x3 - jk x7
 *    -x3 + jk x7     jk x4 + x8     x1 - jk x5     x2 + jk x6
 *     jk x4 + x8     x3 - jk x7    -x2 + jk x6     x1 + jk x5
 *
 * Eq. (16) gives x4 the opposite sign. This follows the matrix as printed.
 */
weight_list equation_17(double k)
{
    const generators R(2);
    return {
        R[0],                        // x1
        R[2],                        // x2
        R[4],                        // x3
        -k * R.product({ 1, 3, 5 }), // x4
        k * R[1],                    // x5
        k * R[3],                    // x6
        k * R[5],                    // x7
        R.product({ 2, 4 }),         // x8
    };
}

// Tables I and II number the generators in their own way: their R_1 to R_a are the even
// ones here, and their R_(a+1) to R_(2a+1) the odd ones.
using index_list = std::vector<unsigned>;

// Table II, as delta[a mod 4][m mod 4]. In set B, m always has the parity of a. The
// members that Table I lists apart are the case m = 0.
constexpr bool delta_a[4][4] = {
    { true, false, false, true },
    { false, false, true, true },
    { false, true, true, false },
    { true, true, false, false },
};
constexpr bool delta_b[4][4] = {
    { true, false, false, false },
    { false, false, false, true },
    { false, false, true, false },
    { false, true, false, false },
};

index_list every_second(unsigned first, unsigned last)
{
    index_list indices;
    for (unsigned index = first; index <= last; index += 2) {
        indices.push_back(index);
    }
    return indices;
}

//! Every choice of m of the indices, in lexicographic order.
std::vector<index_list> choices(const index_list& indices, unsigned m)
{
    std::vector<char> taken(indices.size());
    std::fill_n(taken.begin(), m, 1);
    std::vector<index_list> all;
    do {
        index_list& choice = all.emplace_back();
        for (std::size_t i = 0; i < indices.size(); ++i) {
            if (taken[i]) {
                choice.push_back(indices[i]);
            }
        }
    } while (std::prev_permutation(taken.begin(), taken.end()));
    return all;
}

/*!
 * \brief The paper's rate-1 code for 2^a antennas, a >= 2: Proposition 1, Tables I and
 * II.
 *
 * The weights come in the order of Table III: the first group, then the second. Each has
 * a + 1 mutually orthogonal weights, and then its set A or B, scaled by the stretch.
 */
weight_list fgd_construction(unsigned a, double stretch)
{
    const generators R(a);
    const index_list even = every_second(2, 2 * a);
    const index_list odd = every_second(1, 2 * a + 1);

    weight_list weights;
    const auto add_generators = [&](const index_list& indices) {
        for (const unsigned index : indices) {
            weights.push_back(R[index]);
        }
    };
    // Table I: j^delta, times all generators of one kind, times m of the other kind.
    const auto add_products =
        [&](bool delta, const index_list& all, const index_list& some, unsigned m) {
            for (const index_list& choice : choices(some, m)) {
                index_list factors = all;
                factors.insert(factors.end(), choice.begin(), choice.end());
                weights.emplace_back(stretch * (delta ? j : 1.0) * R.product(factors));
            }
        };

    weights.push_back(R[0]);
    add_generators(even);
    for (unsigned m = 0; m + 2 <= a; ++m) {
        add_products(delta_a[a % 4][m % 4], odd, even, m);
    }
    add_generators(odd);
    for (unsigned m = a % 2; m + 2 <= a; m += 2) {
        add_products(delta_b[a % 4][m % 4], even, odd, m);
    }
    return weights;
}

} // namespace

weight_list fgd_rate1(unsigned num_tx, double stretch)
{
    unsigned a = 1;
    while ((1U << a) < num_tx) {
        ++a;
    }
    if (a == 1) {
        return alamouti(); // The construction repeats a matrix here.
    }
    weight_list weights = a == 2 ? equation_17(stretch) : fgd_construction(a, stretch);
    // The code without its last antennas.
    for (matrix& weight : weights) {
        weight.conservativeResize(Eigen::NoChange, num_tx);
    }
    return weights;
}

weight_list fgd_rate2(double stretch, double phase)
{
    const matrix unitary = j * generators(2)[1];
    return two_layers(equation_17(stretch), phase, unitary);
}

} // namespace gr::stbc::catalogue
