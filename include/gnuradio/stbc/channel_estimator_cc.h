// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/stbc/api.h>
#include <gnuradio/stbc/tags.h>

namespace gr::stbc {

/*!
 * \brief Takes pilot_inserter_cc's pilots out of Nr streams, and tags what they show.
 *
 * The first sample after each run of pilots gets tags::csi and tags::noise_var on output
 * 0, in place of any that came in. The block does not search for the pilots: the stream,
 * and each tagged packet, must start with them. Tags on input 0 go to every output, those
 * on pilots move to the next sample, and the length tag is rescaled.
 */
class STBC_API channel_estimator_cc : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<channel_estimator_cc>;

    //! All but num_rx must be the same as pilot_inserter_cc's.
    //! \throws std::invalid_argument for a size out of range
    static sptr make(unsigned num_tx = 4,
                     unsigned num_rx = 2,
                     unsigned data_len = 240,
                     unsigned pilot_len = 16,
                     const std::string& length_tag = tags::packet_len);

    //! The latest estimate, [tx][rx]; empty before the first.
    virtual std::vector<gr_complex> csi() const = 0;
    //! The latest estimate, per complex sample; 1 before the first.
    virtual float noise_var() const = 0;
    //! Length tags that were unusable, or that cut the packet before them short.
    virtual std::uint64_t bad_tags() const = 0;
};

} // namespace gr::stbc
