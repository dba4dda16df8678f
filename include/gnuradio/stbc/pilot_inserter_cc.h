// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/stbc/api.h>
#include <gnuradio/stbc/tags.h>

namespace gr::stbc {

/*!
 * \brief Puts pilots before every data_len samples of Nt streams, for a flat channel.
 *
 * The antennas' pilots are orthogonal, with a total power of 1. A tagged packet starts
 * with pilots: the tags on its first sample move to the first pilot, and its length grows
 * by the pilots in it. Other tags on input 0 stay with their sample, on every output.
 */
class STBC_API pilot_inserter_cc : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<pilot_inserter_cc>;

    /*!
     * \param data_len samples between pilots: a multiple of the code's slots
     * \param pilot_len samples of pilots: more than num_tx, at most 1024
     * \param length_tag the key of the length tag; empty for none
     * \throws std::invalid_argument for a size out of range
     */
    static sptr make(unsigned num_tx = 4,
                     unsigned data_len = 240,
                     unsigned pilot_len = 16,
                     const std::string& length_tag = tags::packet_len);

    //! Length tags that were unusable, or that cut the packet before them short.
    virtual std::uint64_t bad_tags() const = 0;
};

} // namespace gr::stbc
