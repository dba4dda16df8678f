// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/stbc/api.h>
#include <gnuradio/stbc/code.h>
#include <gnuradio/stbc/tags.h>

namespace gr::stbc {

/*!
 * \brief Turns every K symbols into a codeword: T samples on each of Nt outputs.
 *
 * A tagged packet starts a codeword, and is padded to whole codewords by repeating its
 * last symbol. On an untagged stream a last partial codeword is not sent. Every tag goes
 * to every output, at the same fraction of its codeword, and the length tag is rescaled.
 */
class STBC_API encoder_cc : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<encoder_cc>;

    //! \param length_tag the key of the length tag; empty for none
    static sptr make(const code::sptr& code,
                     const std::string& length_tag = tags::packet_len);

    //! Length tags that were unusable, or that cut the packet before them short.
    virtual std::uint64_t bad_tags() const = 0;
};

} // namespace gr::stbc
