// SPDX-License-Identifier: GPL-3.0-or-later
//
// The stages that follow the channel over time, each on made-up input beside its truth.
#include "link/frames.h"

#include <Eigen/Dense>
#include <gtest/gtest.h>

namespace gr::stbc::ofdm::trial {
namespace {

//! The pilots of 200 symbols at two antennas, with noise of variance 1.
template <class Gain>
pilot_grid pilots_of(Gain gain)
{
    std::mt19937 random(1);
    pilot_grid pilots{ 4, 2, 4, {} };
    for (unsigned symbol = 0; symbol < 200; symbol++)
        for (unsigned j = 0; j < 8; j++)
            pilots.gains.push_back(gain(symbol, j / 4, symbol % 4 * 8 + j) +
                                   gaussian(random, 1));
    return pilots;
}

TEST(ramp_filter, smooths_as_the_conditional_mean_of_the_whole_run)
{
    constexpr int steps = 12;
    constexpr double value_wander = 0.3, rate_wander = 0.05, value_var = 2,
                     rate_var = 0.5;
    Eigen::MatrixXd prior(steps, steps);
    for (int i = 1; i <= steps; i++) {
        for (int j = 1; j <= steps; j++) {
            prior(i - 1, j - 1) =
                value_var + i * j * rate_var + std::min(i, j) * value_wander;
            for (int k = 1; k < std::min(i, j); k++)
                prior(i - 1, j - 1) += (i - k) * (j - k) * rate_wander;
        }
    }
    const Eigen::VectorXd seen = Eigen::VectorXd::LinSpaced(steps, 0, 9).array().sin();
    const Eigen::VectorXd truth =
        prior * (prior + Eigen::MatrixXd::Identity(steps, steps) / 4).ldlt().solve(seen);

    ramp_filter filter({ value_wander, rate_wander });
    filter.start({ value_var, rate_var }, 0);
    for (const double value : seen)
        filter.correct(value - filter.predict(), 4);
    filter.smooth();
    for (int step = 0; step < steps; step++)
        EXPECT_NEAR(filter.value(step), truth[step], 1e-9);
}

TEST(pilot_tracker, finds_the_carrier_and_clock_offsets)
{
    std::mt19937 random(1);
    const frame_layout layout(4, 64, 16);
    pilot_tracker tracker(layout);
    tracker.start(100, 0);
    for (unsigned symbol = 0; symbol < 300; symbol++) {
        std::vector<pilot_tracker::pilot> pilots;
        for (const int k : { -20, -7, 7, 20 }) {
            const sample turn =
                phasor(two_pi * (0.01 - 40e-6 * k) * (symbol + 2.5) * 80 / 64);
            pilots.push_back({ k, 10.0F * (10.0F * turn + gaussian(random, 1)), 100 });
        }
        tracker.add_symbol(pilots);
    }
    EXPECT_NEAR(tracker.carrier_offset(), 0.01, 5e-4);
    EXPECT_NEAR(tracker.clock_offset_ppm(), 40, 2);
}

TEST(channel_tracker, has_the_error_that_it_claims_and_less_after_smoothing)
{
    constexpr unsigned steps = 60, orders = 40;
    constexpr double doppler = 0.1;
    std::mt19937 random(1);
    // A Jakes process for each order, as a sum of 16 rays.
    std::vector<std::array<sample, orders>> truth(steps);
    for (unsigned ray = 0; ray < 16 * orders; ray++) {
        const sample gain = gaussian(random, 100.0 / 16);
        const double shift = doppler * std::cos(random());
        for (unsigned step = 0; step < steps; step++)
            truth[step][ray % orders] += gain * phasor(shift * step);
    }
    channel_prior prior{ orders, {}, doppler };
    prior.power.fill(100);
    channel_tracker tracker(1, 1);
    tracker.start(prior, 1, steps);
    for (unsigned step = 0; step < steps; step++) {
        tracker.predict(step, step);
        tracker.measurement(step).precisions[0] = 1;
        for (unsigned order = 0; order < orders; order++)
            tracker.measurement(step).coefficients[0].set(
                order, truth[step][order] + gaussian(random, 1));
        tracker.correct(step);
    }
    const auto checked_error = [&] {
        double real = 0, claimed = 0;
        for (unsigned step = 0; step < steps; step++) {
            claimed += tracker.error(step) * band_carriers;
            for (unsigned order = 0; order < orders; order++)
                real += power_of(tracker.value(step)[0].get(order) - truth[step][order]);
        }
        EXPECT_NEAR(
            real / claimed, 1, 0.3); // the oscillator is only a model of Jakes' process
        return real / (steps * orders);
    };
    const double filtered = checked_error();
    tracker.smooth();
    EXPECT_LT(filtered, 0.5);
    EXPECT_LT(checked_error(), filtered / 2);
}

TEST(motion, is_that_of_a_jakes_spectrum_and_none_for_a_common_phase)
{
    const auto jakes = [](unsigned symbol, unsigned, unsigned path) {
        std::mt19937 random(path);
        sample sum;
        for (unsigned ray = 0; ray < 16; ray++) {
            const sample gain = gaussian(random, 100.0 / 16);
            sum += gain * phasor(0.02 * symbol * std::cos(two_pi * ray / 16 + path));
        }
        return sum;
    };
    const channel_motion motion = measure_motion(pilots_of(jakes));
    EXPECT_NEAR(motion.doppler, 0.02, 0.004);
    EXPECT_NEAR(motion.power, 100, 30);
    const auto turning = [](unsigned symbol, unsigned, unsigned path) {
        return 10.0F * phasor(path + 0.02 * symbol);
    };
    EXPECT_EQ(measure_motion(pilots_of(turning)).doppler, 0);
}

TEST(motion, is_the_rms_spread_of_two_rays_at_every_shift)
{
    for (const float weaker : { 1.0F, 0.2F }) {
        for (int step = 1; step <= 35; step++) {
            const double shift = 0.002 * step;
            const channel_motion motion =
                measure_motion(pilots_of([=](unsigned symbol, unsigned, unsigned path) {
                    return 20.0F *
                           (phasor(path + shift * symbol) +
                            weaker * phasor(path + two_pi * path / 32 - shift * symbol));
                }));
            const double rms = 2 * shift * weaker / (1 + weaker * weaker);
            EXPECT_NEAR(motion.doppler / (std::sqrt(2) * rms), 0.9, 0.15) << shift;
            if (step >= 10) {
                EXPECT_EQ(motion.moving_share < 0.2, weaker < 1) << shift;
            }
        }
    }
}

TEST(step_plan, covers_each_symbol_once_in_steps_that_shorten_with_speed)
{
    const frame_layout layout(4, 64, 16);
    std::size_t fewer = 0;
    for (const double doppler : { 0.0, 0.001, 0.05 }) {
        const step_plan plan = plan_steps(layout, { 40, 4, 4 }, { doppler, 100 }, 0.001);
        std::size_t symbol = 0;
        for (const frame_step& step : plan.steps)
            EXPECT_EQ(step.symbol, std::exchange(symbol, step.symbol + step.symbols));
        EXPECT_EQ(symbol, 3 * 4 + 3 + 40 * 4);
        EXPECT_EQ(plan.fast, doppler > 0.01);
        EXPECT_GE(plan.steps.size(), std::exchange(fewer, plan.steps.size()));
    }
    EXPECT_EQ(fewer, 3 + 1 + 40);
}

//! Still pilots at 30 dB, whose second antenna has a gain after its noise.
template <class Decibels>
void expect_gain_undone(Decibels gain_db, float range_db)
{
    pilot_grid pilots = pilots_of(
        [](unsigned, unsigned, unsigned path) { return (20.0F + path) * phasor(path); });
    for (std::size_t symbol = 0; symbol < pilots.symbols(); symbol++)
        for (std::size_t j = 4; j < 8; j++)
            pilots.gains[8 * symbol + j] *= std::pow(10.0F, gain_db(symbol) / 20);
    const gain_changes found = find_gain_changes(pilots, 1);
    EXPECT_NEAR(found.range_db, range_db, 0.5);
    ASSERT_EQ(found.corrections.size(), range_db > 0 ? 200 : 0);
    for (const auto& [symbol, phase, gains] : found.corrections) {
        EXPECT_EQ(gains[0], 1);
        EXPECT_NEAR(20 * std::log10(gains[1]), gain_db(0) - gain_db(symbol), 0.5)
            << symbol;
    }
}

TEST(gain_changes, are_undone_at_the_antenna_and_symbol_that_have_them)
{
    expect_gain_undone([](float) { return 0.0F; }, 0);
    for (const float at : { 9, 90, 197 })
        expect_gain_undone([=](float n) { return n >= at ? -12.0F : 0; }, 12);
    expect_gain_undone([](float n) { return n * 30 / 199; }, 30);
    expect_gain_undone([](float n) { return (n >= 90 ? 20 : 0) - n / 20; }, 20);
    // An AGC that settles within the first training.
    expect_gain_undone(
        [](float n) { return 20 * std::log10(1 + 4 * std::exp(-0.8F * n)); }, 14);
}

TEST(gain_changes, are_not_found_in_a_fade_or_a_burst_of_noise)
{
    const auto fade = [](unsigned symbol, unsigned, unsigned path) {
        return 30 * (1.1F + std::cos(symbol / 20.0F)) * phasor(path);
    };
    // The fade is 26 dB deep. Its steepest part may pass for a small jump.
    EXPECT_LT(find_gain_changes(pilots_of(fade), 1).range_db, 5);
    const auto own_fades = [](unsigned symbol, unsigned, unsigned path) {
        return 30 * (1.1F + std::cos(symbol / 20.0F + path % 3)) * phasor(path);
    };
    EXPECT_EQ(find_gain_changes(pilots_of(own_fades), 4).range_db, 0);
    std::mt19937 random(2);
    const auto burst = [&](unsigned symbol, unsigned, unsigned path) {
        return 30.0F * phasor(path) + gaussian(random, symbol / 40 == 2 ? 1e4 : 1);
    };
    const pilot_grid pilots = pilots_of(burst);
    EXPECT_EQ(find_gain_changes(pilots, 4).range_db, 0);
    EXPECT_EQ(measure_motion(pilots).doppler, 0);
}

} // namespace
} // namespace gr::stbc::ofdm::trial
