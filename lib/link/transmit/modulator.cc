// SPDX-License-Identifier: GPL-3.0-or-later
#include "modulator.h"
#include "core/common/checks.h"

#include <algorithm>

namespace gr::stbc::ofdm {

modulator::modulator(unsigned num_tx,
                     unsigned fft_len,
                     unsigned cp_len,
                     unsigned padding,
                     unsigned rolloff)
    : d_layout(num_tx, fft_len, cp_len), d_padding(padding),
      d_scale(1 / std::sqrt(static_cast<float>(d_layout.carriers))),
      d_fft(static_cast<int>(fft_len)),
      d_header_bits(d_layout.header_format().grid.size()), d_preamble(num_tx),
      d_bins(num_tx)
{
    in_range("padding", padding, 0, max_padding);
    in_range("rolloff", rolloff, 0, cp_len);
    for (unsigned i = 1; i < rolloff; i++)
        d_flank.push_back(static_cast<float>(1 - std::cos(two_pi / 2 * i / rolloff)) / 2);
    for (const unsigned carrier : d_layout.data_carriers)
        d_data_bins.push_back(d_layout.bin(carrier));
    d_bins.resize(fft_len);
    make_preamble();
}

void modulator::make_preamble()
{
    // Every fourth carrier makes it periodic. None lies within 8 of the centre, so that a
    // receiver finds its DC offset alone there, whatever the carrier offset.
    std::vector<int> tones;
    for (unsigned carrier = 0; carrier < d_layout.carriers; carrier++)
        if (const int k = d_layout.frequency(carrier); k % 4 == 0 && std::abs(k) >= 8)
            tones.push_back(k);

    const auto count = static_cast<double>(tones.size());
    d_preamble.resize(d_layout.preamble_len());
    for (unsigned j = 0; j < tones.size(); j++) {
        sample* out = d_preamble[j % d_preamble.count()];
        for (unsigned n = 0; n < d_preamble.length(); n++) {
            // Quadratic phases keep the peaks low.
            const double turns =
                0.5 * j * j / count + 1.0 * tones[j] * n / d_layout.fft_len;
            out[n] += sample(std::polar(1 / std::sqrt(count), two_pi * turns));
        }
    }
}

void modulator::put_on_port(std::size_t symbol, unsigned carrier, sample value)
{
    const unsigned antenna = d_layout.antenna(symbol, carrier, d_bins.count());
    d_bins[antenna][d_layout.bin(carrier)] = d_scale * value;
}

void modulator::put_known(std::size_t symbol, const std::vector<unsigned>& carriers)
{
    const sample* known = d_layout.known_cells(symbol);
    for (const unsigned carrier : carriers)
        put_on_port(symbol, carrier, known[carrier]);
}

void modulator::write_symbol(std::size_t symbol, antenna_streams& burst)
{
    put_known(symbol, d_layout.pilot_carriers);

    const unsigned size = d_layout.fft_len;
    const unsigned prefix = d_layout.cp_len;
    for (unsigned antenna = 0; antenna < d_bins.count(); antenna++) {
        std::copy_n(d_bins[antenna], size, d_fft.get_inbuf());
        std::fill_n(d_bins[antenna], size, sample());
        d_fft.execute();
        sample* out = burst[antenna] + d_layout.symbol_start(symbol);
        std::copy_n(d_fft.get_outbuf() + size - prefix, prefix, out);
        std::copy_n(d_fft.get_outbuf(), size, out + prefix);
    }
}

void modulator::cross_fade(sample* frame, std::size_t frame_len) const
{
    // The preamble and each symbol would go on with the samples of one FFT length before.
    const std::size_t step = d_layout.fft_len + d_layout.cp_len;
    for (std::size_t start = d_layout.preamble_len(); start <= frame_len; start += step) {
        const sample* const suffix = frame + start - d_layout.fft_len;
        for (std::size_t i = 0; i < d_flank.size(); i++)
            frame[start + i] =
                d_flank[i] * frame[start + i] + (1 - d_flank[i]) * suffix[i];
    }
    for (std::size_t i = 0; i < d_flank.size(); i++)
        frame[i] *= d_flank[i];
}

void modulator::write_header(const header_bytes& bytes, antenna_streams& burst)
{
    d_header_coder.encode(d_layout.header_format(), bytes.data(), d_header_bits.data());
    const std::uint8_t* bits = d_header_bits.data();
    for (unsigned i = 0; i < d_layout.header_symbols; i++) {
        const std::size_t symbol = d_layout.ports + i;
        for (const unsigned carrier : d_layout.data_carriers) {
            put_on_port(symbol, carrier, qpsk_point(bits[0], bits[1]));
            bits += 2;
        }
        write_symbol(symbol, burst);
    }
}

void modulator::modulate(const frame_header& header,
                         const code& code,
                         const sample* const* slots,
                         antenna_streams& burst)
{
    const std::size_t frame_len = d_layout.frame_len(header, code);
    burst.resize(burst_len(header, code));
    for (unsigned antenna = 0; antenna < burst.count(); antenna++) {
        std::copy_n(d_preamble[antenna], d_preamble.length(), burst[antenna]);
        std::fill(burst[antenna] + frame_len, burst[antenna] + burst.length(), sample());
    }
    write_header(pack_header(header), burst);

    const std::size_t width = d_data_bins.size();
    const std::size_t blocks = payload_format(header, code, width).grid.blocks;
    const unsigned depth = code.num_slots();
    for (std::size_t index = 0; index < d_layout.count_segments(blocks, depth); index++) {
        const frame_segment segment = d_layout.segment(index, blocks, depth);
        for (unsigned i = 0; i < d_layout.ports; i++) {
            put_known(segment.training + i, d_layout.data_carriers);
            write_symbol(segment.training + i, burst);
        }
        for (std::size_t i = 0; i < segment.blocks * depth; i++) {
            const std::size_t first =
                (segment.first_block + i / depth) * width * depth + i % depth;
            for (unsigned antenna = 0; antenna < code.num_tx(); antenna++) {
                const sample* from = slots[antenna] + first;
                sample* bins = d_bins[antenna];
                const float scale = d_scale;
                for (std::size_t c = 0; c < width; c++)
                    bins[d_data_bins[c]] = scale * from[c * depth];
            }
            write_symbol(segment.payload + i, burst);
        }
    }
    for (unsigned antenna = 0; antenna < burst.count(); antenna++)
        cross_fade(burst[antenna], frame_len);
}

} // namespace gr::stbc::ofdm
