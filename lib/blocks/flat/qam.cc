// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/stbc/qam.h>
#include <gnuradio/stbc/qam_points.h>

namespace gr::stbc {

gr::digital::constellation_sptr qam(unsigned order)
{
    return gr::digital::constellation_calcdist::make(
        qam_points(order), {}, 4, 1, gr::digital::constellation::NO_NORMALIZATION);
}

} // namespace gr::stbc
