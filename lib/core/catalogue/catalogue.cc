// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes.h"
#include "core/code/weight_matrices.h"
#include "core/common/checks.h"

#include <gnuradio/stbc/code.h>

#include <boost/algorithm/string/case_conv.hpp>
#include <boost/algorithm/string/join.hpp>

#include <locale>
#include <sstream>
#include <stdexcept>

namespace gr::stbc::catalogue {
namespace {

constexpr double least_stretch = 1e-2;
constexpr double greatest_stretch = 1e2;

struct settings {
    unsigned num_tx;
    double stretch = 0; //!< 0 in the usual settings of a code that has none
    double phase = 0;   //!< likewise
};

struct entry {
    std::string name;
    settings usual;
    weight_list (*build)(const settings&);
    unsigned least_tx = usual.num_tx;
    unsigned most_tx = usual.num_tx;
};

const std::vector<entry>& entries()
{
    using given = const settings&;
    // clang-format off
    static const std::vector<entry> all = {
        { "fgd_rate1", { 4, fgd_stretch },
          [](given s) { return fgd_rate1(s.num_tx, s.stretch); },
          2, code::max_tx },
        { "fgd_rate3_2", { 4, fgd_stretch, fgd_phase },
          [](given s) { return punctured(fgd_rate2(s.stretch, s.phase), 6); } },
        { "fgd_rate2", { 4, fgd_stretch, fgd_phase },
          [](given s) { return fgd_rate2(s.stretch, s.phase); } },
        { "fgd_rate1_tuned", { 4 }, [](given) { return fgd_rate1_tuned(); } },
        { "fgd_rate3_2_tuned", { 4 }, [](given) { return fgd_rate3_2_tuned(); } },
        { "fgd_rate2_tuned", { 4 }, [](given) { return fgd_rate2_tuned(); } },
        { "srinath_rajan_rate3_2", { 4, 0, srinath_rajan_phase },
          [](given s) { return punctured(srinath_rajan(s.phase), 6); } },
        { "srinath_rajan_rate2", { 4, 0, srinath_rajan_phase },
          [](given s) { return srinath_rajan(s.phase); } },
        { "ciod", { 4 },
          [](given) { return punctured(srinath_rajan(0), 4); } },
        { "ostbc_rate3_4", { 4 }, [](given) { return ostbc_rate3_4(); } },
        { "multiplexed_ostbc", { 4, 0, multiplexed_ostbc_phase },
          [](given s) { return multiplexed_ostbc(s.phase); } },
        { "qostbc", { 4 }, [](given) { return qostbc(); } },
        { "vblast", { 4 }, [](given s) { return vblast(s.num_tx); }, 1, 8 },
        { "alamouti", { 2 }, [](given) { return alamouti(); } },
        { "golden", { 2 }, [](given) { return golden(); } },
        { "siso", { 1 }, [](given) { return vblast(1); } },
    };
    // clang-format on
    return all;
}

template <typename... Parts>
std::string joined_text(const Parts&... parts)
{
    std::ostringstream text;
    text.imbue(std::locale::classic());
    (text << ... << parts);
    return text.str();
}

template <typename... Parts>
[[noreturn]] void refuse_setting(const Parts&... parts)
{
    throw std::invalid_argument(joined_text(parts...));
}

const entry& find_entry(const std::string& name)
{
    const std::string lower = boost::to_lower_copy(name, std::locale::classic());
    for (const entry& candidate : entries()) {
        if (candidate.name == lower) {
            return candidate;
        }
    }
    refuse_setting(
        "unknown code '", name, "'; the codes are ", boost::join(code_names(), ", "));
}

unsigned checked_num_tx(const entry& known, unsigned num_tx)
{
    if (num_tx == 0) {
        return known.usual.num_tx;
    }
    if (num_tx < known.least_tx || num_tx > known.most_tx) {
        const std::string allowed =
            known.least_tx == known.most_tx
                ? joined_text(known.most_tx)
                : joined_text("from ", known.least_tx, " to ", known.most_tx);
        refuse_setting("num_tx must be ", allowed, " for ", known.name, ", not ", num_tx);
    }
    return num_tx;
}

} // namespace
} // namespace gr::stbc::catalogue

namespace gr::stbc {

code::sptr code::make(const std::string& name,
                      unsigned num_tx,
                      std::optional<double> stretch,
                      std::optional<double> phase)
{
    using namespace catalogue;
    const entry& known = find_entry(name);
    settings chosen = known.usual;
    chosen.num_tx = checked_num_tx(known, num_tx);

    // A changed code gets a name of its own, so that it never passes for the usual one.
    std::string full_name = known.name;
    if (stretch) {
        if (known.usual.stretch == 0 || chosen.num_tx == 2) {
            refuse_setting(
                known.name, " for ", chosen.num_tx, " antennas has no stretch to set");
        }
        in_range("stretch", *stretch, least_stretch, greatest_stretch);
        if (stretch != chosen.stretch) {
            full_name += joined_text(" stretch=", *stretch);
        }
        chosen.stretch = *stretch;
    }
    if (phase) {
        if (known.usual.phase == 0) {
            refuse_setting(known.name, " has no phase to set");
        }
        if (!std::isfinite(*phase)) {
            refuse_setting("phase must be a finite number of radians, not ", *phase);
        }
        if (phase != chosen.phase) {
            full_name += joined_text(" phase=", *phase);
        }
        chosen.phase = *phase;
    }
    return code_from_matrices(known.build(chosen), full_name);
}

std::vector<std::string> code_names()
{
    std::vector<std::string> names;
    for (const catalogue::entry& known : catalogue::entries()) {
        names.push_back(known.name);
    }
    return names;
}

} // namespace gr::stbc
