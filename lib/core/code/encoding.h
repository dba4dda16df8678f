// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/simd/variants.h"

#include <complex>
#include <vector>

namespace gr::stbc {
namespace simd {

//! A real matrix with the same number of terms in every row.
struct sparse_map {
    struct term {
        unsigned input;
        float factor;
    };
    unsigned inputs = 0;
    unsigned buffers = 0;
    unsigned outputs_per_buffer = 0;
    unsigned terms_per_output = 0;
    std::vector<term> terms;
};

//! Applies a map to each of `count` codewords' symbols, seen as real numbers.
using encode_kernel = void(const sparse_map& map,
                           const std::complex<float>* symbols,
                           std::size_t count,
                           std::complex<float>* const* buffers);
const variants<encode_kernel>& encode_kernels();

} // namespace simd

//! A code's weights as the sparse matrices that the encoding kernel applies.
class encoding
{
public:
    encoding(const std::vector<std::complex<double>>& weights,
             unsigned num_slots,
             unsigned num_tx,
             simd::encode_kernel* kernel = simd::encode_kernels().front().function);

    //! As code::encode().
    void encode(const std::complex<float>* symbols,
                std::size_t count,
                std::complex<float>* codewords) const
    {
        d_kernel(d_packed, symbols, count, &codewords);
    }

    //! As code::encode_streams().
    void encode_streams(const std::complex<float>* symbols,
                        std::size_t count,
                        std::complex<float>* const* antennas) const
    {
        d_kernel(d_streams, symbols, count, antennas);
    }

private:
    simd::encode_kernel* d_kernel;
    simd::sparse_map d_packed;
    simd::sparse_map d_streams;
};

} // namespace gr::stbc
