// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/frame/samples.h"

#include <gnuradio/stbc/api.h>

#include <optional>

namespace gr::stbc::ofdm {

//! What both ends of a link must agree on.
struct frame_shape {
    unsigned fft_len = 0;
    unsigned cp_len = 0;
    unsigned ports = 0; //!< 4, 8 or 16

    bool operator==(const frame_shape& other) const
    {
        return fft_len == other.fft_len && cp_len == other.cp_len && ports == other.ports;
    }
};

/*!
 * \brief The shape of a frame in these samples, which may have any values.
 *
 * The preamble's period suggests fft_len, and the repetition of the prefixes cp_len (van
 * de Beek et al.). A shape counts only if a header then passes its CRC with it.
 */
STBC_API std::optional<frame_shape> find_frame_shape(const antenna_streams& samples);

/*!
 * \brief Looks for the shape of the frames in a stream in which a receiver finds none.
 *
 * It searches the stream's start, and then only the loudest stretch of each round. The
 * rounds grow to two million samples. How the stream is cut into calls changes nothing.
 */
class STBC_API shape_watch
{
public:
    explicit shape_watch(unsigned num_rx) : d_latest(num_rx), d_loudest(num_rx) {}

    void push(const sample* const* antennas, std::size_t count);
    //! At the end of the input: searches what is in hand.
    void finish();
    //! The receiver has read a header, so the watch forgets all and sleeps for a while.
    void rest();

    //! The last that was found.
    const std::optional<frame_shape>& shape() const { return d_shape; }

private:
    static constexpr std::size_t first_search = 1 << 12;

    void end_stretch();
    void search(const antenna_streams& samples);

    antenna_streams d_latest;
    antenna_streams d_loudest; //!< of this round
    float d_most_energy = 0;
    std::size_t d_due = first_search; //!< the length at which d_latest is next looked at
    unsigned d_round = 1;             //!< its length in stretches
    unsigned d_stretches = 0;         //!< of it so far
    std::size_t d_asleep = 0;         //!< samples still to pass over
    std::optional<frame_shape> d_shape;
};

} // namespace gr::stbc::ofdm
