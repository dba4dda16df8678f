// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sample_kernels.h"

#include <gnuradio/fft/fft.h>

namespace gr::stbc::ofdm {

/*!
 * \brief Watches the input's spectrum for narrow-band interference, and designs its
 * notch.
 *
 * The notch is the prediction-error filter of a spectrum that is flat but for the bins
 * that stand out. Each snapshot counts by its shape alone, so the input's level does not
 * matter.
 */
class interference_monitor
{
public:
    //! \param taps the most that the notch may have
    interference_monitor(unsigned num_rx, unsigned taps);

    void restart(sample_index index);
    //! The history must reach this far for the next step.
    sample_index due() const { return d_position + bins; }
    //! Takes one snapshot.
    void step(const sample_history& history);

    const notch_filter& notch() const { return d_notch; }

    static constexpr unsigned bins = 64;

private:
    using spectrum = std::array<float, bins>;

    spectrum snapshot(const sample_history& history);
    void design_notch(float median);

    unsigned d_taps;
    gr::fft::fft_complex_fwd d_fft;
    std::vector<float> d_window;
    std::array<std::complex<double>, bins> d_roots; //!< of unity

    sample_index d_position = 0;
    unsigned d_count = 0; //!< of the snapshots in the mean
    spectrum d_mean{};    //!< with a sum of 1
    spectrum d_last{};
    //! The mean of the lesser of two snapshots in a row. Interference lasts that long,
    //! and the tones of a preamble do not.
    spectrum d_lasting{};
    std::vector<sample> d_dc; //!< of each antenna, in the last snapshot
    notch_filter d_notch;
};

} // namespace gr::stbc::ofdm
