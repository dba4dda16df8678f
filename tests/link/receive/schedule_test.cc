// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/receive/schedule.h"

#include <gtest/gtest.h>

namespace gr::stbc::ofdm {
namespace {

//! The passes that a frame gets if all fail with these entropies, each as its initial.
std::string passes_of(frame_progress progress, const std::vector<float>& entropies)
{
    std::string initials;
    for (pass_kind kind; (kind = next_pass(progress)) != pass_kind::none;) {
        initials += " lreh"[static_cast<unsigned>(kind)];
        progress.passes.push_back({ kind, entropies.at(progress.passes.size()) });
    }
    return initials;
}

constexpr auto ample = capacity_margin::ample, slim = capacity_margin::slim;
const std::vector<float> falling{ 0.9, 0.4, 0.3, 0.1, 0.08, 0.05 }, stuck(8, 0.5);

TEST(schedule, refines_the_channel_whenever_the_entropy_has_more_than_halved)
{
    EXPECT_EQ(passes_of({ 6, true, {}, slim }, falling), "llrlrl");
}

TEST(schedule, puts_the_refinement_off_after_a_plunge_if_there_are_passes_to_spare)
{
    const std::vector<float> plunging{ 0.1, 0.08, 0.06, 0.05, 0.04 };
    EXPECT_EQ(passes_of({ 5, true, {}, slim }, plunging), "llrll");
    EXPECT_EQ(passes_of({ 4, true, {}, slim }, plunging), "lrll");
}

TEST(schedule, gives_up_when_the_passes_stall_or_the_channel_is_too_poor)
{
    EXPECT_EQ(passes_of({ 6, true, {}, slim }, stuck), "llr");
    EXPECT_EQ(passes_of({ 6, true, {}, capacity_margin::none }, falling), "l");
}

TEST(schedule, follows_the_slow_progress_of_ldpc)
{
    const std::vector<float> slow{ 0.9, 0.85, 0.8, 0.75, 0.7, 0.65 };
    EXPECT_EQ(passes_of({ 6, true, {}, slim }, slow), "llr");
    EXPECT_EQ(passes_of({ 6, true, {}, slim, false, true }, slow), "llrlrl");
}

TEST(schedule, tries_exact_ml_once_before_it_gives_up_a_good_channel)
{
    EXPECT_EQ(passes_of({ 8, true, {}, ample }, stuck), "llrelr");
    unsigned limit = 1;
    for (const char* expected : { "e", "le", "lle", "llre", "llrle" })
        EXPECT_EQ(passes_of({ limit++, true, {}, ample }, falling), expected);
}

TEST(schedule, searches_an_uncoded_frame_twice_only_if_that_can_help)
{
    EXPECT_EQ(passes_of({ 6, false, {}, ample, true }, stuck), "he");
    EXPECT_EQ(passes_of({ 6, false, {}, ample, false }, stuck), "h");
    EXPECT_EQ(passes_of({ 6, false, {}, slim, true }, stuck), "h");
}

} // namespace
} // namespace gr::stbc::ofdm
