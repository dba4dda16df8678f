// SPDX-License-Identifier: GPL-3.0-or-later
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/code/encode_kernel.cc"
#include <hwy/foreach_target.h>

#include "core/simd/lanes-inl.h"
#include "encoding.h"

#include <gnuradio/stbc/code.h>

HWY_BEFORE_NAMESPACE();
namespace gr::stbc::simd::HWY_NAMESPACE {

//! \tparam Terms terms in each output, or 0 to read that from the map
template <unsigned Terms>
void encode_with(const sparse_map& map,
                 const float* symbols,
                 std::size_t count,
                 std::complex<float>* const* buffers)
{
    constexpr unsigned piece = 4;
    const unsigned terms = Terms != 0 ? Terms : map.terms_per_output;
    const unsigned inputs = map.inputs;
    const unsigned size = map.outputs_per_buffer;
    vec x[2 * code::max_symbols];

    const auto output = [&](const sparse_map::term* term) HWY_ATTR {
        vec sum = x[term[0].input] * all(term[0].factor);
        for (unsigned t = 1; t < terms; t++)
            sum = hn::MulAdd(x[term[t].input], all(term[t].factor), sum);
        return sum;
    };

    for (std::size_t done = 0; done < count; done += num_lanes) {
        const unsigned lanes = HWY_MIN(count - done, num_lanes);
        load_records(symbols + done * inputs, inputs, inputs, lanes, x);
        const sparse_map::term* term = map.terms.data();
        for (unsigned buffer = 0; buffer < map.buffers; buffer++) {
            float* to = reinterpret_cast<float*>(buffers[buffer]) + done * size;
            unsigned j = 0;
            for (; j + piece <= size; j += piece, term += piece * terms) {
                vec out[piece];
                for (unsigned i = 0; i < piece; i++)
                    out[i] = output(term + i * terms);
                store_records(out, piece, lanes, to + j, size);
            }
            if (j < size) {
                const vec out[] = { output(term), output(term + terms) };
                store_records(out, 2, lanes, to + j, size);
                term += 2 * terms;
            }
        }
    }
}

inline void encode(const sparse_map& map,
                   const std::complex<float>* symbols,
                   std::size_t count,
                   std::complex<float>* const* buffers)
{
    const auto kernel = map.terms_per_output == 1 ? encode_with<1> : encode_with<0>;
    kernel(map, reinterpret_cast<const float*>(symbols), count, buffers);
}

} // namespace gr::stbc::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::stbc::simd {

const variants<encode_kernel>& encode_kernels()
{
    static const auto usable = STBC_VARIANTS(encode_kernel, encode);
    return usable;
}

} // namespace gr::stbc::simd
#endif
