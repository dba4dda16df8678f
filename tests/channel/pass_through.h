// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/channel_model.h"

#include <stdexcept>

namespace gr::stbc {

//! Pushes Nt streams of one length, and pulls all that comes out.
//! \param last whether to finish() too
inline std::vector<channel_model::stream>
pass_through(channel_model& model,
             const std::vector<channel_model::stream>& antennas,
             bool last = true)
{
    using stream = channel_model::stream;
    const auto as_long_as_first = [&](const stream& each) {
        return each.size() == antennas[0].size();
    };
    if (model.finished() || antennas.size() != model.num_tx() ||
        !std::all_of(antennas.begin(), antennas.end(), as_long_as_first))
        throw std::invalid_argument("a channel that has not finished takes one stream "
                                    "for each transmit antenna, all of one length");

    std::vector<stream> output(model.num_rx());
    std::vector<const std::complex<float>*> from(model.num_tx());
    std::vector<std::complex<float>*> to(model.num_rx());
    for (std::size_t done = 0;;) {
        const std::size_t count = std::min(model.room(), antennas[0].size() - done);
        for (unsigned tx = 0; tx < model.num_tx(); tx++)
            from[tx] = antennas[tx].data() + done;
        model.push(from.data(), count);
        done += count;
        if (last && done == antennas[0].size())
            model.finish();
        if (count == 0 && model.ready() == 0)
            return output;

        const std::size_t before = output[0].size();
        for (unsigned rx = 0; rx < model.num_rx(); rx++) {
            output[rx].resize(before + model.ready());
            to[rx] = output[rx].data() + before;
        }
        model.pull(to.data(), model.ready());
    }
}

} // namespace gr::stbc
