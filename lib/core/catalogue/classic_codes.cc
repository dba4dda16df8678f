// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes.h"

#include <cmath>

namespace gr::stbc::catalogue {
namespace {

matrix alamouti_block(complex a, complex b)
{
    return matrix{ { a, b }, { -conj(b), conj(a) } };
}

matrix from_blocks(const matrix& top_left,
                   const matrix& top_right,
                   const matrix& bottom_left,
                   const matrix& bottom_right)
{
    matrix whole(4, 4);
    whole << top_left, top_right, bottom_left, bottom_right;
    return whole;
}

} // namespace

weight_list alamouti()
{
    return weights_of(2, [](const symbol_list& s) { return alamouti_block(s[0], s[1]); });
}

weight_list ostbc_rate3_4()
{
    return weights_of(3, [](const symbol_list& s) {
        const complex a = s[0], b = s[1], c = s[2];
        return matrix{ { a, b, c, 0 },
                       { -conj(b), conj(a), 0, c },
                       { -conj(c), 0, conj(a), -b },
                       { 0, -conj(c), conj(b), a } };
    });
}

weight_list multiplexed_ostbc(double phase)
{
    const matrix unitary = Eigen::Vector4cd(1, -1, -1, 1).asDiagonal();
    return two_layers(ostbc_rate3_4(), phase, unitary);
}

weight_list qostbc()
{
    return weights_of(4, [](const symbol_list& s) {
        const complex turn = std::polar(1.0, pi / 4);
        const matrix A = alamouti_block(s[0], s[1]);
        const matrix B = alamouti_block(turn * s[2], turn * s[3]);
        return from_blocks(A, B, -B.conjugate(), A.conjugate());
    });
}

weight_list srinath_rajan(double phase)
{
    return weights_of(8, [phase](const symbol_list& s) {
        const complex turn = std::polar(1.0, std::atan(2.0) / 2);
        // The in-phase part of one turned symbol, with the quadrature part of another.
        const auto interleaved = [&](unsigned i, unsigned q) {
            return complex{ (turn * s[i - 1]).real(), (turn * s[q - 1]).imag() };
        };
        const auto block = [&](unsigned i, unsigned q) -> matrix {
            return alamouti_block(interleaved(i, q), interleaved(i + 1, q + 1))
                .transpose();
        };
        const complex w = std::polar(1.0, phase);
        return from_blocks(block(1, 3), w * block(5, 7), w * block(7, 5), block(3, 1));
    });
}

weight_list golden()
{
    return weights_of(4, [](const symbol_list& s) {
        const double theta = (1 + std::sqrt(5.0)) / 2;
        const auto entry = [](double root, complex a, complex b) {
            return (1.0 + j * (1 - root)) * (a + b * root);
        };
        return matrix{ { entry(theta, s[0], s[1]), entry(theta, s[2], s[3]) },
                       { j * entry(1 - theta, s[2], s[3]),
                         entry(1 - theta, s[0], s[1]) } };
    });
}

weight_list vblast(unsigned num_tx)
{
    return weights_of(num_tx, [num_tx](const symbol_list& s) -> matrix {
        return Eigen::Map<const matrix>(s.data(), 1, num_tx);
    });
}

} // namespace gr::stbc::catalogue
