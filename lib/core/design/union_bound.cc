// SPDX-License-Identifier: GPL-3.0-or-later
#include "union_bound.h"

#include "core/analysis/gram_determinant.h"

#include <bitset>
#include <cstring>
#include <numeric>

namespace gr::stbc::design {
namespace {

// A gradient comes from 64 chains, which each give 4 samples. Its noise is of use:
// it shakes a descent out of shallow minima.
constexpr std::size_t chain_blocks = 4;
constexpr std::size_t moves_per_walk = 4 * moves_per_sample;
constexpr std::size_t moves_of_all = chain_blocks * chains_in_block * moves_per_walk;

std::vector<std::uint8_t> changed_gray_bits(unsigned levels)
{
    const auto gray = [](unsigned level) { return level ^ (level >> 1); };
    std::vector<std::uint8_t> bits(levels);
    for (unsigned step = 0; step < levels; step++)
        for (unsigned from = 0; from + step < levels; from++)
            bits[step] += std::bitset<8>(gray(from) ^ gray(from + step)).count();
    return bits;
}

} // namespace

union_bound::union_bound(const code& shape, const design_point& point, chain_walk* walk)
    : d_walk(walk)
{
    const pam_grid grid(point.qam_order);
    const unsigned count = 2 * shape.num_symbols();
    d_target = { shape.num_slots(),
                 shape.num_tx(),
                 point.num_rx,
                 changed_gray_bits(grid.top + 1),
                 count,
                 {} };
    d_gain = grid.scale * std::pow(10, point.snr_db / 20);

    // Each chain starts at one step in one symbol.
    d_differences.resize(chain_blocks * count * chains_in_block);
    for (std::size_t chain = 0; chain < chain_blocks * chains_in_block; chain++) {
        const std::size_t row = chain / chains_in_block * count + chain % count;
        d_differences[row * chains_in_block + chain % chains_in_block] = 1;
    }
}

weight_stack union_bound::gradient(const weight_stack& weights, random_bits& random)
{
    aim_at(weights);
    chain_sums sums;
    sums.slopes.resize(weights.size() * chains_in_block);
    walk_all(sums, random);

    // The gradient of log det(I + D^H D) with respect to D is 2 D (I + D^H D)^-1.
    const double scale = -2 * d_gain * d_target.num_rx * moves_per_sample / moves_of_all;
    using of_chains = Eigen::Array<float, chains_in_block, 1>;
    weight_stack mean(weights.rows(), weights.cols());
    for (Eigen::Index i = 0; i < mean.size(); i++)
        mean(i) = scale * of_chains::Map(&sums.slopes[i * chains_in_block]).sum();
    return mean;
}

double
union_bound::log_value(const weight_stack& weights, unsigned walks, random_bits& random)
{
    aim_at(weights);
    double visits = 0.5; // keeps the estimate finite
    for (unsigned walk = 0; walk < walks; walk++) {
        chain_sums sums;
        walk_all(sums, random);
        visits += std::accumulate(
            std::begin(sums.listed_visits), std::end(sums.listed_visits), 0);
    }
    return std::log(listed_terms(weights) * walks * moves_of_all / visits);
}

void union_bound::aim_at(const weight_stack& weights)
{
    d_target.weights.resize(weights.size());
    for (Eigen::Index i = 0; i < weights.size(); i++)
        d_target.weights[i] = static_cast<float>(d_gain * weights(i));
}

void union_bound::walk_all(chain_sums& sums, random_bits& random)
{
    const std::uint64_t count = d_target.num_weights;
    std::vector<chain_move> moves(moves_per_walk);
    for (std::size_t block = 0; block < chain_blocks; block++) {
        // A chain forgets sooner when the entries take turns than when they are drawn.
        std::uint32_t turn = random() % count;
        for (chain_move& move : moves) {
            move.first = turn;
            turn = turn + 1 < count ? turn + 1 : 0;
            move.second = (random() >> 32) * (count - 1) >> 32;
            move.second += move.second >= move.first ? 1 : 0;
            for (std::size_t chain = 0; chain < chains_in_block; chain += 2) {
                const std::uint64_t two_words = random();
                std::memcpy(&move.random[chain], &two_words, sizeof(two_words));
            }
        }
        d_walk(d_target, moves, &d_differences[block * count * chains_in_block], sums);
    }
}

double union_bound::listed_terms(const weight_stack& weights) const
{
    static_assert(listed_distance == 2);
    const Eigen::Index slots = d_target.num_slots, num_tx = d_target.num_tx;
    // I + D^H D is the Gram matrix of D with the identity below it.
    analysis::gram_determinant determinant(slots + num_tx, num_tx);
    Eigen::MatrixXcd tall(slots + num_tx, num_tx);
    tall.bottomRows(num_tx).setIdentity();
    const auto pairwise = [&](Eigen::Index k, Eigen::Index l, double times_l) {
        tall.topRows(slots) = d_gain * (weight_in(weights, k, slots) +
                                        times_l * weight_in(weights, l, slots));
        return std::pow(determinant(tall.data()).product, -1.0 * d_target.num_rx);
    };

    // A step of one level changes one bit, and a step of two levels two.
    const auto levels = static_cast<double>(d_target.changed_bits.size());
    const double one_level = 1 - 1 / levels, two_levels = 1 - 2 / levels;
    double sum = 0;
    for (Eigen::Index k = 0; k < weights.cols(); k++) {
        sum += one_level * pairwise(k, k, 0) + 2 * two_levels * pairwise(k, k, 1);
        for (Eigen::Index l = 0; l < k; l++)
            sum += 2 * one_level * one_level * (pairwise(k, l, 1) + pairwise(k, l, -1));
    }
    return 2 * sum; // for d and -d
}

} // namespace gr::stbc::design
