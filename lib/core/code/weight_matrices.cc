// SPDX-License-Identifier: GPL-3.0-or-later
#include "weight_matrices.h"

#include <Eigen/QR>

#include <random>

namespace gr::stbc {

weight_matrices matrices_of(const code& code)
{
    const unsigned slots = code.num_slots(), num_tx = code.num_tx();
    weight_matrices weights;
    for (std::size_t at = 0; at < code.weights().size(); at += slots * num_tx)
        weights.emplace_back(
            Eigen::MatrixXcd::Map(&code.weights()[at], num_tx, slots).transpose());
    return weights;
}

code::sptr code_from_matrices(const weight_matrices& weights, const std::string& name)
{
    std::vector<std::complex<double>> flat;
    for (const auto& weight : weights) {
        const auto rows = weight.reshaped<Eigen::RowMajor>();
        flat.insert(flat.end(), rows.begin(), rows.end());
    }
    return code_from_weights(flat, weights[0].rows(), weights[0].cols(), name);
}

Eigen::MatrixXcd interference(const Eigen::MatrixXcd& a, const Eigen::MatrixXcd& b)
{
    const Eigen::MatrixXcd product = a.adjoint().lazyProduct(b);
    return product + product.adjoint();
}

std::size_t first_dependent(const weight_matrices& matrices)
{
    // Weights may have passed through single precision.
    constexpr double tolerance = 1e-6;

    const Eigen::Index size = matrices[0].size();
    Eigen::MatrixXd columns(2 * size, matrices.size());
    double largest = 0;
    for (Eigen::Index k = 0; k < columns.cols(); k++) {
        columns.col(k) << matrices[k].real().reshaped(), matrices[k].imag().reshaped();
        largest = std::max(largest, matrices[k].norm());
    }
    const Eigen::VectorXd new_part = columns.householderQr().matrixQR().diagonal();
    Eigen::Index k = 0;
    while (k < new_part.size() && std::abs(new_part[k]) > tolerance * largest)
        k++;
    return k;
}

unsigned fewest_receivers(const weight_matrices& weights)
{
    // A random channel has the rank that almost all have. A few are drawn in case one
    // falls near a singular one.
    constexpr int draws = 3;
    std::mt19937 random(1);
    const auto uniform = [&] { return random() / 4294967296.0 - 0.5; };

    const auto num_tx = static_cast<unsigned>(weights[0].cols());
    const auto slots = static_cast<unsigned>(weights[0].rows());
    for (unsigned num_rx = (weights.size() - 1) / (2 * slots) + 1; num_rx < num_tx;
         num_rx++) {
        for (int draw = 0; draw < draws; draw++) {
            Eigen::MatrixXcd channel(num_tx, num_rx);
            for (auto& gain : channel.reshaped())
                gain = { uniform(), uniform() };
            weight_matrices received;
            for (const auto& weight : weights)
                received.emplace_back(weight.lazyProduct(channel));
            if (first_dependent(received) == weights.size())
                return num_rx;
        }
    }
    return num_tx;
}

} // namespace gr::stbc
