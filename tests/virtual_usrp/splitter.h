// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air.h"

#include <deque>
#include <mutex>
#include <optional>
#include <set>

namespace virtual_usrp {

//! One receiver's place in the air.
struct inbox {
    std::int64_t position = 0; //!< the next sample that it will make
    std::deque<air_packet> packets;
};

/*!
 * \brief Gives every receiver of a bench the same packets, at the same times.
 *
 * The bench's own bursts are heard at their times. Another process has a clock of its
 * own: its bursts keep their spacing, and move later whenever they would be missed.
 */
class splitter
{
public:
    explicit splitter(const air& medium) : d_air(medium) {}

    //! For this and for every receive streamer; taken before the bench's.
    std::mutex mutex;

    //! \throws uhd::runtime_error if another process is listening
    void join(inbox& receiver);
    void leave(inbox& receiver);
    bool is_heard_by(inbox& receiver) const { return d_inboxes.count(&receiver) != 0; }
    bool has_sender() const { return d_listener->has_sender(); }

    //! The receiver's next packet, if there is one, with its start on the bench's clock.
    bool next(inbox& receiver, air_packet& packet);

private:
    const air& d_air;
    std::optional<air_listener> d_listener;
    std::set<inbox*> d_inboxes;
    pid_t d_sender = 0;
    std::int64_t d_shift = 0;
};

} // namespace virtual_usrp
