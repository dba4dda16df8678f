// SPDX-License-Identifier: GPL-3.0-or-later
#include "encoding.h"

#include <algorithm>

namespace gr::stbc {
namespace {

//! \param entries for each complex output in turn, its place in a T x Nt weight
simd::sparse_map make_sparse_map(const std::vector<std::complex<double>>& weights,
                                 const std::vector<unsigned>& entries,
                                 unsigned num_buffers)
{
    // Products of exact zeros and ones leave residues far below this.
    constexpr double negligible = 1e-12;

    simd::sparse_map map;
    map.inputs = weights.size() / entries.size();
    map.buffers = num_buffers;
    map.outputs_per_buffer = 2 * entries.size() / num_buffers;

    std::vector<std::vector<simd::sparse_map::term>> rows;
    for (const unsigned entry : entries) {
        for (const bool imaginary : { false, true }) {
            auto& row = rows.emplace_back();
            for (unsigned k = 0; k < map.inputs; k++) {
                const auto value = weights[k * entries.size() + entry];
                const double part = imaginary ? value.imag() : value.real();
                if (std::abs(part) > negligible)
                    row.push_back({ k, static_cast<float>(part) });
            }
            map.terms_per_output = std::max<unsigned>(map.terms_per_output, row.size());
        }
    }
    for (auto& row : rows) {
        row.resize(map.terms_per_output, { row.empty() ? 0 : row[0].input, 0 });
        map.terms.insert(map.terms.end(), row.begin(), row.end());
    }
    return map;
}

} // namespace

encoding::encoding(const std::vector<std::complex<double>>& weights,
                   unsigned num_slots,
                   unsigned num_tx,
                   simd::encode_kernel* kernel)
    : d_kernel(kernel)
{
    std::vector<unsigned> by_slot;
    std::vector<unsigned> by_antenna;
    for (unsigned i = 0; i < num_slots * num_tx; i++) {
        by_slot.push_back(i);
        by_antenna.push_back(i % num_slots * num_tx + i / num_slots);
    }
    d_packed = make_sparse_map(weights, by_slot, 1);
    d_streams = make_sparse_map(weights, by_antenna, num_tx);
}

} // namespace gr::stbc
