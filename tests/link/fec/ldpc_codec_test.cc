// SPDX-License-Identifier: GPL-3.0-or-later
#include "../frames.h"
#include "link/fec/ldpc_codec.h"

#include <gtest/gtest.h>

#include <map>

namespace gr::stbc::ofdm::trial {
namespace {

constexpr std::array ldpc_rates = { fec_rate::ldpc_half,
                                    fec_rate::ldpc_two_thirds,
                                    fec_rate::ldpc_three_quarters,
                                    fec_rate::ldpc_five_sixths };

//! LLRs for so many coded bits, with this mean size in nats and the noise that suits it.
std::vector<soft_bit> heard_bits(const bytes& coded, float mean, std::mt19937& random)
{
    std::normal_distribution<float> noise(0, std::sqrt(2 * mean));
    std::vector<soft_bit> llrs;
    for (const std::uint8_t bit : coded) {
        const float llr = (bit != 0 ? mean : -mean) + noise(random);
        llrs.push_back(std::lround(ldpc_steps_per_nat * std::clamp(llr, -8.0F, 8.0F)));
    }
    return llrs;
}

TEST(ldpc_codec, satisfies_every_parity_check_at_every_lifting_size)
{
    std::mt19937 random(1);
    std::map<unsigned, ldpc_shape> by_lifting;
    for (std::size_t bits = 1; bits <= 8448; bits++)
        for (const double rate : { 0.5, 0.75 })
            by_lifting[ldpc_shape(bits, rate).lifting] = ldpc_shape(bits, rate);
    EXPECT_EQ(by_lifting.size(), 51);

    for (auto [z, shape] : by_lifting) {
        for (const unsigned graph : { 1, 2 }) {
            shape.base_graph = graph;
            bytes data(shape.data_columns() * z);
            std::generate(data.begin(), data.end(), [&] { return random() % 2; });
            bytes word = data;
            word.resize(data.size() + shape.rows() * z);
            const std::vector<ldpc_row> rows = ldpc_rows(shape);
            add_ldpc_parity(shape, rows, word.data());
            ASSERT_TRUE(std::equal(data.begin(), data.end(), word.begin()));
            for (const ldpc_row& row : rows) {
                for (unsigned check = 0; check < z; check++) {
                    unsigned sum = 0;
                    for (const auto [column, shift] : row)
                        sum ^= word.at(column * z + (check + shift) % z);
                    ASSERT_EQ(sum, 0) << graph << " " << z;
                }
            }
        }
    }
}

// Every size up to two blocks, and then a sample.
TEST(ldpc_codec, returns_any_size_from_the_fewest_coded_bits)
{
    std::mt19937 random(2);
    ldpc_codec codec;
    for (std::size_t size = 1; size <= 8004; size += size < 1100 ? 1 : 863) {
        const fec_rate fec = size < 100 ? ldpc_rates.back() : ldpc_rates[size % 4];
        const bytes message = random_bytes(size, random);
        bytes coded(scheme_of(fec).coded_bits(size)), decoded(size);
        codec.encode(fec, message, coded);
        std::vector<soft_bit> llrs(coded.size());
        for (std::size_t i = 0; i < llrs.size(); i++)
            llrs[i] = coded[i] != 0 ? 48 : -48;
        codec.begin_frame(fec, size);
        codec.decode(llrs, decoded);
        ASSERT_EQ(decoded, message) << size;
    }
}

// The weak inputs are not enough alone, but they are with the messages that were kept.
TEST(ldpc_codec, keeps_its_messages_until_the_next_frame)
{
    std::mt19937 random(3);
    const bytes message = random_bytes(2000, random);
    bytes coded(2 * 8 * message.size()), decoded(message.size());
    for (const auto& variant : ldpc_kernels()) {
        ldpc_codec codec(variant.name);
        codec.encode(fec_rate::ldpc_half, message, coded);
        const auto clear = heard_bits(coded, 4, random),
                   weak = heard_bits(coded, 2.15, random);
        codec.begin_frame(fec_rate::ldpc_half, message.size());
        codec.decode(clear, decoded);
        codec.decode(weak, decoded);
        EXPECT_TRUE(decoded == message) << variant.name;
        codec.begin_frame(fec_rate::ldpc_half, message.size());
        codec.decode(weak, decoded);
        EXPECT_FALSE(decoded == message) << variant.name;
    }
}

} // namespace
} // namespace gr::stbc::ofdm::trial
