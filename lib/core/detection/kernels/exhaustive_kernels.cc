// SPDX-License-Identifier: GPL-3.0-or-later
//
// Compiles the exhaustive search once for each instruction set.

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/detection/kernels/exhaustive_kernels.cc"
#include <hwy/foreach_target.h>

#include "exhaustive_search-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::stbc::simd::HWY_NAMESPACE {

std::unique_ptr<part_search> with_exhaustive_search(const search_input& in,
                                                    std::unique_ptr<part_search> tree)
{
    if (!suits_exhaustive_search(in.compiled, in.part))
        return tree;
    if (fgd_groups::fits(in.part))
        return std::make_unique<exhaustive_search<fgd_groups>>(in, std::move(tree));
    if (star_groups<4, 1>::fits(in.part))
        return std::make_unique<exhaustive_search<star_groups<4, 1>>>(in,
                                                                      std::move(tree));
    return std::make_unique<exhaustive_search<any_groups>>(in, std::move(tree));
}

} // namespace gr::stbc::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
