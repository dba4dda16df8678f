// SPDX-License-Identifier: GPL-3.0-or-later
//
// BPSK and QPSK without a tree.
#include "detection_checks.h"

namespace gr::stbc::support {
namespace {

//! Weights that all interfere within each of `blocks` pairs of slots, and `joining` more
//! that fill every slot.
code::sptr dense_blocks(unsigned blocks, unsigned each, unsigned joining)
{
    std::mt19937 random(blocks + each);
    std::normal_distribution<double> normal;
    constexpr unsigned num_tx = 4, block = 2 * num_tx;
    std::vector<std::complex<double>> weights;
    for (unsigned k = 0; k < blocks * each + joining; k++)
        for (unsigned i = 0; i < blocks * block; i++)
            weights.push_back(k >= blocks * each || k / each == i / block
                                  ? std::complex<double>{ normal(random), normal(random) }
                                  : 0);
    return code_from_weights(weights, 2 * blocks, num_tx);
}

//! The leaves of all parts that have a tree.
unsigned leaves_of(const code& c)
{
    unsigned leaves = 0;
    for (const auto& part : c.plan().parts)
        leaves += part.searched.empty() ? 0 : 1U << part.searched.size();
    return leaves;
}

} // namespace

TEST(exhaustive, equals_brute_force_for_every_shape_of_plan)
{
    // The last two have groups with several tried symbols, and two trees.
    for (const auto& c : { code::make("fgd_rate2"),
                           disguised(code::make("fgd_rate3_2"), 1),
                           code::make("srinath_rajan_rate2"),
                           code::make("multiplexed_ostbc"),
                           code::make("golden"),
                           code::make("vblast", 6),
                           dense_blocks(2, 4, 4),
                           dense_blocks(2, 6, 0) }) {
        for (const double snr_db : { -8, 6 }) {
            const transmission in(
                c, qam_points(4), std::max(2U, c->min_rx()), 19, snr_db, 1);
            expect_ml(in);
            expect_max_log(in);
        }
    }
    const transmission bpsk(code::make("vblast", 8), rectangle(2, 1), 4, 19, 0, 2);
    expect_ml(bpsk);
    expect_max_log(bpsk);
}

TEST(exhaustive, exact_llrs_count_a_node_for_each_leaf)
{
    for (const auto& c : { code::make("fgd_rate2"),
                           disguised(code::make("fgd_rate3_2"), 1),
                           code::make("srinath_rajan_rate2") }) {
        const transmission in(c, qam_points(4), 2, 19, 5, 1);
        on_every_target(in, {}, [&](detector& ours) {
            EXPECT_THAT(detect(ours, true, in).nodes, testing::Each(leaves_of(*c)));
        });
    }
}

TEST(exhaustive, takes_only_the_hard_codewords_and_is_the_same_in_any_company)
{
    // From a few hard codewords in a vector to nearly all, so each has any share of it.
    for (const double snr_db : { 0, 5, 9 }) {
        transmission in(code::make("fgd_rate2"), qam_points(4), 2, 150, snr_db, 3);
        // With no signal every leaf ties with its negative.
        std::fill_n(&in.y[7 * in.y_size()], in.y_size(), 0);
        detector_options options;
        options.llr_clip = 1;
        on_every_target(in, options, [&](detector& ours) {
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
                EXPECT_THAT(alone.nodes, testing::Contains(testing::Ge(256U)));
                EXPECT_THAT(alone.nodes, testing::Each(testing::Lt(700U)));
                if (snr_db > 5) {
                    EXPECT_THAT(alone.nodes, testing::Contains(testing::Lt(256U)));
                }
            }
        });
    }
}

TEST(exhaustive, gives_way_to_paper_search_and_to_a_budget_that_could_be_reached)
{
    const transmission in(code::make("fgd_rate2"), qam_points(4), 2, 19, 0, 4);
    const auto exact = max_log_llrs(in);
    detector_options paper, tight;
    paper.paper_search = true;
    tight.max_nodes = 1534; // the whole tree, and four tries at each leaf
    for (const auto& options : { paper, tight }) {
        on_every_target(in, options, [&](detector& ours) {
            const detection found = detect(ours, true, in);
            expect_llrs(in, found.llrs, exact);
            EXPECT_THAT(found.nodes, testing::Contains(testing::Gt(700U)));
            EXPECT_EQ(ours.stats().budget_hits, 0U);
        });
    }
    tight.max_nodes = 255;
    for (const bool soft : { false, true })
        EXPECT_THAT(detect(*detector_for(in, tight), soft, in).nodes,
                    testing::Each(testing::Le(255U)));
}

} // namespace gr::stbc::support
