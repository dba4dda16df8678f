// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/simd/rows.h"
#include "link/fec/bit_coder.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <limits>
#include <random>

namespace gr::stbc::ofdm {
namespace {

//! Random bytes on their way through a coder.
struct coded_message {
    coded_message(std::size_t size, fec_rate fec, std::mt19937& random) : data(size)
    {
        std::generate(data.begin(), data.end(), std::ref(random));
        bit_grid grid{ 0,
                       48U << random() % 3,
                       2 + 2 * static_cast<unsigned>(random() % 12) };
        grid.blocks = (scheme_of(fec).coded_bits(size) - 1) /
                          (grid.carriers * grid.bits_per_codeword) +
                      1;
        format = { size, fec, grid, random() % 65535 };
        std::vector<std::uint8_t> bits(grid.size());
        coder.encode(format, data.data(), bits.data());
        for (const std::uint8_t bit : bits)
            llrs.push_back(bit != 0 ? 5 : -5);
    }

    bool decodes()
    {
        std::vector<std::uint8_t> decoded(data.size());
        coder.decode(format, llrs.data(), decoded.data());
        return decoded == data;
    }

    std::vector<std::uint8_t> data;
    bit_coder coder;
    bit_format format;
    std::vector<float> llrs;
};

TEST(bit_coder, tells_whether_the_copies_of_a_bit_differ)
{
    std::mt19937 random(1);
    coded_message message(5, fec_rate::none, random);
    const std::size_t coded = message.format.coded_bits();
    ASSERT_GE(message.llrs.size(), 2 * coded);
    EXPECT_TRUE(message.decodes());
    EXPECT_FALSE(message.coder.copies_differ());
    for (float& llr : message.llrs) {
        llr = -llr;
        message.decodes();
        EXPECT_TRUE(message.coder.copies_differ());
        llr = -llr;
    }
}

TEST(bit_coder, returns_every_length_at_every_rate)
{
    std::mt19937 random(1);
    for (const char* name : link_limits::fec_names)
        for (const std::size_t size : { 1, 2, 3, 4, 5, 6, 47, 48, 500, 8004 })
            EXPECT_TRUE(coded_message(size, fec_from_name(name), random).decodes())
                << name << size;
}

// The shortcut for flawless input must never take a flaw, at either end least of all.
TEST(bit_coder, mends_one_wrong_bit_anywhere)
{
    std::mt19937 random(2);
    for (const auto fec : { fec_rate::half, fec_rate::three_quarters }) {
        coded_message message(60, fec, random);
        for (float& llr : message.llrs) {
            llr *= -1.2F;
            ASSERT_TRUE(message.decodes()) << &llr - message.llrs.data();
            llr /= -1.2F;
        }
    }
}

TEST(bit_coder, spreads_a_lost_stretch_over_the_message)
{
    std::mt19937 random(3);
    for (unsigned trial = 0; trial < 20; trial++) {
        coded_message message(1000, fec_rate::half, random);
        const std::size_t count = message.llrs.size() / 5;
        std::fill_n(&message.llrs[random() % (4 * count)],
                    count,
                    std::numeric_limits<float>::quiet_NaN());
        EXPECT_TRUE(message.decodes()) << trial;
    }
}

TEST(bit_coder, takes_huge_llrs_for_certain_ones)
{
    std::mt19937 random(4);
    for (const float scale : { 10.0F, 1e30F, std::numeric_limits<float>::infinity() }) {
        coded_message message(100, fec_rate::half, random);
        for (float& llr : message.llrs)
            llr *= scale;
        message.llrs[77] *= -1;
        EXPECT_TRUE(message.decodes()) << scale;
    }
}

// A decoder that gave nothing back, or only its input, would leave these bits unknown.
TEST(bit_coder, feeds_back_the_bits_that_were_erased)
{
    std::mt19937 random(5);
    for (const auto fec : { fec_rate::half, fec_rate::three_quarters }) {
        coded_message message(300, fec, random);
        const std::vector<float> sent = message.llrs;
        for (std::size_t i = 0; i < sent.size(); i++)
            message.llrs[i] *= random() % 20 == 0 ? 0 : 1;
        ASSERT_TRUE(message.decodes());

        const bit_grid grid = message.format.grid;
        std::vector<float> priors(grid.size() / band_data * row_lanes);
        EXPECT_LT(message.coder.feed_back(message.format, priors.data()), 0.05);
        for (std::size_t i = 0; i < sent.size(); i++) {
            const std::size_t width = grid.bits_per_codeword, bit = i % width,
                              carrier = i / width % grid.carriers,
                              block = i / width / grid.carriers;
            const std::size_t row =
                (carrier / band_data * grid.blocks + block) * width + bit;
            ASSERT_GT(priors[row * row_lanes + carrier % band_data] * sent[i], 0) << i;
        }
    }
}

// By the union bound, the code makes under 1e-4 bit errors at these Eb/N0. Hard decisions
// would need 2 dB more.
TEST(bit_coder, reaches_the_coding_gain_of_soft_decisions)
{
    std::mt19937 random(6);
    for (const auto& [fec, rate, db] :
         { std::tuple(fec_rate::half, 0.5, 4.0),
           std::tuple(fec_rate::three_quarters, 0.75, 5.0) }) {
        const double mean = 4 * rate * std::pow(10, db / 10);
        std::normal_distribution<float> noise(0, std::sqrt(2 * mean));
        unsigned lost = 0;
        for (unsigned trial = 0; trial < 100; trial++) {
            coded_message message(250, fec, random);
            for (float& llr : message.llrs)
                llr = std::copysign(mean, llr) + noise(random);
            lost += message.decodes() ? 0 : 1;
        }
        EXPECT_LE(lost, 8) << fec_name(fec);
    }
}

} // namespace
} // namespace gr::stbc::ofdm
