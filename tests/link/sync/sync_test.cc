// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/frames.h"

#include <gtest/gtest.h>

namespace gr::stbc::ofdm::trial {
namespace {

//! One frame of 100 bytes at two antennas, which each hear it with a power of about 1.
struct one_frame {
    static constexpr sample_index start = 3003;

    explicit one_frame(unsigned seed, unsigned size = 100) : random(seed)
    {
        sender.send(
            random_bytes(size, random), *code::make("fgd_rate1"), 4, fec_rate::half);
        sender.append_to(heard);
        length = static_cast<sample_index>(sender.burst().length());
        for (auto& antenna : heard)
            antenna.resize(antenna.size() + 500);
    }

    //! Replaces each sample by change(sample, its index).
    template <class Change>
    one_frame& apply(Change change)
    {
        for (auto& antenna : heard)
            for (std::size_t n = 0; n < antenna.size(); n++)
                antenna[n] = change(antenna[n], n);
        return *this;
    }
    static sample turn(double cycles) { return phasor(two_pi * std::fmod(cycles, 1)); }
    one_frame& noise(float variance)
    {
        return apply([&](sample x, auto) { return x + gaussian(random, variance); });
    }
    one_frame& tone(float size, double frequency)
    {
        return apply([&](sample x, auto n) { return x + size * turn(frequency * n); });
    }
    one_frame& offset(double carriers)
    {
        return apply([&](sample x, auto n) { return x * turn(carriers * n / 64); });
    }
    one_frame& echo(unsigned delay, float gain)
    {
        for (auto& antenna : heard)
            for (std::size_t n = antenna.size() - 1; n >= delay; n--)
                antenna[n] += gain * antenna[n - delay];
        return *this;
    }

    sample_history history() const
    {
        sample_history samples(2, 0);
        samples.restart(0, 500);
        condition_input(
            std::array{ heard[0].data(), heard[1].data() }, heard[0].size(), samples);
        return samples;
    }
    std::vector<preamble_candidate> candidates() const
    {
        const sample_history samples = history();
        preamble_detector detector(sender.layout(), 2);
        std::vector<preamble_candidate> found;
        // The step from the zeros before the stream to a DC offset is a candidate too.
        while (detector.due() <= samples.end())
            for (const auto& candidate : detector.search(samples, {}, samples.end()))
                if (candidate.start > 0)
                    found.push_back(candidate);
        return found;
    }
    //! From a candidate that is early, with the true offset modulo 4 and an
    //! error.
    acquisition acquire(double offset = 0, double error = 0, int early = 4) const
    {
        const preamble_candidate candidate{
            start - early, std::remainder(offset, 4) + error, 0.9, 3, { 1, 1 }
        };
        return synchroniser(sender.layout(), 2).acquire(history(), candidate, {}, 3);
    }
    notch_filter notch() const
    {
        const sample_history samples = history();
        interference_monitor monitor(9);
        while (monitor.due() <= start)
            monitor.step(samples);
        return monitor.notch();
    }
    //! Pushes the first samples through a finder, and keeps the frames that it gives.
    std::vector<sighted_frame> find(sample_index count, sample_index marked = 0)
    {
        frame_finder finder(sender.layout(), 2, {}, [&](auto&&, frame_loss loss, auto&&) {
            losses.push_back(loss);
        });
        if (marked != 0)
            finder.mark_burst(start, marked);
        finder.push(
            std::array<const sample*, 2>{ heard[0].data(), heard[1].data() }.data(),
            count);
        std::vector<sighted_frame> frames;
        while (const found_frame* frame = finder.next())
            frames.push_back(*frame);
        return frames;
    }
    std::vector<sighted_frame> find() { return find(start + length + 500); }

