// SPDX-License-Identifier: GPL-3.0-or-later
//
// Compiles the kernels once for each instruction set, and lists those that can run.

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/simd/kernels.cc"
#include <hwy/foreach_target.h>

#include "detect-inl.h"
#include "encode-inl.h"

#if HWY_ONCE
namespace gr::stbc::simd {

const std::vector<kernel_set>& kernel_sets()
{
    static const auto usable = [] {
        std::vector<kernel_set> sets;
        const auto add = [&](std::int64_t target, const kernel_set& kernels) {
            if (kernels.encode != nullptr && (hwy::SupportedTargets() & target) != 0)
                sets.push_back(kernels);
        };
#define STBC_KERNELS(name, CHOOSE)                                                       \
    kernel_set{ name, CHOOSE(encode), CHOOSE(make_detection) }
        add(HWY_AVX3, STBC_KERNELS("AVX-512", HWY_CHOOSE_AVX3));
        add(HWY_AVX2, STBC_KERNELS("AVX2", HWY_CHOOSE_AVX2));
        add(HWY_SSE4, STBC_KERNELS("SSE4", HWY_CHOOSE_SSE4));
        add(HWY_NEON, STBC_KERNELS("NEON", HWY_CHOOSE_NEON));
#if HWY_TARGETS & (HWY_SCALAR | HWY_EMU128)
        sets.push_back(STBC_KERNELS("portable", HWY_CHOOSE_FALLBACK));
#endif
        return sets;
    }();
    return usable;
}

} // namespace gr::stbc::simd
#endif
