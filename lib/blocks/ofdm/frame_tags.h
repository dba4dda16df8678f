// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/common/tag_numbers.h"
#include "link/frame/frame_header.h"

#include <gnuradio/stbc/code.h>
#include <gnuradio/tags.h>

#include <optional>

// The dictionary that describes a frame: a tag between stages, and a PDU's metadata.
namespace gr::stbc::ofdm {

struct frame_measurements;
struct sighted_frame;

const pmt::pmt_t& frame_key();

//! Calls visit(key, value) for each entry. False if it is no well-formed dictionary.
template <class Visit>
bool for_each_entry(pmt::pmt_t dict, Visit visit)
{
    for (; pmt::is_pair(dict); dict = pmt::cdr(dict)) {
        const pmt::pmt_t entry = pmt::car(dict);
        if (!pmt::is_pair(entry))
            return false;
        visit(pmt::car(entry), pmt::cdr(entry));
    }
    return pmt::is_null(dict);
}

pmt::pmt_t describe_header(const frame_header& header, const code& code);

//! A ratio of powers in dB, and -100 for none.
double share_in_db(double share);

//! What synchronisation and the header tell.
//! \param rx_time null when the source gave none
pmt::pmt_t describe_sighting(const sighted_frame& frame,
                             const pmt::pmt_t& rx_time,
                             double samp_rate,
                             unsigned fft_len,
                             unsigned num_rx);

//! Adds what the demodulator measured, in the scale of the samples as they arrived.
pmt::pmt_t add_measurements(const pmt::pmt_t& dict,
                            const frame_measurements& measured,
                            unsigned fft_len);

pmt::pmt_t add_passes(const pmt::pmt_t& dict, unsigned passes);

struct frame_tag {
    frame_header header;
    pmt::pmt_t dict;
};

//! Nothing unless there is a frame tag with every field of a header, each in range.
std::optional<frame_tag> find_frame_tag(const std::vector<gr::tag_t>& tags);

} // namespace gr::stbc::ofdm
