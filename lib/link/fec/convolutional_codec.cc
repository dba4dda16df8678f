// SPDX-License-Identifier: GPL-3.0-or-later
#include "convolutional_codec.h"

#include "link/frame/samples.h"
#include "soft_bit_kernels.h"

#include <utility>

namespace gr::stbc::ofdm {
namespace {

//! Before and after the message, the encoder gives certain zeros.
constexpr soft_bit at_rest = -127;

//! The sum modulo 2 of the newest bit and those before it that the polynomial picks.
template <unsigned Polynomial>
std::uint8_t filtered(const std::uint8_t* newest)
{
    std::uint8_t sum = 0;
    for (unsigned delay = 0; delay <= tail_bits; delay++)
        if ((Polynomial >> delay & 1) != 0)
            sum ^= *(newest - delay);
    return sum;
}

//! Calls visit(index among those sent, index among all) for so many coded bits.
template <class Visit>
void for_each_sent(fec_rate fec, std::size_t count, Visit visit)
{
    // Rate 3/4 keeps A0 B0 A1 B2 of every A0 B0 A1 B1 A2 B2.
    constexpr unsigned kept[] = { 0, 1, 2, 5 };
    const bool punctured = fec == fec_rate::three_quarters;
    std::size_t sent = 0;
    for (; punctured && sent + 4 <= count; sent += 4)
        for (std::size_t i = 0; i < 4; i++)
            visit(sent + i, sent / 4 * 6 + kept[i]);
    for (const std::size_t dropped = sent / 2; sent < count; sent++)
        visit(sent, sent + dropped);
}

} // namespace

// Rounding LLRs to quarters costs under 0.02 dB, and lets the decoder work in 8 bits.
// Inputs of up to 40 leave a path metric, which ends at 255, room for six wrong bits.
// Max-log LLRs are too sure of themselves, and 0.7 to 0.75 is the usual correction (Vogt
// and Finger, Electronics Letters, 2000).
convolutional_codec::convolutional_codec(const std::string& instruction_set)
    : fec_codec({ 4, 40, 0.75F }),
      d_kernel(simd::variant_named(bcjr_kernels(), instruction_set).function)
{
}

//! gr-fec's encoder gives the same bits, but would take half the transmitter's time.
void convolutional_codec::encode(fec_rate fec,
                                 span<const std::uint8_t> message,
                                 span<std::uint8_t> coded)
{
    d_bits.resize(half_rate_bits(message.size()));
    std::uint8_t* all = d_bits.data();
    for (std::size_t i = 0, state = 0, steps = d_bits.size() / 2; i < steps; i++) {
        state = state << 1 | (i < 8 * message.size() ? bit_of(message.data(), i) : 0);
        std::copy_n(branch_outputs[state % branch_outputs.size()].data(), 2, all + 2 * i);
    }
    for_each_sent(fec, coded.size(), [=](auto i, auto place) { coded[i] = all[place]; });
}

void convolutional_codec::begin_frame(fec_rate fec, std::size_t bytes)
{
    if (bytes == d_bytes && fec == d_fec)
        return;
    d_bytes = bytes;
    d_fec = fec;
    const bool punctured = fec == fec_rate::three_quarters;
    const std::size_t steps = 8 * bytes + tail_bits;
    // Paths merge within seven constraint lengths, and twice that when punctured.
    d_shape.run_in = punctured ? 96 : 48;
    d_shape.length =
        std::max<std::size_t>(d_shape.run_in, 8 * divide_up(steps, 8 * widest_vector));
    d_shape.count = divide_up(steps, d_shape.length);
    d_shape.stride = widest_vector + 2;

    d_in_order.resize(2 * d_shape.length * widest_vector);
    d_inputs.assign(2 * d_shape.length * d_shape.stride, at_rest);
    d_extrinsic.resize(d_inputs.size());
    d_decisions.resize(d_shape.length / 8 * d_shape.stride);
    d_metrics.resize(std::max<std::size_t>(
        d_metrics.size(), (d_shape.length / 8 * num_states + 1) * widest_vector));
}

//! If the LLRs' signs are a codeword as they stand, that is the most likely one, and its
//! data follows from them at a small part of the decoder's cost.
bool convolutional_codec::decode_if_codeword(const soft_bit* coded, std::uint8_t* bytes)
{
    // polynomial_a * inverse_a + polynomial_b * inverse_b = 1
    constexpr unsigned inverse_a = 0b10100, inverse_b = 0b11111;
    // A noisy input shows within so few steps that they are tried first.
    constexpr std::size_t first_steps = 256;

    const std::size_t steps = 8 * d_bytes + tail_bits;
    const std::size_t padded = steps + 2 * tail_bits;
    d_bits.assign(3 * padded, 0);
    std::uint8_t* a = &d_bits[tail_bits];
    std::uint8_t* b = a + padded;
    for (const std::size_t end : { std::min(steps, first_steps), steps }) {
        for (std::size_t t = 0; t < end; t++) {
            a[t] = coded[2 * t] > 0;
            b[t] = coded[2 * t + 1] > 0;
        }
        std::uint8_t syndrome = 0;
        for (std::size_t t = 0; t < (end == steps ? steps + tail_bits : end); t++)
            syndrome |= filtered<polynomial_b>(a + t) ^ filtered<polynomial_a>(b + t);
        if (syndrome != 0)
            return false;
    }
    std::uint8_t* data = b + padded;
    for (std::size_t t = 0; t < 8 * d_bytes; t++)
        data[t] = filtered<inverse_a>(a + t) ^ filtered<inverse_b>(b + t);
    pack_bits(data, d_bytes, bytes);
    return true;
}

void convolutional_codec::run(span<const soft_bit> coded)
{
    soft_bit* all = d_in_order.data();
    soft_bit* end = std::fill_n(all, half_rate_bits(d_bytes), 0);
    std::fill(end, all + d_in_order.size(), at_rest);
    for_each_sent(
        d_fec, coded.size(), [=](auto i, auto place) { all[place] = coded[i]; });
    const std::size_t rows = 2 * d_shape.length;
    transpose_soft_bits(all, rows, widest_vector, rows, &d_inputs[1], d_shape.stride);

    d_kernel(d_shape,
             d_inputs.data(),
             d_extrinsic.data(),
             d_decisions.data(),
             d_metrics.data());
}

void convolutional_codec::decode(span<const soft_bit> coded, span<std::uint8_t> message)
{
    d_skipped = coded;
    if (d_fec == fec_rate::half && decode_if_codeword(coded.data(), message.data()))
        return;
    run(std::exchange(d_skipped, {}));
    const std::size_t per_window = d_shape.length / 8;
    for (std::size_t first = 0, window = 0; first < d_bytes;
         first += per_window, window++)
        for (std::size_t i = 0; i < std::min(per_window, d_bytes - first); i++)
            message[first + i] = d_decisions[i * d_shape.stride + window];
}

void convolutional_codec::extrinsic(span<soft_bit> coded)
{
    if (!d_skipped.empty())
        run(std::exchange(d_skipped, {}));
    soft_bit* all = d_in_order.data();
    const std::size_t rows = 2 * d_shape.length;
    transpose_soft_bits(&d_extrinsic[1], d_shape.stride, rows, widest_vector, all, rows);
    for_each_sent(
        d_fec, coded.size(), [=](auto i, auto place) { coded[i] = all[place]; });
}

} // namespace gr::stbc::ofdm
