// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/simd/variants.h"

#include <cstdint>
#include <vector>

// Metropolis chains over the differences d of two codewords, one chain in each SIMD lane.
// Entry k of d counts the levels between two values of real symbol k. A chain visits d in
// proportion to its term in the union bound; see union_bound.h.
namespace gr::stbc::design {

//! The chains that run side by side, whatever the width of a vector.
inline constexpr std::size_t chains_in_block = 16;
//! The moves from one sample to the next. Closer samples are mostly the same.
inline constexpr std::size_t moves_per_sample = 16;
//! The differences whose entries add up to at most this size are few enough to list.
inline constexpr int listed_distance = 2;

//! The distribution that the chains draw from.
struct chain_target {
    unsigned num_slots;
    unsigned num_tx;
    unsigned num_rx;
    //! For each size of step along an axis of the QAM, the bits that it changes, summed
    //! over the levels that it can start from. There are as many sizes as levels.
    std::vector<std::uint8_t> changed_bits;
    unsigned num_weights;
    //! In the order of weight_stack, and scaled so that the term has det(I + D^H D).
    std::vector<float> weights;
};

//! A proposal to change one entry of d, and perhaps a second.
struct chain_move {
    std::uint32_t first;
    std::uint32_t second; //!< never the first
    std::int32_t random[chains_in_block];
};

//! Sums over the samples of the chains. Every array has the chain as its last index.
struct chain_sums {
    //! Of d_k D (I + D^H D)^-1, in the order of weight_stack. Left alone if it is empty.
    std::vector<float> slopes;
    //! The moves that ended within listed_distance.
    std::int32_t listed_visits[chains_in_block] = {};
};

//! Moves one block of chains. \param differences of shape (2K, chains_in_block); none is
//! 0
using chain_walk = void(const chain_target& target,
                        const std::vector<chain_move>& moves,
                        std::int32_t* differences,
                        chain_sums& sums);

const simd::variants<chain_walk>& chain_kernels();

} // namespace gr::stbc::design
