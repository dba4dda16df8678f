// SPDX-License-Identifier: GPL-3.0-or-later
#include "pass_through.h"

#include <gtest/gtest.h>

#include <random>

namespace gr::stbc {
namespace {

using antenna_streams = std::vector<channel_model::stream>;

std::complex<float> gaussian_number(std::uint64_t key, std::uint64_t first, unsigned lane)
{
    channel::planar_buffer buffer(1, lane + 1);
    channel::add_gaussians(key, first, 1, lane + 1, buffer[0]);
    return { buffer[0].re[lane], buffer[0].im[lane] };
}

channel_options random_channel_options(std::mt19937& random)
{
    const auto often_zero = [&](double most) {
        return random() % 2 * std::uniform_real_distribution(0.0, most)(random);
    };
    channel_options options;
    options.seed = random();
    options.block_len = static_cast<std::uint64_t>(often_zero(3000));
    options.doppler = often_zero(2000);
    options.k_factor = often_zero(3);
    options.path_delays = { often_zero(1e-6), often_zero(1e-3) };
    options.freq_offset = often_zero(1e6);
    options.clock_offset_ppm = often_zero(1000) - often_zero(1000);
    options.phase_noise = often_zero(100);
    options.tx_delays = { 0, often_zero(1e-3) };
    return options;
}

} // namespace

TEST(channel_noise, comes_from_the_published_threefry_words)
{
    // Random123's known answers for Threefry-2x32-20: all zeros, and all ones.
    const auto box_muller = [](std::uint32_t a, std::uint32_t b) {
        return std::polar<float>(std::sqrt(-std::log(a * 0x1p-32)), M_PI * b * 0x1p-31);
    };
    EXPECT_LT(abs(gaussian_number(0, 0, 0) - box_muller(0x6b200159, 0x99ba4efe)), 1e-5);
    EXPECT_LT(abs(gaussian_number(-1, -1, 0) - box_muller(0x1cb996fc, 0xbb002be7)), 1e-5);
}

TEST(channel_noise, goes_on_past_two_to_the_32_samples)
{
    constexpr std::uint64_t edge = std::uint64_t{ 1 } << 32;
    EXPECT_EQ(gaussian_number(7, edge - 2, 3), gaussian_number(7, edge + 1, 0));
    EXPECT_NE(gaussian_number(7, edge + 1, 0), gaussian_number(7, 1, 0));
}

TEST(channel_model, gives_the_same_output_for_any_pieces)
{
    std::mt19937 random(1);
    std::normal_distribution<float> normal;
    antenna_streams sent(2, channel_model::stream(20000));
    for (auto& antenna : sent)
        for (auto& sample : antenna)
            sample = { normal(random), normal(random) };

    for (unsigned trial = 0; trial < 20; trial++) {
        const channel_options options = random_channel_options(random);
        channel_model model(2, 1, options);
        channel_model::stream received;
        for (std::size_t done = 0, size = 0; done < sent[0].size(); done += size) {
            size = std::min<std::size_t>(random() % (2U << random() % 13),
                                         sent[0].size() - done);
            antenna_streams piece;
            for (const auto& antenna : sent)
                piece.emplace_back(antenna.begin() + done, antenna.begin() + done + size);
            const auto out = pass_through(model, piece, done + size == sent[0].size());
            received.insert(received.end(), out[0].begin(), out[0].end());
        }
        channel_model whole(2, 1, options);
        EXPECT_TRUE(received == pass_through(whole, sent)[0]) << trial;
    }
}

TEST(channel_model, does_not_jump_when_its_rates_change)
{
    channel_options options;
    options.snr_db = INFINITY;
    options.doppler = 100;
    channel_model model(1, 1, options);
    std::mt19937 random(2);
    channel_model::stream received;
    for (unsigned piece = 0; piece < 50; piece++) {
        channel_model::stream tone;
        for (unsigned n = 0; n < 1000; n++)
            tone.push_back(std::polar<float>(1, 2 * M_PI * n / 1000));
        const auto out = pass_through(model, { tone }, false);
        received.insert(received.end(), out[0].begin(), out[0].end());
        options.doppler = random() % 3 * 1000.0;
        options.freq_offset = random() % 3 * 5000.0;
        options.clock_offset_ppm = random() % 3 * 1000.0 - 1000;
        model.set_options(options);
    }
    // Together the tone and the rates turn by at most 0.02 radians in a sample.
    for (std::size_t n = 1; n < received.size(); n++)
        ASSERT_LT(std::abs(received[n] - received[n - 1]), 0.05) << n;

    options.seed++;
    EXPECT_THROW(model.set_options(options), std::invalid_argument);
}

} // namespace gr::stbc
