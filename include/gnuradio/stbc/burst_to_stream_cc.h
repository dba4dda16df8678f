// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/stbc/api.h>
#include <gnuradio/stbc/tags.h>

#include <cstdint>
#include <string>

namespace gr::stbc {

/*!
 * \brief Turns tagged bursts of total power 1 into a scaled stream without pauses, for a
 * sink that knows no bursts, such as gr-soapy's.
 *
 * It sends zeros whenever it has no whole burst, so the sink must set the pace. A burst
 * is held until all of it has come: a producer that stalls delays a burst and cannot
 * break it. A burst whose peak would pass +-1 is scaled down as a whole. Its length tag,
 * which then counts the padding too, marks where it starts; other tags are dropped.
 *
 * Samples outside any burst, and bursts that are cut short, too long or not finite, are
 * dropped and counted. The stream ends only if the input does.
 */
class STBC_API burst_to_stream_cc : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<burst_to_stream_cc>;

    static constexpr long default_tail = 1L << 21;

    /*!
     * \param num_tx inputs and outputs, from 1 to 16
     * \param backoff_db how far the mean power of an output is under full scale
     * \param padding zeros before and after each burst, at least
     * \param tail zeros after the input has ended. They push the last burst through the
     *        driver's buffers, whose contents are lost when the sink closes.
     * \throws std::invalid_argument naming the value and what is allowed
     */
    static sptr make(unsigned num_tx,
                     double backoff_db = 12,
                     long padding = 128,
                     long tail = default_tail,
                     const std::string& length_tag = tags::packet_len);

    virtual std::uint64_t bursts() const = 0;
    virtual std::uint64_t scaled_down() const = 0;
    virtual std::uint64_t dropped() const = 0;
    virtual std::uint64_t untagged_samples() const = 0;
};

} // namespace gr::stbc
