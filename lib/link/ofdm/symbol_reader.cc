// SPDX-License-Identifier: GPL-3.0-or-later
#include "symbol_reader.h"

#include <algorithm>

namespace gr::stbc::ofdm {

symbol_reader::symbol_reader(const frame_layout& layout)
    : d_layout(layout),
      d_scale(std::sqrt(static_cast<float>(layout.carriers)) / layout.fft_len),
      d_fft(static_cast<int>(layout.fft_len)), d_cells(layout.carriers)
{
}

void symbol_reader::read(
    const sample* frame, std::size_t length, std::size_t symbol, int shift, sample* cells)
{
    const std::size_t size = d_layout.fft_len;
    const auto wanted =
        static_cast<std::ptrdiff_t>(d_layout.symbol_start(symbol) + d_layout.cp_len);
    const std::size_t start = std::clamp<std::ptrdiff_t>(wanted + shift, 0, length);
    const std::size_t present = std::min(size, length - start);
    std::copy_n(frame + start, present, d_fft.get_inbuf());
    if (present < size)
        std::copy_n(frame + length - size, size - present, d_fft.get_inbuf() + present);
    d_fft.execute();

    const sample* bins = d_fft.get_outbuf();
    const std::size_t half = d_layout.carriers / 2;
    const auto scaled = [scale = d_scale](sample bin) { return scale * bin; };
    std::transform(bins + size - half, bins + size, cells, scaled);
    std::transform(bins + 1, bins + 1 + half, cells + half, scaled);
}

void symbol_reader::read_training(const sample* frame,
                                  std::size_t length,
                                  std::size_t first_symbol,
                                  int shift,
                                  double spin,
                                  sample* channel)
{
    const unsigned carriers = d_layout.carriers;
    for (unsigned i = 0; i < d_layout.ports; i++) {
        const std::size_t symbol = first_symbol + i;
        read(frame, length, symbol, shift, d_cells.data());
        const sample turn = phasor(spin * (i - 0.5 * (d_layout.ports - 1)));
        for (unsigned c = 0; c < carriers; c++) {
            const sample sent = times(d_layout.known_cell(symbol, c), turn);
            channel[d_layout.port(symbol, c) * carriers + c] =
                times(d_cells[c], std::conj(sent));
        }
    }
}

} // namespace gr::stbc::ofdm
