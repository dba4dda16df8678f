// SPDX-License-Identifier: GPL-3.0-or-later
#include "bit_coder.h"

#include "convolutional_codec.h"
#include "core/simd/rows.h"
#include "ldpc_codec.h"
#include "link/frame/known_sequence.h"
#include "soft_bit_kernels.h"

namespace gr::stbc::ofdm {
namespace {

class uncoded_codec final : public fec_codec
{
public:
    //! Only the signs count, so the steps can be fine.
    uncoded_codec() : fec_codec({ 127 / llr_limit, 127, 1 }) {}

    void
    encode(fec_rate, span<const std::uint8_t> message, span<std::uint8_t> coded) override
    {
        for (std::size_t i = 0; i < coded.size(); i++)
            coded[i] = bit_of(message.data(), i);
    }
    void begin_frame(fec_rate, std::size_t bytes) override { d_signs.resize(8 * bytes); }
    void decode(span<const soft_bit> coded, span<std::uint8_t> message) override
    {
        std::uint8_t* sign = d_signs.data();
        for (const soft_bit llr : coded)
            *sign++ = llr > 0;
        pack_bits(d_signs.data(), message.size(), message.data());
    }
    void extrinsic(span<soft_bit> coded) override
    {
        std::fill(coded.begin(), coded.end(), 0);
    }

private:
    std::vector<std::uint8_t> d_signs;
};

//! Calls visit(first channel bit, first coded bit, scrambler bits, count) for stretches
//! in which neither the repetition nor the scrambler starts again.
template <class Visit>
void for_each_stretch(const bit_format& format, Visit visit)
{
    const std::size_t coded = format.coded_bits();
    for (std::size_t i = 0; i < format.grid.size();) {
        const std::size_t scrambler = (format.scrambler_start + i) % sequence_period;
        const std::size_t count = std::min(
            { format.grid.size() - i, coded - i % coded, sequence_period - scrambler });
        visit(i, i % coded, sequence_bits() + scrambler, count);
        i += count;
    }
}

//! Negates the LLRs of the bits that the scrambler inverts.
void scramble(const bit_format& format, soft_bit* llrs)
{
    for_each_stretch(format, [llrs](auto first, auto, auto scrambler, auto count) {
        negate_soft_bits({ llrs + first, count }, scrambler);
    });
}

//! The mean entropy of bits with these LLRs, in bits.
float mean_entropy(span<const soft_bit> llrs, float steps_per_nat)
{
    // A thousand bits are sample enough. These steps visit each place of the puncturing.
    const std::size_t every = 5 + 12 * (llrs.size() / 12000);
    std::array<unsigned, 256> counts{};
    for (std::size_t i = 0; i < llrs.size(); i += every)
        counts[static_cast<std::uint8_t>(llrs[i])]++;

    static const auto by_quarter_nat = [] {
        std::array<float, 64> entropies{};
        for (unsigned size = 0; size < entropies.size(); size++) {
            const double wrong = 1 / (1 + std::exp(size / 4.0F));
            entropies[size] =
                -wrong * std::log2(wrong) - (1 - wrong) * std::log2(1 - wrong);
        }
        return entropies;
    }();
    float sum = counts[0];
    for (unsigned size = 1; size < 128 && 4 * size < 64 * steps_per_nat; size++)
        sum += (counts[size] + counts[256 - size]) *
               by_quarter_nat[4 * size / steps_per_nat];
    return sum / divide_up(llrs.size(), every);
}

} // namespace

std::unique_ptr<fec_codec> make_codec(fec_family family,
                                      const std::string& instruction_set)
{
    if (family == fec_family::convolutional)
        return std::make_unique<convolutional_codec>(instruction_set);
    if (family == fec_family::ldpc)
        return std::make_unique<ldpc_codec>(instruction_set);
    return std::make_unique<uncoded_codec>();
}

fec_codec& bit_coder::codec_of(const bit_format& format)
{
    const fec_family family = scheme_of(format.fec).family;
    std::unique_ptr<fec_codec>& codec = d_codecs[family];
    if (!codec)
        codec = make_codec(family);
    return *codec;
}

void bit_coder::encode(const bit_format& format,
                       const std::uint8_t* bytes,
                       std::uint8_t* bits)
{
    fec_codec& codec = codec_of(format);
    d_coded.resize(format.coded_bits());
    codec.encode(format.fec, { bytes, format.bytes }, d_coded);
    const std::int32_t* places = codec.places(format.grid, bit_order::codewords).data();
    for_each_stretch(format, [&](auto first, auto source, auto scrambler, auto count) {
        const std::int32_t* place = places + first;
        const std::uint8_t* from = &d_coded[source];
        std::uint8_t* to = bits;
        for (std::size_t i = 0; i < count; i++)
            to[place[i]] = from[i] ^ scrambler[i];
    });
}

void bit_coder::decode(const bit_format& format,
                       const float* llrs,
                       std::uint8_t* bytes,
                       bit_order order,
                       bool resume)
{
    fec_codec& codec = codec_of(format);
    const float scale = codec.llrs.steps_per_nat;
    const int limit = static_cast<std::uint8_t>(codec.llrs.largest_input);
    const bit_grid& grid = format.grid;
    d_channel_bits.resize(order == bit_order::rows ? grid.size() / band_data * row_lanes
                                                   : grid.size());
    (order == bit_order::rows ? round_soft_rows : round_soft_bits)(
        { llrs, d_channel_bits.size() }, scale, limit, d_channel_bits.data());
    d_copies.resize(grid.size());
    codec.deinterleave(grid, order, d_channel_bits, d_copies);
    scramble(format, d_copies.data());

    const std::size_t coded = format.coded_bits();
    d_sums.assign(d_copies.begin(), d_copies.begin() + coded);
    for (std::size_t first = coded; first < grid.size(); first += coded)
        std::transform(
            &d_copies[first],
            d_copies.data() + std::min(first + coded, grid.size()),
            d_sums.data(),
            d_sums.data(),
            [limit](int copy, int sum) { return std::clamp(sum + copy, -limit, limit); });
    if (!resume)
        codec.begin_frame(format.fec, format.bytes);
    codec.decode(d_sums, { bytes, format.bytes });
}

void bit_coder::received_llrs(const bit_format& format, span<float> llrs)
{
    const float steps = codec_of(format).llrs.steps_per_nat;
    for (std::size_t i = 0; i < llrs.size(); i++)
        llrs[i] = d_sums[i] / steps;
}

bool bit_coder::copies_differ() const
{
    return !std::equal(
        d_copies.begin() + d_sums.size(), d_copies.end(), d_copies.begin());
}

float bit_coder::feed_back(const bit_format& format, float* priors)
{
    fec_codec& codec = codec_of(format);
    const bit_grid& grid = format.grid;
    const std::size_t coded = d_sums.size();
    d_feedback.resize(grid.size());
    codec.extrinsic({ d_feedback.data(), coded });
    const float steps = codec.llrs.steps_per_nat;
    const float entropy = mean_entropy({ d_feedback.data(), coded }, steps);

    // A bit that is repeated has its other copies' word too. The first copy is written
    // last.
    soft_bit* feedback = d_feedback.data();
    const soft_bit *sums = d_sums.data(), *copies = d_copies.data();
    const std::size_t size = grid.size();
    for (std::size_t copy = divide_up(size, coded); copy-- > 0;) {
        const std::size_t first = copy * coded;
        for (std::size_t i = 0, count = std::min(coded, size - std::max(first, coded));
             i < count;
             i++)
            feedback[first + i] =
                std::clamp<short>(feedback[i] + sums[i] - copies[first + i], -127, 127);
    }
    scramble(format, d_feedback.data());

    d_channel_bits.resize(grid.size() / band_data * row_lanes);
    codec.interleave(grid, d_feedback, d_channel_bits);
    expand_soft_rows(d_channel_bits, codec.llrs.feedback_scale / steps, priors);
    return entropy;
}

} // namespace gr::stbc::ofdm
