// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/code.h>

#include <map>

namespace gr::stbc::ofdm {

//! The lowest rate of a code on the link. It bounds a frame's length, and so memory.
inline constexpr unsigned max_slots_per_symbol = 16;

//! Returns its argument.
//! \throws std::invalid_argument if it is null, or its antennas or rate do not suit
STBC_API const code::sptr& checked_link_code(const code::sptr& code);

//! How a header names a code: 16 bits that depend on its weights alone.
STBC_API unsigned code_id(const code& code);

//! The codes that a receiver knows, by their ids.
class STBC_API code_table
{
public:
    /*!
     * \brief The user's codes, and every built-in one for up to \p max_tx antennas.
     *
     * \throws std::invalid_argument for a code that the link cannot carry, one with more
     *         antennas than that, or two different ones with the same id
     */
    code_table(unsigned max_tx, const std::vector<code::sptr>& user_codes);

    //! Null for an unknown id.
    code::sptr find(unsigned id) const;

    //! By name, each of the user's codes that has the id of a built-in one, and that one.
    std::map<std::string, std::string> hidden;

private:
    std::map<unsigned, code::sptr> d_codes;
};

} // namespace gr::stbc::ofdm
