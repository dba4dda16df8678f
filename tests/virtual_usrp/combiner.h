// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air.h"

#include <list>
#include <map>

namespace virtual_usrp {

//! Puts what the radios of a bench send on the air together, as one array of antennas.
class combiner
{
public:
    explicit combiner(const air& medium) : sender(medium) {}

    //! \throws uhd::runtime_error for another rate than the others', or too many antennas
    void join(std::size_t place, std::size_t num_antennas, double rate);
    void leave(std::size_t place);

    void add(std::size_t place, const air_packet& packet);
    //! Sends all that lies before this time, which may be infinite.
    void send_until(long double seconds);
    //! Nobody is sending any more.
    void fall_silent();

    air_sender sender;

private:
    struct piece {
        std::size_t place;
        std::int64_t unsent; //!< the first sample that is still to go
        air_packet packet;
    };

    void send_packet(std::int64_t begin, std::int64_t limit);
    void mix(const piece& from, std::int64_t end);

    std::map<std::size_t, std::size_t> d_antennas; //!< how many there are at each place
    double d_rate = 0;
    std::list<piece> d_pieces;
    air_packet d_mixed;
    bool d_in_burst = false;
};

} // namespace virtual_usrp
