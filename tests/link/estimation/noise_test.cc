// SPDX-License-Identifier: GPL-3.0-or-later
//
// The stages that measure what is left beside the channel, each beside its truth.
#include "link/frames.h"

#include <gtest/gtest.h>

namespace gr::stbc::ofdm::trial {
namespace {

//! Noise of variance 1 at two antennas, and a jammer of this power that is the same at
//! both.
channel_rows jammed_rows(unsigned count, float jammer, std::mt19937& random)
{
    channel_rows rows;
    rows.resize(1, count, 2);
    for (unsigned i = 0; i < count * band_carriers; i++) {
        const sample common = std::sqrt(jammer) * gaussian(random, 1);
        for (unsigned rx = 0; rx < 2; rx++)
            rows.at(0, i / band_carriers)[rx].set(i % band_carriers,
                                                  common + gaussian(random, 1));
    }
    return rows;
}

TEST(noise_model, leaves_white_noise_alone_and_decorrelates_a_jammer)
{
    std::mt19937 random(1);
    const frame_layout layout(4, 64, 16);
    channel_rows nothing, spare;
    nothing.resize(1, 64, 2);
    for (const float jammer : { 0.0F, 10.0F }) {
        noise_model model(layout, 2);
        model.add(jammed_rows(64, jammer, random), nothing);
        model.fit();
        EXPECT_EQ(model.white(), jammer == 0);
        const channel_rows cells = jammed_rows(100, jammer, random);
        const row_window white = model.whiten({ cells }, spare);
        sample both;
        float first = 0, second = 0;
        for (unsigned i = 0; i < 100 * band_carriers; i++) {
            const sample a = white.rows.get(i / 100, i % 100, 0),
                         b = white.rows.get(i / 100, i % 100, 1);
            both += a * std::conj(b);
            first += power_of(a);
            second += power_of(b);
        }
        EXPECT_LT(std::abs(both) / first, 0.05);
        EXPECT_NEAR(second / first, 1, 0.1);
    }
}

TEST(noisy_carriers, are_those_that_the_unknown_symbols_do_not_explain)
{
    channel_rows channel;
    channel.resize(1, 1, 1);
    channel.at()->set(lane_of_carrier[30], 10);
    step_residual step{ 0, std::vector<symbol_fit>(50), { {} }, 0.5 };
    std::fill_n(step.power[0].lanes, band_carriers, 50);
    step.power[0][lane_of_carrier[9]] = step.power[0][lane_of_carrier[30]] = 50 * 51;
    noisy_carrier_finder finder(1);
    finder.add(step, channel);
    EXPECT_EQ(finder.found(), (std::vector{ std::pair(9U, 51.0F) }));
}

TEST(symbol_errors, are_undone_where_they_are_clear_and_not_where_they_are_noise)
{
    const auto corrections = [](float expected) {
        step_residual step{ 7, {}, { {} }, 0 };
        for (const sample error : { sample(0.1, 0.2), sample(-0.1, -0.2) })
            step.fits.push_back({ error * expected, expected, band_carriers });
        symbol_error_finder finder(9, 1);
        finder.add(step);
        return finder.found();
    };
    const symbol_correction clear = corrections(1e5).at(0);
    EXPECT_EQ(clear.symbol, 7);
    EXPECT_NEAR(clear.phase, -0.2, 1e-3);
    EXPECT_NEAR(clear.gains[0], 1 / 1.1, 1e-3);
    // Here the phases are 1.4 deviations of their noise, which chance often gives.
    EXPECT_TRUE(corrections(25).empty());
}

//! A frame of rate-1 QPSK through gains that turn at their own speeds, with noise at -30
//! dB.
struct turning_frame {
    turning_frame(double doppler, unsigned bytes) : sender(4, 64, 16), samples(2)
    {
        std::mt19937 random(1);
        header = sender.send(random_bytes(bytes, random), *sent_code, 4, fec_rate::half);
        samples.resize(sender.burst().length());
        for (unsigned rx = 0; rx < 2; rx++) {
            for (std::size_t n = 0; n < samples.length(); n++) {
                samples[rx][n] = gaussian(random, 1e-3);
                for (unsigned tx = 0; tx < 4; tx++)
                    samples[rx][n] += sender.burst()[tx][n] *
                                      phasor(tx * tx * (rx + 1) +
                                             doppler * n / 80 * std::cos(tx + 4 * rx));
            }
        }
    }
    code::sptr sent_code = code::make("fgd_rate1");
    frame_sender sender;
    frame_header header;
    antenna_streams samples;
};

TEST(channel_meter, takes_the_error_of_the_trainings_out_by_the_payload)
{
    const turning_frame frame(0, 300);
    demodulator receiver(frame.sender.layout(), 2);
    receiver.open(frame.samples, frame.header, frame.sent_code);
    // The true channel is flat, with gains of one size. So their spread is the error.
    const auto spread = [&] {
        std::vector<sample> gains;
        receiver.for_each_segment(
            [&](const payload_segment& each) { gains = each.channel; });
        double sum = 0, squares = 0;
        for (std::size_t i = 0; i < gains.size(); i += 2) {
            sum += std::abs(gains[i]) / (gains.size() / 2.0);
            squares += std::norm(gains[i]) / (gains.size() / 2.0);
        }
        return squares - sum * sum;
    };
    const double before = spread();
    receiver.detect(false);
    std::fill(receiver.priors().begin(), receiver.priors().end(), 0);
    receiver.refine();
    EXPECT_LT(spread(), before / 2);
}

TEST(noise_model, is_fitted_to_the_later_trainings_on_a_moving_channel_too)
{
    for (const double doppler : { 0.0, 0.005 }) {
        turning_frame frame(doppler, 2000);
        for (unsigned rx = 0; rx < 2; rx++)
            for (std::size_t n = 2000; n < frame.samples.length(); n++)
                frame.samples[rx][n] += 0.015F * phasor(two_pi * (11 * n % 64) / 64);
        demodulator receiver(frame.sender.layout(), 2);
        receiver.open(frame.samples, frame.header, frame.sent_code);
        ASSERT_EQ(receiver.estimator().plan().fast, doppler > 0);
        const frame_measurements measured = receiver.estimator().measurements();
        EXPECT_GT(measured.interference, 0) << doppler;
        EXPECT_NEAR(measured.interference_offset, 11, 1) << doppler;
    }
}

} // namespace
} // namespace gr::stbc::ofdm::trial
