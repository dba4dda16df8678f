// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/detection/program/linear_maps.h"
#include "core/detection/program/row_layout.h"
#include "core/simd/variants.h"
#include "mmse_pic.h"

#include <array>
#include <optional>

namespace gr::stbc {

//! The bits of a symbol that depend on one axis alone, and the level for each label.
struct axis_labels {
    static constexpr unsigned max_bits = 4;

    std::vector<unsigned> places; //!< among a symbol's LLRs, of label bit 0, 1, ...
    std::vector<float> levels;
};

//! A dense_map, with a list of its entries that are not zero if most of them are.
struct thinned_map {
    struct term {
        unsigned input;
        float factor;
    };

    thinned_map() = default;
    explicit thinned_map(dense_map whole);

    dense_map dense;
    //! For eight outputs at a time, or the last four: the terms that each has, and then
    //! those, [term][output].
    std::vector<unsigned> sizes;
    std::vector<term> terms;
};

//! All that MMSE-PIC needs before it has a channel.
struct pic_program {
    pic_program(const code& code,
                const std::vector<std::complex<float>>& constellation,
                unsigned receivers);

    unsigned num_slots;
    unsigned num_tx;
    unsigned num_rx;
    unsigned num_symbols;
    unsigned symbol_bits = 0;

    //! The points divided by their rms, which the maps below put back.
    std::vector<std::complex<float>> points;
    float rms = 0;
    //! For I and Q, if the points are a product of the two, as QAM and BPSK are.
    //! Otherwise a symbol is demapped as a whole.
    std::optional<std::array<axis_labels, 2>> axes;

    std::vector<unsigned> sliced; //!< how many last rows of each part do not interfere
    //! Its parts are the blocks on the diagonal of G.
    row_layout layout;
    gram_map gram;
    thinned_map forms; //!< of the gram_map
    thinned_map matched_filter;
    thinned_map encoder; //!< from the rows to a codeword, as (T, Nt, 2)
};

using pic_factory = std::unique_ptr<mmse_pic>(pic_program);
namespace simd {
const variants<pic_factory>& pic_kernels();
}

} // namespace gr::stbc
