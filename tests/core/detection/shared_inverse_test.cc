// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/detection/soft_input/mmse_pic.h"

#include <gnuradio/stbc/detector.h>

#include <gtest/gtest.h>

#include <random>

namespace gr::stbc {
namespace {

//! The most that an LLR of rate-2 QPSK changes with a shared inverse and coarse priors.
//! The priors have random signs, and sizes from \p size(block, bit).
template <class Size>
float change_by_sharing(const std::string& instruction_set, Size size)
{
    constexpr unsigned blocks = 20, bits = 16, lanes = 16;
    std::mt19937 random(1);
    std::normal_distribution<float> normal(0, 0.5F);
    std::vector<complex_row> rows(8 + 8 * blocks);
    std::vector<real_row> priors(blocks * bits), own(priors), shared(priors);
    for (unsigned lane = 0; lane < lanes; lane++) {
        for (complex_row& row : rows)
            row.set(lane, { normal(random), normal(random) });
        for (unsigned i = 0; i < priors.size(); i++)
            priors[i][lane] = std::copysign(size(i / bits, i % bits), normal(random));
    }
    const std::vector<float> precision(blocks, 2);
    const auto pic = mmse_pic::make(*code::make("fgd_rate2"),
                                    { { -1, -1 }, { -1, 1 }, { 1, -1 }, { 1, 1 } },
                                    2,
                                    instruction_set);
    pic_job job{ lanes,         blocks,    rows.data(), &rows[8], precision.data(),
                 priors.data(), own.data() };
    pic->detect(job);
    job.llrs = shared.data();
    job.share_inverse = job.coarse_priors = true;
    pic->detect(job);
    float most = 0;
    for (unsigned i = 0; i < own.size(); i++)
        for (unsigned lane = 0; lane < lanes; lane++)
            most = std::max(most, std::abs(own[i][lane] - shared[i][lane]));
    return most;
}

TEST(shared_inverse, changes_the_llrs_only_if_the_blocks_differ_in_variance)
{
    for (const std::string& set : instruction_sets()) {
        // The coarse priors' exponential is good to 3%.
        EXPECT_LT(change_by_sharing(set, [](int, int bit) { return bit / 3.0F; }), 0.4);
        EXPECT_GT(change_by_sharing(set, [](int block, int) { return 1.0F * block; }), 2);
    }
}

} // namespace
} // namespace gr::stbc
