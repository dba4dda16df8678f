// SPDX-License-Identifier: GPL-3.0-or-later
//
// An antenna that is left out would still count in every mean over the antennas. So the
// others go to a receiver of their own, and get just what they would get alone.
#include "payload_receiver.h"

namespace gr::stbc::ofdm {
namespace {

//! Takes [...][antenna in use] to [...][rx], with zeros for those that are left out.
template <class Value>
void spread(std::vector<Value>& values, antenna_set left_out, unsigned num_rx)
{
    std::vector<Value> all(values.size() / (num_rx - left_out.count()) * num_rx);
    for (std::size_t i = 0, next = 0; i < all.size(); i++)
        all[i] = left_out[i % num_rx] ? Value() : values[next++];
    values = std::move(all);
}

} // namespace

void payload_receiver::receive_from_some(const found_frame& frame,
                                         const receiver_settings& settings,
                                         received_payload& result)
{
    const antenna_set left_out = frame.alignment.left_out;
    const unsigned num_rx = frame.samples.count();
    std::vector<const sample*> used;
    for (unsigned rx = 0; rx < num_rx; rx++)
        if (!left_out[rx])
            used.push_back(frame.samples[rx]);
    found_frame some(used.size());
    some.header = frame.header;
    some.payload_code = frame.payload_code;
    some.samples.append(used.data(), frame.samples.length());

    auto& receiver = d_fewer[used.size()];
    if (!receiver)
        receiver = std::make_unique<payload_receiver>(d_demodulator.estimator().layout(),
                                                      used.size());
    receiver->receive(some, settings, result);

    frame_measurements& measured = result.measurements;
    measured.snr_db += frame.alignment.used_db(num_rx);
    for (auto* values :
         { &measured.channel_power, &measured.rx_snr, &measured.rx_offset })
        spread(*values, left_out, num_rx);
    spread(result.response, left_out, num_rx);
}

} // namespace gr::stbc::ofdm
