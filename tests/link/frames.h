// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/receive/payload_receiver.h"
#include "link/transmit/modulator.h"

#include <algorithm>
#include <random>

// The link's plain classes joined up, for the tests and the fuzzer.
namespace gr::stbc::ofdm::trial {

using bytes = std::vector<std::uint8_t>;
using streams = std::vector<std::vector<sample>>;

inline bytes random_bytes(std::size_t size, std::mt19937& random)
{
    bytes packet(size);
    std::generate(packet.begin(), packet.end(), std::ref(random));
    return packet;
}

inline sample gaussian(std::mt19937& random, float variance)
{
    std::normal_distribution<float> part(0, std::sqrt(variance / 2));
    return { part(random), part(random) };
}

class frame_sender
{
public:
    frame_sender(unsigned num_tx, unsigned fft_len, unsigned cp_len)
        : d_modulator(num_tx, fft_len, cp_len), d_coder(fft_len), d_symbols(1),
          d_slots(num_tx), d_burst(num_tx)
    {
    }

    const frame_layout& layout() const { return d_modulator.layout(); }
    const antenna_streams& burst() const { return d_burst; }

    //! Fills burst(), and gives the header that it carries.
    frame_header
    send(const bytes& packet, const code& code, unsigned qam_order, fec_rate fec)
    {
        const frame_header header{ d_burst.count(),
                                   code_id(code),
                                   qam_order,
                                   fec,
                                   static_cast<unsigned>(packet.size()),
                                   0 };
        d_coder.encode(header, code, packet.data(), d_symbols);
        const std::size_t codewords = d_symbols.length() / code.num_symbols();
        d_slots.resize(codewords * code.num_slots());
        code.encode_streams(d_symbols[0], codewords, d_slots.pointers());
        d_modulator.modulate(header, code, d_slots.pointers(), d_burst);
        return header;
    }

    void replace_header(const header_bytes& header)
    {
        d_modulator.write_header(header, d_burst);
    }

    //! Adds the burst to what some antennas hear, through a flat channel of full rank.
    void append_to(streams& heard) const
    {
        for (unsigned rx = 0; rx < heard.size(); rx++) {
            const std::size_t first = heard[rx].size();
            heard[rx].resize(first + d_burst.length());
            for (unsigned tx = 0; tx < d_burst.count(); tx++) {
                const sample gain = phasor(0.9 * (tx + 1) * (tx + 1) * (rx + 1));
                for (std::size_t i = 0; i < d_burst.length(); i++)
                    heard[rx][first + i] += times(gain, d_burst[tx][i]);
            }
        }
    }

private:
    modulator d_modulator;
    packet_coder d_coder;
    antenna_streams d_symbols;
    antenna_streams d_slots;
    antenna_streams d_burst;
};

class frame_listener
{
public:
    frame_listener(const frame_layout& layout,
                   unsigned num_rx,
                   const std::vector<code::sptr>& codes = {})
        : d_finder(
              layout,
              num_rx,
              codes,
              [this](const sighted_frame&, frame_loss, const std::string&) { d_lost++; }),
          d_receiver(layout, num_rx)
    {
    }

    //! The packets of a whole stream, which it takes in chunks of next_size() samples.
    template <class NextSize>
    std::vector<bytes> listen(const streams& heard, NextSize next_size)
    {
        std::vector<bytes> packets;
        std::vector<const sample*> antennas(heard.size());
        d_lost = 0;
        for (std::size_t first = 0; first < heard[0].size();) {
            const auto count =
                std::min<std::size_t>(next_size(), heard[0].size() - first);
            for (unsigned rx = 0; rx < heard.size(); rx++)
                antennas[rx] = &heard[rx][first];
            d_finder.push(antennas.data(), count);
            first += count;
            collect(packets);
        }
        d_finder.pad_last_frame();
        collect(packets);
        d_finder.restart(0, "the end");
        return packets;
    }

    //! Frames of the last stream that were seen and not delivered.
    unsigned lost() const { return d_lost; }

    receiver_settings settings{ 4, 256, 64, true };

private:
    void collect(std::vector<bytes>& packets)
    {
        while (const found_frame* frame = d_finder.next()) {
            d_receiver.receive(*frame, settings, d_result);
            if (!d_result.packet.empty())
                packets.push_back(d_result.packet);
            else
                d_lost++;
        }
    }

    unsigned d_lost = 0;
    frame_finder d_finder;
    payload_receiver d_receiver;
    received_payload d_result;
};

} // namespace gr::stbc::ofdm::trial
