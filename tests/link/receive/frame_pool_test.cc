// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/frames.h"
#include "link/receive/frame_pool.h"

#include <gtest/gtest.h>

namespace gr::stbc::ofdm::trial {
namespace {

//! The packets, the passes of each, and the actions between them, in the order given out.
std::vector<bytes>
through_pool(const frame_layout& layout, const streams& heard, unsigned threads)
{
    std::vector<bytes> log;
    frame_finder finder(layout, 2, {}, [](const auto&...) {});
    frame_pool pool(layout, 2, [](const std::string& error) { FAIL() << error; });
    pool.set_threads(threads);
    const std::array antennas = { heard[0].data(), heard[1].data() };
    finder.push(antennas.data(), heard[0].size());
    while (found_frame* frame = finder.next()) {
        pool.submit(*frame,
                    { 10, 256, 64, true },
                    [&](const auto&, const auto& result, const auto&) {
                        log.push_back(result.packet);
                        log.back().push_back(result.passes);
                    });
        pool.in_turn([&] { log.emplace_back(); });
    }
    pool.finish();
    return log;
}

TEST(frame_pool, any_number_of_threads_gives_the_same_in_the_same_order)
{
    std::mt19937 random(4);
    frame_sender sender(4, 64, 16);
    streams heard(2);
    for (unsigned i = 0; i < 40; i++) {
        sender.send(random_bytes(1 + random() % 600, random),
                    *code::make("fgd_rate2"),
                    16,
                    fec_rate::half);
        sender.append_to(heard);
    }
    for (auto& antenna : heard) {
        antenna.resize(antenna.size() + 100);
        for (sample& each : antenna)
            each += gaussian(random, 0.08);
    }

    const std::vector<bytes> alone = through_pool(sender.layout(), heard, 1);
    ASSERT_EQ(alone.size(), 80);
    EXPECT_GT(std::count_if(alone.begin(),
                            alone.end(),
                            [](const bytes& entry) {
                                return entry.size() > 1 && entry.back() > 1;
                            }),
              10);
    for (const unsigned threads : { 2, 5 })
        EXPECT_EQ(through_pool(sender.layout(), heard, threads), alone);
}

TEST(frame_pool, a_frame_that_throws_or_is_cancelled_costs_no_other)
{
    std::mt19937 random(5);
    frame_sender sender(4, 64, 16);
    streams heard(2);
    std::vector<bytes> expected;
    for (unsigned i = 0; i < 6; i++) {
        expected.push_back(random_bytes(50, random));
        sender.send(expected.back(), *code::make("fgd_rate1"), 4, fec_rate::half);
        sender.append_to(heard);
    }
    expected[1].clear();
    expected[3].clear();
    const std::array antennas = { heard[0].data(), heard[1].data() };

    for (const unsigned threads : { 1, 2, 5 }) {
        std::vector<bytes> packets;
        std::vector<std::string> abandoned, errors;
        std::thread::id thrower;
        frame_finder finder(sender.layout(), 2, {}, [](const auto&...) {});
        frame_pool pool(
            sender.layout(), 2, [&](const auto& what) { errors.push_back(what); });
        pool.set_threads(threads);
        finder.push(antennas.data(), heard[0].size());
        for (unsigned i = 0; found_frame* frame = finder.next(); i++) {
            receiver_settings settings;
            settings.cancelled = [&thrower, i] {
                if (i != 1)
                    return i == 3;
                thrower = std::this_thread::get_id();
                throw std::length_error("in decoding");
            };
            pool.submit(*frame,
                        settings,
                        [&, i](const auto&, const auto& result, const auto& error) {
                            packets.push_back(result.packet);
                            if (result.abandoned)
                                abandoned.push_back(error);
                            if (i == 4)
                                throw std::length_error("in a handler");
                        });
        }
        pool.finish();
        EXPECT_EQ(thrower == std::this_thread::get_id(), threads == 1);
        EXPECT_EQ(packets, expected);
        EXPECT_EQ(abandoned, (std::vector<std::string>{ "an error: in decoding", "" }));
        EXPECT_EQ(errors, std::vector<std::string>{ "an error: in a handler" });
    }
}

} // namespace
} // namespace gr::stbc::ofdm::trial
