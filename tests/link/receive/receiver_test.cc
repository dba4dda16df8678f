// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/frames.h"

#include <gtest/gtest.h>

#include <limits>
#include <random>

namespace gr::stbc::ofdm::trial {
namespace {

code::sptr random_code(unsigned num_tx, std::mt19937& random)
{
    const unsigned slots = 2 + random() % 6;
    std::vector<std::complex<double>> weights(2 * (1 + random() % 2) * slots * num_tx);
    for (auto& weight : weights)
        weight = gaussian(random, 1);
    return code_from_weights(weights, slots, num_tx);
}

TEST(receiver, takes_random_codes_layouts_gaps_and_chunks)
{
    std::mt19937 random(1);
    for (unsigned trial = 0; trial < 25; trial++) {
        const unsigned fft_len = 64U << trial % 5;
        const code::sptr code = random_code(1 + random() % 8, random);
        frame_sender sender(code->num_tx(), fft_len, 8 + random() % (fft_len / 4 - 7));
        streams heard(2 + random() % 3);
        std::vector<bytes> packets;
        for (unsigned i = 0; i < 3; i++) {
            packets.push_back(random_bytes(1 + random() % 600, random));
            sender.send(packets[i],
                        *code,
                        4U << 2 * (random() % 2),
                        fec_rate(random() % fec_schemes.size()));
            const std::size_t gap = i == 1 ? 0 : random() % 500;
            for (auto& antenna : heard)
                antenna.resize(antenna.size() + gap);
            sender.append_to(heard);
        }
        const double offset = std::uniform_real_distribution(-3.5, 3.5)(random);
        for (auto& antenna : heard)
            for (std::size_t n = 0; n < antenna.size(); n++)
                antenna[n] =
                    antenna[n] * phasor(two_pi * std::fmod(offset * n / fft_len, 1)) +
                    gaussian(random, 1e-3);

        frame_listener listener(sender.layout(), heard.size(), { code });
        const auto chunk = [&] { return 1 + random() % (1U << random() % 13); };
        EXPECT_EQ(listener.listen(heard, chunk), packets) << trial;
        EXPECT_EQ(listener.lost(), 0) << trial;
    }
}

TEST(receiver, is_ready_for_the_next_frame_after_any_damage)
{
    constexpr float infinity = std::numeric_limits<float>::infinity();
    const std::array values = {
        infinity - infinity, infinity, 3e38F, 2e16F, 1e15F, 1.0F, 1e-15F, 1e-42F, 0.0F
    };
    std::mt19937 random(2);
    const code::sptr code = code::make("fgd_rate3_2");
    frame_sender sender(4, 64, 16);
    frame_listener listener(sender.layout(), 2);
    unsigned lost = 0;
    for (unsigned trial = 0; trial < 300; trial++) {
        const bytes first = random_bytes(trial % 10 == 0 ? 1200 : 100, random);
        streams heard(2);
        sender.send(first, *code, 4, fec_rate::half);
        sender.append_to(heard);

        const std::size_t size = heard[0].size() - (trial % 3 == 0 ? random() % 1500 : 0);
        const std::size_t start = random() % size;
        const std::size_t end =
            std::min<std::size_t>(size, start + (1U << random() % 12));
        const float value = values[random() % values.size()];
        for (auto& antenna : heard) {
            antenna.resize(size);
            for (std::size_t n = start; n < end; n++)
                antenna[n] = value * gaussian(random, 1);
            antenna.resize(size + 64);
        }
        const bytes second = random_bytes(50, random);
        sender.send(second, *code, 4, fec_rate::half);
        sender.append_to(heard);

        const auto packets = listener.listen(heard, [&] { return 1 + random() % 2000; });
        ASSERT_TRUE(packets == std::vector({ first, second }) ||
                    packets == std::vector<bytes>{ second })
            << trial;
        lost += packets.size() == 1;
    }
    EXPECT_GT(lost, 100); // so the damage was real
}

} // namespace
} // namespace gr::stbc::ofdm::trial
