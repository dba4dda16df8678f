// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_layout.h"

#include "core/common/checks.h"
#include "link_codes.h"

#include <algorithm>
#include <stdexcept>

namespace gr::stbc::ofdm {
unsigned count_data_carriers(unsigned fft_len)
{
    const auto& allowed = link_limits::fft_lens;
    if (std::find(allowed.begin(), allowed.end(), fft_len) == allowed.end())
        throw std::invalid_argument("fft_len is " + std::to_string(fft_len) +
                                    "; it must be 64, 128, 256, 512 or 1024");
    return fft_len / 64 * band_data;
}

bit_format
payload_format(const frame_header& header, const code& code, unsigned data_carriers)
{
    bit_format format;
    format.bytes = header.length + sizeof(std::uint32_t);
    format.fec = header.fec;
    format.scrambler_start = 16 * header.sequence;
    bit_grid& grid = format.grid;
    grid.carriers = data_carriers;
    grid.bits_per_codeword = code.num_symbols() * bits_per_qam_symbol(header.qam_order);
    const fec_scheme& scheme = scheme_of(header.fec);
    grid.blocks = divide_up(scheme.coded_bits(format.bytes),
                            grid.carriers * grid.bits_per_codeword);
    if (scheme.family == fec_family::ldpc)
        grid.planes = bits_per_qam_symbol(header.qam_order) / 2;
    return format;
}

frame_layout::frame_layout(unsigned num_tx, unsigned fft_len, unsigned cp_len)
    : fft_len(fft_len), cp_len(cp_len), ports(count_ports(num_tx)),
      carriers(fft_len / 64 * band_carriers),
      // 144 QPSK cells hold the header's 156 coded bits almost twice.
      header_symbols(divide_up(144, count_data_carriers(fft_len)))
{
    in_range("num_tx", num_tx, 1, frame_header::max_tx);
    if (cp_len < link_limits::min_cp_len || cp_len > fft_len / 4)
        throw std::invalid_argument("cp_len is " + std::to_string(cp_len) +
                                    "; it must be from 8 to fft_len / 4, which is " +
                                    std::to_string(fft_len / 4));
    for (unsigned i = 0; i < carriers; i++)
        (i % pilot_spacing == pilot_spacing / 2 ? pilot_carriers : data_carriers)
            .push_back(i);
}

bit_format frame_layout::header_format() const
{
    const bit_grid grid{ header_symbols, static_cast<unsigned>(data_carriers.size()), 2 };
    return { sizeof(header_bytes), fec_rate::half, grid, 0 };
}

std::size_t frame_layout::count_segments(std::size_t blocks, unsigned slots) const
{
    return divide_up(blocks, max_segment_symbols / slots);
}

frame_segment
frame_layout::segment(std::size_t index, std::size_t blocks, unsigned slots) const
{
    const std::size_t most = max_segment_symbols / slots;
    const std::size_t payload = header_symbols + ports + index * (ports + most * slots);
    return { index == 0 ? 0 : payload - ports,
             payload,
             index * most,
             std::min(most, blocks - index * most) };
}

std::size_t frame_layout::frame_len(const frame_header& header, const code& code) const
{
    const std::size_t blocks =
        payload_format(header, code, data_carriers.size()).grid.blocks;
    return symbol_start(count_segments(blocks, code.num_slots()) * ports +
                        header_symbols + blocks * code.num_slots());
}

std::size_t frame_layout::max_frame_len() const
{
    const std::size_t bits =
        half_rate_bits(frame_header::max_length + sizeof(std::uint32_t));
    const std::size_t payload =
        divide_up(bits, 2 * data_carriers.size()) * max_slots_per_symbol +
        code::max_slots;
    // Every segment but the last is more than half full.
    const std::size_t segments = divide_up(payload, max_segment_symbols / 2);
    return symbol_start(segments * ports + header_symbols + payload);
}

} // namespace gr::stbc::ofdm
