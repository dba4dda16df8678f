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
 * that stand out. Each snapshot counts by its shape alone, so no antenna's level
 * matters.
 */
class interference_monitor
{
public:
    //! \param taps the most that the notch may have
    explicit interference_monitor(unsigned taps);

    void restart(sample_index index);
    //! The history must reach this far for the next step.
    sample_index due() const { return d_position + bins; }
    //! Takes one snapshot.
    void step(const sample_history& history);

    //! Looks closely at a stretch in which interference may just have begun. If there is
    //! any, it forgets all that came before, and says true.
    bool relearn(const sample_history& history, sample_index first, sample_index end);

    const notch_filter& notch() const { return d_state.notch; }

    static constexpr unsigned bins = 64;

private:
    using spectrum = std::array<float, bins>;

    spectrum snapshot(const sample_history& history, sample_index first);
    void add(const spectrum& power);
    void design_notch(float median);

    unsigned d_taps;
    gr::fft::fft_complex_fwd d_fft;
    std::vector<float> d_window;
    std::array<std::complex<double>, bins> d_roots; //!< of unity

    sample_index d_position = 0;
    struct {
        unsigned count = 0; //!< of the snapshots in the mean
        spectrum mean{};    //!< with a sum of 1
        spectrum last{};
        //! The mean of the lesser of two snapshots in a row. Interference lasts that
        //! long, and the tones of a preamble do not.
        spectrum lasting{};
        std::array<sample, link_limits::max_rx> dc{}; //!< in the last snapshot
        notch_filter notch;
    } d_state;
};

} // namespace gr::stbc::ofdm
