// SPDX-License-Identifier: GPL-3.0-or-later
#include "link_codes.h"

#include "core/common/checks.h"
#include "frame_header.h"
#include "samples.h"

#include <boost/crc.hpp>

#include <algorithm>
#include <mutex>
#include <stdexcept>

namespace gr::stbc::ofdm {
namespace {

//! The built-in codes that exist for this many antennas, or 0 for their usual number.
const std::vector<code::sptr>& built_in_codes(unsigned num_tx)
{
    static std::mutex mutex;
    static std::map<unsigned, std::vector<code::sptr>> made;

    const std::lock_guard lock(mutex);
    const auto [entry, is_new] = made.try_emplace(num_tx);
    if (is_new) {
        for (const auto& name : code_names()) {
            try {
                entry->second.push_back(checked_link_code(code::make(name, num_tx)));
            } catch (const std::invalid_argument&) {
                continue; // Most codes exist for one number of antennas only.
            }
        }
    }
    return entry->second;
}

bool same_weights(const code& a, const code& b)
{
    return a.num_tx() == b.num_tx() && a.num_slots() == b.num_slots() &&
           std::equal(a.weights().begin(),
                      a.weights().end(),
                      b.weights().begin(),
                      b.weights().end(),
                      [](auto x, auto y) { return std::abs(x - y) < 0.02; });
}

} // namespace

const code::sptr& checked_link_code(const code::sptr& code)
{
    if (not_null(code, "code")->num_tx() > frame_header::max_tx)
        throw std::invalid_argument("the code has " + std::to_string(code->num_tx()) +
                                    " antennas; the link takes up to " +
                                    std::to_string(frame_header::max_tx));
    if (code->num_slots() > max_slots_per_symbol * code->num_symbols())
        throw std::invalid_argument(
            "the code has rate " + std::to_string(code->num_symbols()) + "/" +
            std::to_string(code->num_slots()) + "; the link takes rates down to 1/" +
            std::to_string(max_slots_per_symbol));
    return code;
}

unsigned code_id(const code& code)
{
    // Coarse, so that a copy saved with fewer digits has the same id, and transcendental,
    // so that the usual algebraic weights do not fall on an edge of the rounding.
    constexpr double scale = 16 * two_pi;

    boost::crc_ccitt_type crc;
    const auto add = [&](long value) {
        crc.process_byte(static_cast<std::uint16_t>(value) >> 8);
        crc.process_byte(static_cast<std::uint8_t>(value));
    };
    add(code.num_symbols());
    add(code.num_slots());
    add(code.num_tx());
    for (const auto weight : code.weights()) {
        add(std::lround(scale * weight.real()));
        add(std::lround(scale * weight.imag()));
    }
    return crc.checksum();
}

code_table::code_table(unsigned max_tx, const std::vector<code::sptr>& user_codes)
{
    for (const auto& code : user_codes) {
        if (checked_link_code(code)->num_tx() > max_tx)
            throw std::invalid_argument("the code '" + code->name() + "' has " +
                                        std::to_string(code->num_tx()) +
                                        " antennas; give the receiver that num_tx");
        const auto& kept = d_codes.emplace(code_id(*code), code).first->second;
        if (!same_weights(*kept, *code))
            throw std::invalid_argument(
                "the codes '" + kept->name() + "' and '" + code->name() +
                "' have the same id; negate one weight of either to tell them apart");
    }
    // Each code at its usual size comes first, so that siso is not taken for vblast.
    for (unsigned num_tx = 0; num_tx <= max_tx; num_tx++)
        for (const auto& code : built_in_codes(num_tx))
            if (code->num_tx() <= max_tx &&
                !same_weights(*d_codes.emplace(code_id(*code), code).first->second,
                              *code))
                hidden.emplace(find(code_id(*code))->name(), code->name());
}

code::sptr code_table::find(unsigned id) const
{
    const auto entry = d_codes.find(id);
    return entry == d_codes.end() ? nullptr : entry->second;
}

} // namespace gr::stbc::ofdm
