// SPDX-License-Identifier: GPL-3.0-or-later
//
// Visited nodes, their budget, and the detector's other settings.
#include "detection_checks.h"

#include <thread>

namespace gr::stbc::support {

TEST(nodes, one_descent_counts_each_level_and_each_tried_value)
{
    detector_options options;
    options.paper_search = true;
    for (const auto& [name, nodes] : { std::pair{ "alamouti", 1U },
                                       std::pair{ "fgd_rate1", 2 * 4U },
                                       std::pair{ "fgd_rate3_2", 4 + 2 * 4U },
                                       std::pair{ "fgd_rate2", 8 + 2 * 4U } }) {
        const transmission in(code::make(name), qam_points(16), 4, 19, 60, 1);
        EXPECT_THAT(detect(*detector_for(in, options), false, in).nodes,
                    testing::Each(nodes));
    }
}

TEST(nodes, hard_codewords_are_exact_and_the_same_in_any_company)
{
    // At these SNRs most searches outlast their allowance, and are spread over the lanes.
    for (const auto& in :
         { transmission(code::make("fgd_rate2"), qam_points(16), 2, 6, 12, 1),
           transmission(code::make("srinath_rajan_rate2"), qam_points(16), 2, 3, 12, 2),
           transmission(code::make("golden"), qam_points(64), 2, 9, 10, 3),
           transmission(code::make("vblast", 4), rectangle(8, 2), 4, 9, 0, 4),
           transmission(
               code::make("vblast", 4), shuffled(qam_points(16), 1), 4, 9, 0, 5) }) {
        expect_max_log(in);
        const auto best = ml_metrics(in, 65536);
        on_every_target(in, {}, [&](detector& ours) {
            expect_metrics(in, detect(ours, false, in).indices, best);
            for (const bool soft : { false, true }) {
                detection alone;
                for (std::size_t i = 0; i < in.count; i++)
                    alone.append(
                        detect(ours,
                               soft,
                               sample_view::packed(&in.y[i * in.y_size()], 1),
                               channel_view::per_codeword(&in.h[i * in.h_size()]),
                               in.noise_var));
                EXPECT_EQ(alone, detect(ours, soft, in));
            }
        });
    }
}

TEST(budget, is_kept_and_only_the_searches_it_cuts_lose_the_ml_answer)
{
    for (const auto& c : { code::make("fgd_rate2"), code::make("fgd_rate1", 8) }) {
        const transmission in(c, qam_points(16), 2, 40, 6, 1);
        for (const bool soft : { false, true }) {
            const auto ours = detector_for(in);
            const auto whole = detect(*ours, soft, in);
            auto sorted = whole.nodes;
            std::sort(sorted.begin(), sorted.end());
            auto options = ours->options();
            options.max_nodes = sorted[in.count / 2];
            ours->set_options(options);
            const auto cut = detect(*ours, soft, in);

            std::size_t shortened = 0;
            for (std::size_t i = 0; i < in.count; i++) {
                EXPECT_LE(cut.nodes[i], options.max_nodes);
                if (cut.nodes[i] != whole.nodes[i]) {
                    shortened++;
                } else if (!soft) {
                    EXPECT_EQ(in.metric(i, &cut.indices[8 * i]),
                              in.metric(i, &whole.indices[8 * i]));
                }
            }
            EXPECT_GT(shortened, 0U);
            EXPECT_LT(shortened, in.count);
            EXPECT_EQ(ours->stats().budget_hits, shortened);
        }
    }
}

TEST(budget, the_smallest_still_gives_an_answer_and_no_false_certainty)
{
    const transmission in(code::make("fgd_rate2"), qam_points(4), 4, 19, 25, 1);
    detector_options options;
    options.max_nodes = 1;
    on_every_target(in, options, [&](detector& ours) {
        EXPECT_EQ(detect(ours, false, in).indices, in.sent);
        const auto llrs = detect(ours, true, in).llrs;
        for (std::size_t i = 0; i < llrs.size(); i++) {
            ASSERT_EQ(llrs[i] > 0, (in.sent[i / 2] >> (1 - i % 2) & 1) != 0);
            ASSERT_LT(std::abs(llrs[i]), 100 / in.noise_var);
        }
    });
}

TEST(budget, the_default_ends_a_search_of_pure_noise_in_256_qam)
{
    transmission in(code::make("fgd_rate2"), qam_points(256), 2, 1, -30, 1);
    const auto ours = detector_for(in);
    EXPECT_LE(detect(*ours, true, in).nodes[0], 1U << 20);
    EXPECT_EQ(ours->stats().budget_hits, 1U);
}

TEST(budget, beyond_the_largest_is_the_largest_and_not_none)
{
    detector_options options;
    for (const std::uint64_t nodes : { 1ULL << 31, 1ULL << 32, ~0ULL }) {
        options.max_nodes = nodes;
        const transmission in(code::make("fgd_rate2"), qam_points(4), 2, 40, 6, 1);
        const auto ours = detector_for(in, options);
        EXPECT_EQ(ours->options().max_nodes, (1U << 31) - 1);
        EXPECT_EQ(detect(*ours, false, in).nodes,
                  detect(*detector_for(in), false, in).nodes);
    }
}

TEST(cancelling, ends_each_kind_of_search_that_has_no_budget)
{
    const auto caller = std::this_thread::get_id();
    // In step alone, with the second walk, and over points that are no grid.
    samples ring;
    for (unsigned k = 0; k < 64; k++)
        ring.push_back(std::polar(1.0F, static_cast<float>(k) / 10.2F));
    for (const auto& in :
         { transmission(code::make("vblast", 8), qam_points(256), 8, 70, -30, 1),
           transmission(code::make("fgd_rate2"), qam_points(256), 2, 7000, -30, 2),
           transmission(code::make("vblast", 8), ring, 8, 70, -30, 3) }) {
        for (const unsigned threads : { 1, 3 }) {
            for (const bool soft : { false, true }) {
                // It says true only once, and only to the calling thread.
                unsigned asked = 0;
                detector_options options;
                options.max_nodes = 0;
                options.threads = threads;
                options.cancelled = [&] {
                    return std::this_thread::get_id() == caller && ++asked == 5;
                };
                const auto ours = detector_for(in, options);
                std::vector<std::uint8_t> indices(in.sent.size());
                std::vector<float> llrs(indices.size() * ours->bits_per_symbol());
                if (soft)
                    ours->llrs(in.all_samples(), in.all_channels(), 1, llrs.data());
                else
                    ours->decode(in.all_samples(), in.all_channels(), 1, indices.data());
                EXPECT_EQ(asked, 5);
                EXPECT_EQ(ours->stats().codewords, 0);
                EXPECT_THAT(indices, testing::Each(testing::Lt(in.points.size())));
                EXPECT_TRUE(std::all_of(llrs.begin(), llrs.end(), [](float llr) {
                    return std::isfinite(llr);
                }));
            }
        }
    }
}

TEST(cancelling, leaves_no_trace_in_the_next_call)
{
    const transmission in(code::make("fgd_rate2"), qam_points(16), 2, 40, 6, 1);
    for (const bool soft : { false, true }) {
        bool cancel = true;
        detector_options options;
        options.cancelled = [&] { return cancel; };
        const auto ours = detector_for(in, options);
        const detection whole = detect(*detector_for(in), soft, in);
        EXPECT_NE(detect(*ours, soft, in).nodes, whole.nodes);
        cancel = false;
        EXPECT_EQ(detect(*ours, soft, in), whole);
    }
}

TEST(settings, a_periodic_channel_needs_a_matrix)
{
    const std::complex<float> matrix;
    EXPECT_THAT([&] { channel_view::periodic(&matrix, 0); },
                is_refused_with("period is 0"));
}

TEST(settings, bad_ones_are_refused_with_what_is_allowed)
{
    const auto making = [](unsigned num_rx, const detector_options& options) {
        return [=] {
            detector::make(code::make("fgd_rate2"), qam_points(4), num_rx, options);
        };
    };
    EXPECT_THAT(making(1, {}), is_refused_with("needs at least 2 receive antennas"));
    EXPECT_THAT(making(0, {}), is_refused_with("from 1 to 8"));
    EXPECT_THAT(making(9, {}), is_refused_with("from 1 to 8"));
    EXPECT_THAT(making(2, with_method("map")), is_refused_with("ml, mmse or zf"));
    EXPECT_THAT(making(2, { "ml", 0, NAN, 1, "", false, {} }),
                is_refused_with("llr_clip"));
    EXPECT_THAT(making(2, { "ml", 0, 0, 257, "", false, {} }),
                is_refused_with("at most 256"));
    EXPECT_THAT(making(2, { "ml", 0, 0, 1, "MMX", false, {} }),
                is_refused_with(instruction_sets().front()));
    EXPECT_THAT([] { detector::make(nullptr, qam_points(4), 2); },
                is_refused_with("code"));

    const auto ours = detector::make(code::make("siso"), qam_points(4), 1);
    EXPECT_THROW(ours->set_options(with_method("")), std::invalid_argument);
    EXPECT_EQ(ours->options().method, "ml");
}

} // namespace gr::stbc::support
