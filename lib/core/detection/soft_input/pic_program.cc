// SPDX-License-Identifier: GPL-3.0-or-later
#include "pic_program.h"

#include "core/code/alphabet_plan.h"
#include "core/detection/program/weight_maps.h"

namespace gr::stbc {
namespace {

float rms_of(const std::vector<std::complex<float>>& points)
{
    double power = 0;
    for (const std::complex<double> point : points)
        power += std::norm(point) / points.size();
    return std::sqrt(power);
}

//! A bit belongs to an axis when changing it never moves a point along the other.
std::optional<std::array<axis_labels, 2>>
split_into_axes(const std::vector<std::complex<float>>& points, unsigned bits)
{
    const auto part = [&](unsigned index, unsigned axis) {
        return axis == 0 ? points[index].real() : points[index].imag();
    };
    const auto moves = [&](unsigned mask, unsigned axis) {
        for (unsigned index = 0; index < points.size(); index++)
            if (std::abs(part(index, axis) - part(index ^ mask, axis)) > 1e-5F)
                return true;
        return false;
    };
    if (points.size() != 1U << bits)
        return std::nullopt;

    std::array<axis_labels, 2> axes;
    std::array<std::vector<unsigned>, 2> indices{ { { 0 }, { 0 } } }; // of each label
    for (unsigned place = 0; place < bits; place++) {
        const unsigned mask = 1U << (bits - 1 - place);
        const unsigned axis = moves(mask, 0) ? 0 : 1;
        if (moves(mask, 1 - axis) || axes[axis].places.size() == axis_labels::max_bits)
            return std::nullopt;
        axes[axis].places.push_back(place);
        for (unsigned label = 0, size = indices[axis].size(); label < size; label++)
            indices[axis].push_back(indices[axis][label] | mask);
    }
    for (const unsigned axis : { 0, 1 })
        for (const unsigned index : indices[axis])
            axes[axis].levels.push_back(part(index, axis));
    return axes;
}

//! Each part of the plan as one full triangle with its sliced symbols last, or all as
//! one.
row_layout
diagonal_blocks(const detection_plan& plan, bool one_block, std::vector<unsigned>& sliced)
{
    detection_plan full;
    sliced.clear();
    for (const auto& part : plan.parts) {
        if (!one_block || full.parts.empty()) {
            full.parts.emplace_back();
            sliced.push_back(0);
        }
        auto& symbols = full.parts.back().searched;
        for (const auto& group : part.groups) {
            symbols.insert(symbols.begin() + sliced.back(),
                           group.sliced.begin(),
                           group.sliced.end());
            symbols.insert(symbols.end(), group.tried.begin(), group.tried.end());
            sliced.back() += group.sliced.size();
        }
        symbols.insert(symbols.end(), part.searched.begin(), part.searched.end());
    }
    for (auto& part : full.parts)
        std::reverse(part.searched.begin(), part.searched.end());
    return { full, 2, false };
}

} // namespace

thinned_map::thinned_map(dense_map whole) : dense(std::move(whole))
{
    float largest = 0;
    for (const float factor : dense.factors)
        largest = std::max(largest, std::abs(factor));
    for (unsigned first = 0; first < dense.outputs; first += 8) {
        std::vector<std::vector<term>> own(std::min(8U, dense.outputs - first));
        std::size_t size = 0;
        for (unsigned i = 0; i < own.size(); i++) {
            // Products of exact zeros and ones leave residues far below this.
            for (unsigned input = 0; input < dense.inputs; input++)
                if (const float factor = dense.at(input, first + i);
                    std::abs(factor) > 1e-9F * largest)
                    own[i].push_back({ input, factor });
            size = std::max(size, own[i].size());
        }
        sizes.push_back(size);
        for (std::size_t j = 0; j < size; j++)
            for (const auto& list : own)
                terms.push_back(j < list.size() ? list[j] : term{ 0, 0 });
    }
    // A term of a list takes about twice the time.
    if (2 * terms.size() > dense.factors.size())
        sizes.clear();
}

pic_program::pic_program(const code& code,
                         const std::vector<std::complex<float>>& constellation,
                         unsigned receivers)
    : num_slots(code.num_slots()), num_tx(code.num_tx()), num_rx(receivers),
      num_symbols(code.num_symbols()), points(constellation), rms(rms_of(points)),
      layout(diagonal_blocks(code.plan(), false, sliced))
{
    while (1U << symbol_bits < points.size())
        symbol_bits++;
    for (auto& point : points)
        point /= rms;
    axes = split_into_axes(points, symbol_bits);
    if (!axes)
        layout = diagonal_blocks(code.plan(), true, sliced);

    const auto weights = matrices_of(code);
    gram = make_gram_map(weights, layout);
    forms = thinned_map(gram.forms);
    dense_map matched = make_matched_filter(weights, layout, 1);
    dense_map transposed(layout.rows(), matched.inputs);
    for (unsigned row = 0; row < layout.rows(); row++)
        for (unsigned entry = 0; entry < matched.inputs; entry++)
            transposed.at(row, entry) = rms * matched.at(entry, row);
    matched_filter = thinned_map(std::move(matched));
    encoder = thinned_map(std::move(transposed));
}

std::unique_ptr<mmse_pic> mmse_pic::make(const code& code,
                                         const std::vector<std::complex<float>>& points,
                                         unsigned num_rx,
                                         const std::string& instruction_set)
{
    return simd::variant_named(simd::pic_kernels(), instruction_set)
        .function({ code, points, num_rx });
}

} // namespace gr::stbc
