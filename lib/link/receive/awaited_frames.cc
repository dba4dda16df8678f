// SPDX-License-Identifier: GPL-3.0-or-later
#include "awaited_frames.h"

#include <utility>

namespace gr::stbc::ofdm {
namespace {

//! A frame that goes on under another is that one's noise.
bool goes_on_under(const sighted_frame& earlier, const sighted_frame& later)
{
    const double ratio = later.alignment.level / earlier.alignment.level;
    return ratio * ratio / (1 + std::pow(10, later.snr_db.value_or(0) / 10)) > 0.25;
}

} // namespace

void awaited_frames::sort()
{
    std::sort(d_frames.begin(), d_frames.end(), [](const auto& a, const auto& b) {
        return a.end() < b.end();
    });
}

bool awaited_frames::join(const sighted_frame& frame)
{
    const header_bytes header = pack_header(frame.header);
    const sync_estimate& found = frame.alignment;
    for (awaited_frame& awaited : d_frames) {
        sync_estimate& known = awaited.frame.alignment;
        if ((known.strong & found.strong).any() ||
            pack_header(awaited.frame.header) != header)
            continue;
        if ((known.left_out & found.strong).none() &&
            2 * std::abs(found.start - known.start) <= d_prefix)
            return true;
        if (found.start >= known.start) {
            known.join(found, found.strong | (known.left_out & ~found.left_out));
        } else {
            const sync_estimate later = std::exchange(known, found);
            known.join(later, later.strong | (found.left_out & ~later.left_out));
        }
        sort();
        return true;
    }

    // Another frame's payload can pass for a weak copy of this one, so it is enough that
    // either sighting leaves out the other's antennas.
    const auto past = std::find_if(d_past.begin(), d_past.end(), [&](const auto& each) {
        return each.header == header;
    });
    if (past == d_past.end() || (past->strong & found.strong).any() ||
        ((found.strong & ~past->left_out).any() &&
         (past->strong & ~found.left_out).any()))
        return false;
    past->strong |= found.strong;
    return true;
}

std::vector<sighted_frame> awaited_frames::add(const awaited_frame& next)
{
    // A quarter of the sequence numbers, so that none has come round again.
    constexpr std::size_t remembered = frame_header::num_sequences / 4;
    const sync_estimate& found = next.frame.alignment;
    d_past.push_front({ pack_header(next.frame.header), found.left_out, found.strong });
    d_past.resize(std::min(d_past.size(), remembered));

    // Headers that lie about their lengths must not pile up.
    constexpr std::size_t most = 2 * link_limits::max_rx;
    std::vector<sighted_frame> cut;
    for (auto each = d_frames.end(); each != d_frames.begin();) {
        --each;
        const sync_estimate& known = each->frame.alignment;
        const bool overlaps = (known.strong & found.strong).any() &&
                              found.start + d_prefix < known.start + each->length;
        each->frame.overlapped |= overlaps;
        if (d_frames.size() < most &&
            (!overlaps || goes_on_under(each->frame, next.frame)))
            continue;
        cut.push_back(each->frame);
        each = d_frames.erase(each);
    }
    d_frames.push_back(next);
    sort();
    return cut;
}

void awaited_frames::fit_to(const std::deque<burst_mark>& bursts, unsigned tolerance)
{
    for (auto& [frame, length, missing] : d_frames) {
        const sample_index whole = length + missing, lag = frame.alignment.lag();
        for (const burst_mark& burst : bursts)
            missing = std::max(missing,
                               burst.shortfall(frame.alignment.start,
                                               whole + lag,
                                               std::min(lag, d_prefix / 2),
                                               tolerance));
        length = whole - missing;
    }
    sort();
}

void awaited_frames::clear()
{
    d_frames.clear();
    d_past.clear();
}

} // namespace gr::stbc::ofdm
