// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/simd/rows.h"

#include <gnuradio/stbc/code.h>

#include <memory>
#include <string>
#include <vector>

namespace gr::stbc {

//! Blocks of codewords, one to a lane. A lane has the same channel in every block.
struct pic_job {
    unsigned lanes = 0; //!< a multiple of 16
    std::size_t blocks = 0;
    const complex_row* channel = nullptr; //!< [tx][rx]
    const complex_row* samples = nullptr; //!< [block][slot][rx]
    const float* precision = nullptr;     //!< [block]: 1 / the variance of the noise
    const real_row* priors = nullptr;     //!< [block][bit], or null for none
    real_row* llrs = nullptr;             //!< [block][bit], extrinsic
    //! [block][symbol]: the unbiased estimate of each symbol; null if not wanted.
    complex_row* equalised = nullptr;
    //! Two rows for each real symbol of each block, which get the symbols' Gaussian
    //! likelihoods in an order of the kernel's own; null if not wanted.
    real_row* likelihoods = nullptr;
    //! If above 0, it takes a step of this size, up to 1, of expectation propagation
    //! (Cespedes et al., 2014) from the likelihoods that the last call left, which brings
    //! the result nearer to ML. It needs square QAM.
    float propagation_step = 0;
    //! The priors are rounded, so an error of 0.03 in each is no loss.
    bool coarse_priors = false;
    //! A lane's blocks share one S, from the mean of their variances, as in the
    //! time-invariant turbo equaliser (Tuechler, Singer and Koetter, 2002).
    bool share_inverse = false;
};

//! Means over the symbols of some codewords.
struct soft_symbol_powers {
    float known = 0;   //!< of the squared size of a symbol's mean
    float unknown = 0; //!< of its variance
};

/*!
 * \brief Soft-input MMSE detection with parallel interference cancellation (MMSE-PIC:
 * Studer, Fateh and Seethaler, 2011), for any code and constellation.
 *
 * The priors give each real symbol a mean m and a variance v. With the log-likelihood
 * z.x - x.G.x / 2 and S = (G + diag(1 / v))^-1, symbol i then sees a Gaussian of
 * precision 1 / S_ii - 1 / v_i, which is demapped by max-log with the priors of its other
 * bits.
 *
 * Inputs must be finite, with an SNR below about 130 dB. One object serves one thread.
 */
class mmse_pic
{
public:
    //! \param instruction_set one of instruction_sets(); empty for the best
    static std::unique_ptr<mmse_pic> make(const code& code,
                                          const std::vector<std::complex<float>>& points,
                                          unsigned num_rx,
                                          const std::string& instruction_set = {});
    virtual ~mmse_pic() = default;

    virtual void detect(const pic_job& job) = 0;

    //! The bits that a codeword could carry if its symbols were Gaussian, as a mean over
    //! the lanes and to within 0.05 bits a symbol.
    virtual float
    capacity(const complex_row* channel, unsigned lanes, float precision) = 0;

    /*!
     * \brief The mean of one block's codewords, given the LLRs of their bits.
     *
     * \param priors are added to those; null for none
     * \param codewords gets [slot][tx], with \p slot_stride rows from one slot to the
     * next
     */
    virtual soft_symbol_powers soft_codewords(const real_row* llrs,
                                              const real_row* priors,
                                              unsigned lanes,
                                              complex_row* codewords,
                                              unsigned slot_stride) = 0;
};

} // namespace gr::stbc