    std::mt19937 random;
    frame_sender sender{ 4, 64, 16 };
    streams heard{ 2, std::vector<sample>(start) };
    sample_index length;
    std::vector<frame_loss> losses;
};

TEST(conditioning, zeroes_only_the_parts_that_are_unusable)
{
    constexpr float infinity = std::numeric_limits<float>::infinity();
    one_frame scene(1);
    scene.heard[1][0] = { infinity - infinity, -2 };
    scene.heard[1][1] = { 1e-17F, -infinity };
    scene.heard[1].back() = { 1e-30F, 1e30F };
    const sample_history samples = scene.history();
    EXPECT_EQ(*samples.at(1, 0), sample(0, -2));
    EXPECT_EQ(*samples.at(1, 1), sample(1e-17F, 0));
    EXPECT_EQ(*samples.at(1, samples.end() - 1), sample());
}

TEST(conditioning, undoes_the_level_and_both_offsets)
{
    const one_frame clean(1);
    one_frame scene(1);
    scene.offset(1.3).apply([](sample x, auto) { return 50.0F * x + sample(9, -20); });
    sync_estimate truth{ one_frame::start, 0, 1.3, 50, {}, 0, {} };
    truth.dc.fill({ 9, -20 });
    antenna_streams frame(2);
    extract_frame(scene.history(), truth, 64, 1001, frame);
    const sample phase = one_frame::turn(1.3 * one_frame::start / 64);
    for (unsigned n = 0; n < frame.length(); n++)
        ASSERT_LT(std::abs(frame[1][n] - phase * clean.heard[1][one_frame::start + n]),
                  1e-3)
            << n;
}

TEST(interference_monitor, notches_a_tone_but_not_noise_or_dc)
{
    EXPECT_FALSE(one_frame(1).noise(1).tone(10, 0).notch());
    for (const double frequency : { -0.31, 0.07, 0.2 }) {
        const notch_filter notch = one_frame(2).noise(1).tone(3, frequency).notch();
        ASSERT_TRUE(notch);
        EXPECT_NEAR(notch.frequency, frequency, 0.003);
        EXPECT_NEAR(10 * std::log10(notch.interference / 9), 0, 1.5);
        sample response;
        for (unsigned k = 0; k < notch.size; k++)
            response += notch.taps[k] * one_frame::turn(-frequency * k);
        EXPECT_LT(power_of(response), 1e-3);
    }
}

TEST(preamble_detector, measures_a_preamble_at_0_db_beside_a_dc_offset)
{
    for (unsigned seed = 0; seed < 20; seed++) {
        one_frame scene(seed);
        float power = 0;
        for (const auto& antenna : scene.heard)
            for (unsigned n = 0; n < 160; n++)
                power += power_of(antenna[one_frame::start + n]) / 320;
        const auto found = scene.offset(5.2).noise(power).tone(5, 0).candidates();
        ASSERT_FALSE(found.empty());
        EXPECT_NEAR(found[0].start, one_frame::start, 32); // and none in the noise before
        EXPECT_NEAR(found[0].carrier_offset, 1.2, 0.2);
        EXPECT_NEAR(found[0].correlation, 0.5, 0.12);
    }
}

TEST(synchroniser, keeps_every_path_within_the_prefix)
{
    for (unsigned delay = 1; delay <= 13; delay++) {
        for (const float gain : { 0.3F, 3.0F }) {
            const acquisition found =
                one_frame(delay).echo(delay, gain).noise(1e-3).acquire();
            ASSERT_EQ(found.finding, acquisition::certain);
            EXPECT_LE(found.sync.start, one_frame::start) << delay;
            EXPECT_GE(found.sync.start + 16, one_frame::start + delay) << delay;
            EXPECT_LT(found.sync.echo, 0.01) << delay;
            const double centre = delay * gain * gain / (1 + gain * gain);
            if (delay > 3) { // Closer paths interfere under the taper.
                EXPECT_NEAR(
                    found.sync.start + found.sync.delay, one_frame::start + centre, 0.7);
            }
        }
    }
    EXPECT_GT(one_frame(1).echo(24, 0.5).noise(1e-3).acquire().sync.echo, 0.02);
}

TEST(synchroniser, times_a_frame_alike_from_any_candidate)
{
    one_frame scene(1);
    scene.echo(5, 0.5).noise(1e-3);
    const sync_estimate best = scene.acquire().sync;
    for (int early = -32; early <= 16; early += 4) {
        const sync_estimate sync = scene.acquire(0, 0, early).sync;
        EXPECT_EQ(sync.start, best.start) << early;
        EXPECT_NEAR(sync.delay, best.delay, 0.1) << early;
    }
}

TEST(synchroniser, resolves_the_whole_carriers_of_an_offset)
{
    for (int step = -19; step <= 19; step++) {
        const acquisition found =
            one_frame(1).offset(step / 2.0).noise(0.1).acquire(step / 2.0);
        EXPECT_EQ(found.finding, acquisition::certain) << step;
        EXPECT_NEAR(found.sync.carrier_offset, step / 2.0, 0.5);
    }
}

// At 10 dB, 96 products at a lag of 1.5 symbols give a deviation of 0.0035 carriers.
TEST(synchroniser, refines_the_carrier_offset)
{
    for (unsigned seed = 0; seed < 20; seed++)
        EXPECT_NEAR(
            one_frame(seed).offset(0.7).noise(0.1).acquire(0.7, 0.05).sync.carrier_offset,
            0.7,
            0.015);
}

TEST(synchroniser, measures_a_dc_offset)
{
    const acquisition found =
        one_frame(1).offset(2.5).noise(0.01).tone(0.5, 0).acquire(2.5);
    for (const unsigned rx : { 0, 1 })
        EXPECT_LT(std::abs(found.sync.dc[rx] - 0.5F), 0.04);
}

TEST(synchroniser, takes_noise_for_dc_once_in_20)
{
    unsigned taken = 0;
    for (unsigned seed = 0; seed < 100; seed++)
        taken += one_frame(seed).noise(0.1).acquire().sync.dc[0] == sample() ? 0 : 1;
    EXPECT_LE(taken, 12);
}

TEST(synchroniser, tells_a_tone_from_the_preamble_of_another_system)
{
    const auto silence = [](sample, auto) { return sample(); };
    EXPECT_EQ(one_frame(1).apply(silence).tone(1, 0.13).noise(0.01).acquire().finding,
              acquisition::nothing);
    const auto preamble_alone = [](sample x, sample_index n) {
        return n < one_frame::start + 160 ? x : 0;
    };
    EXPECT_EQ(one_frame(1).apply(preamble_alone).noise(0.01).acquire().finding,
              acquisition::stray);
}

TEST(synchroniser, recognises_swapped_i_and_q)
{
    const auto swap = [](sample x, auto) { return sample(x.imag(), x.real()); };
    EXPECT_EQ(one_frame(1).apply(swap).noise(0.01).acquire().finding,
              acquisition::mirrored);
}

TEST(frame_finder, finds_a_frame_under_a_tone_by_its_notch)
{
    const auto frames = one_frame(1).noise(0.01).tone(10, 0.21).find();
    ASSERT_EQ(frames.size(), 1);
    EXPECT_EQ(frames[0].header.length, 100);
    EXPECT_TRUE(frames[0].alignment.notch);
}

TEST(frame_finder, drops_the_notch_of_a_tone_that_has_ended)
{
    one_frame scene(1);
    scene.noise(0.01).apply([](sample x, sample_index n) {
        return n < one_frame::start ? x + one_frame::turn(0.21 * n) : x;
    });
    const auto frames = scene.find();
    ASSERT_EQ(frames.size(), 1);
    EXPECT_FALSE(frames[0].alignment.notch);
}

TEST(frame_finder, tells_a_broken_header_from_one_that_it_cannot_follow)
{
    for (const auto loss : { frame_loss::header_failure, frame_loss::unsupported }) {
        one_frame scene(1);
        header_bytes header = pack_header(
            { 16, code_id(*code::make("fgd_rate1")), 4, fec_rate::half, 100, 0 });
        header[8] ^= loss == frame_loss::header_failure ? 1 : 0;
        scene.sender.replace_header(header);
        scene.heard.assign(2, std::vector<sample>(one_frame::start));
        scene.sender.append_to(scene.heard);
        EXPECT_TRUE(scene.noise(0.01).find(one_frame::start + scene.length).empty());
        EXPECT_EQ(scene.losses, std::vector{ loss });
    }
}

TEST(frame_finder, does_not_wait_for_samples_that_a_marked_burst_lacks)
{
    one_frame scene(1, 4000);
    const sample_index burst = scene.length - 20;
    scene.noise(0.01);
    EXPECT_EQ(scene.find(one_frame::start + burst).size(), 0);
    EXPECT_EQ(scene.find(one_frame::start + burst, burst).size(), 1);
    EXPECT_EQ(scene.find(one_frame::start + burst - 100, burst - 100).size(), 0);
}

} // namespace
} // namespace gr::stbc::ofdm::trial
