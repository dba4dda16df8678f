// SPDX-License-Identifier: GPL-3.0-or-later
//
// Each stage meets the impairment that it is for, on a link that is about to fail. The
// same frames are received with the stage and without, and the counts are printed.
#include "link/frames.h"

#include "channel/pass_through.h"

#include <gtest/gtest.h>

namespace gr::stbc::ofdm::trial {
namespace {

//! Changes a sample, given its antenna and its place in the frame.
using damage = std::function<sample(sample, unsigned rx, std::size_t n, std::mt19937&)>;

struct stage_case {
    const char* name;
    stage tested;
    struct {
        const char* code;
        unsigned qam_order;
        unsigned bytes;
        fec_rate fec = fec_rate::half;
    } mode;
    struct {
        double snr_db;
        unsigned frames;
        unsigned iterations = 10;
    } run;
    std::function<void(channel_options&)> channel{};
    damage hit{};
};

void PrintTo(const stage_case& each, std::ostream* out) { *out << each.name; }

constexpr std::size_t payload_start = 720;

streams through_five_paths(const stage_case& trial)
{
    std::mt19937 random(1);
    const code::sptr code = code::make(trial.mode.code);
    frame_sender sender(4, 64, 16);
    streams heard(2);
    for (unsigned frame = 0; frame < trial.run.frames; frame++) {
        channel_options options;
        options.seed = frame;
        options.snr_db = trial.run.snr_db;
        options.path_delays = { 0, 1e-7, 2e-7, 3e-7, 4e-7 };
        options.path_powers_db = { 0, -3, -6, -9, -12 };
        if (trial.channel)
            trial.channel(options);
        sender.send(random_bytes(trial.mode.bytes, random),
                    *code,
                    trial.mode.qam_order,
                    trial.mode.fec);
        streams sent(4, std::vector<sample>(sender.burst().length() + 200));
        for (unsigned tx = 0; tx < 4; tx++)
            std::copy_n(sender.burst()[tx], sender.burst().length(), sent[tx].data());
        channel_model model(4, 2, options);
        const streams faded = pass_through(model, sent);
        for (unsigned rx = 0; rx < 2; rx++)
            for (std::size_t n = 0; n < faded[rx].size(); n++)
                heard[rx].push_back(trial.hit ? trial.hit(faded[rx][n], rx, n, random)
                                              : faded[rx][n]);
    }
    return heard;
}

sample gain_falls(sample x, unsigned, std::size_t n, std::mt19937&)
{
    return n > 1500 ? x * 0.2F : x;
}

sample tones_in_payload(sample x, unsigned rx, std::size_t n, std::mt19937&)
{
    for (const int carrier : { 3, -12, 15 })
        x += n < payload_start
                 ? 0
                 : 0.7F * phasor(two_pi * (carrier * n % 64) / 64 + rx * carrier);
    return x;
}

sample jammer(sample x, unsigned, std::size_t n, std::mt19937&)
{
    std::minstd_rand same_at_each_antenna(n * n * 2654435761U);
    return x + 0.7F * phasor(same_at_each_antenna());
}

sample noise_burst(sample x, unsigned, std::size_t n, std::mt19937& random)
{
    return n / 320 == 6 ? x + gaussian(random, 20) : x;
}

sample slightly_mistuned(sample x, unsigned rx, std::size_t n, std::mt19937&)
{
    return x * phasor(two_pi * 0.018 * rx * n / 64);
}

#define STAGE(name) #name, stage::name
const stage_case cases[] = {
    { STAGE(window_tracking),
      { "fgd_rate1", 4, 8000 },
      { 3, 20 },
      [](auto& c) { c.clock_offset_ppm = -300; } },
    { STAGE(gain_tracking), { "fgd_rate1", 16, 1000 }, { 12, 20 }, {}, gain_falls },
    { STAGE(antenna_offsets), { "fgd_rate2", 4, 500 }, { 4, 40 }, {}, slightly_mistuned },
    { STAGE(phase_smoothing),
      { "fgd_rate1", 16, 500 },
      { 6.5, 150, 1 },
      [](auto& c) { c.phase_noise = 200; } },
    { STAGE(whitening), { "fgd_rate1", 16, 300 }, { 16, 20 }, {}, jammer },
    { STAGE(header_as_training), { "fgd_rate1", 16, 200 }, { 5.5, 200, 1 } },
    { STAGE(decision_feedback),
      { "fgd_rate1", 16, 500 },
      { 11, 20 },
      [](auto& c) { c.doppler = 2000; } },
    { STAGE(backward_smoothing),
      { "fgd_rate1", 16, 1000 },
      { 7.5, 120, 1 },
      [](auto& c) { c.doppler = 500; } },
    { STAGE(noise_bursts), { "fgd_rate1", 16, 1000 }, { 10, 40 }, {}, noise_burst },
    { STAGE(refinement), { "fgd_rate2", 4, 500 }, { 2.5, 60 } },
    { STAGE(noisy_carriers), { "fgd_rate2", 4, 500 }, { 5, 20 }, {}, tones_in_payload },
    { STAGE(symbol_correction),
      { "fgd_rate2", 16, 1000 },
      { 9, 120 },
      [](auto& c) { c.phase_noise = 300; } },
    { STAGE(expectation_propagation),
      { "fgd_rate2", 16, 1000, fec_rate::three_quarters },
      { 13, 40 } },
    { STAGE(exact_fallback),
      { "fgd_rate2", 4, 300, fec_rate::three_quarters },
      { 26, 10 },
      [](auto& c) { c.tx_correlation = c.rx_correlation = 0.999; } },
};
static_assert(std::size(cases) == static_cast<std::size_t>(stage::count));

class each_stage : public testing::TestWithParam<stage_case>
{
};

TEST_P(each_stage, delivers_packets_that_are_lost_without_it)
{
    const streams heard = through_five_paths(GetParam());
    frame_listener listener({ 4, 64, 16 }, 2);
    const auto delivered = [&] {
        return listener.listen(heard, [] { return 4096; }).size();
    };
    listener.settings = { GetParam().run.iterations, 4096 };
    const std::size_t with = delivered();
    listener.settings.stages.remove(GetParam().tested);
    const std::size_t without = delivered();
    std::cout << GetParam().name << ": " << with << " with, " << without << " without\n";
    // Five more in a paired trial, with none the other way, is a chance of 3% if it did
    // nothing.
    EXPECT_GE(with, without + 5);
}

INSTANTIATE_TEST_SUITE_P(,
                         each_stage,
                         testing::ValuesIn(cases),
                         testing::PrintToStringParamName());

} // namespace
} // namespace gr::stbc::ofdm::trial
