// SPDX-License-Identifier: GPL-3.0-or-later
#include "splitter.h"

#include <unistd.h>

#include <algorithm>
#include <cmath>

namespace virtual_usrp {

void splitter::join(inbox& receiver)
{
    if (!d_listener)
        d_listener.emplace(d_air);
    d_inboxes.insert(&receiver);
}

void splitter::leave(inbox& receiver)
{
    receiver.packets.clear();
    d_inboxes.erase(&receiver);
    if (d_inboxes.empty())
        d_listener.reset();
}

bool splitter::next(inbox& receiver, air_packet& packet)
{
    if (!receiver.packets.empty()) {
        packet = receiver.packets.front();
        receiver.packets.pop_front();
        return true;
    }
    // A short wait for the next burst saves making noise that nobody needs.
    if (!d_listener->receive(packet, d_sender != ::getpid() ? 0.005 : 0))
        return false;

    const bool is_new = packet.sender != std::exchange(d_sender, packet.sender);
    if (packet.sender != ::getpid()) {
        std::int64_t furthest = receiver.position;
        for (const inbox* each : d_inboxes)
            furthest = std::max(furthest, each->position);
        const std::int64_t ahead = packet.start + d_shift - furthest;
        if (is_new || ahead < 0 || ahead > std::llround(packet.rate))
            d_shift -= ahead;
        packet.start += d_shift;
    }
    for (inbox* each : d_inboxes)
        if (each != &receiver)
            each->packets.push_back(packet);
    return true;
}

} // namespace virtual_usrp
