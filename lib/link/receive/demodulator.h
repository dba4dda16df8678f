// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detector_cache.h"
#include "link/estimation/frame_estimator.h"

namespace gr::stbc::ofdm {

//! Codewords that share a channel and a noise variance, in the form that a detector
//! takes.
struct payload_segment {
    explicit payload_segment(unsigned num_rx) : slots(num_rx) {}

    std::size_t first_codeword = 0;
    std::size_t codewords = 0;
    antenna_streams slots;       //!< T samples for each codeword
    std::vector<sample> channel; //!< [data carrier][tx][rx]
    float noise_var = 1;
};

//! From a whole frame to the LLRs of its payload by MMSE-PIC, or to its codewords.
class STBC_API demodulator
{
public:
    using segment_handler = std::function<void(const payload_segment&)>;

    //! \throws std::invalid_argument unless num_rx is from 1 to 8
    demodulator(const frame_layout& layout, unsigned num_rx);

    const frame_estimator& estimator() const { return d_estimator; }

    //! Estimates the channel of a frame as extract_frame() gives it. Call this first.
    void open(const antenna_streams& frame,
              const frame_header& header,
              const code::sptr& code,
              stage_set stages = {});
    detector& exact_detector() { return *d_detectors->exact; }

    //! LLRs by MMSE-PIC, in the order of rows. They are valid until the next call.
    //! \param quick the blocks of a carrier share one filter, unless the mode has
    //! expectation propagation
    span<const float> detect(bool with_priors, bool quick = false);
    //! Where the FEC decoder's feedback goes, in the same order.
    span<float> priors() { return { d_priors.at()->lanes, d_priors.size() * row_lanes }; }
    //! Estimates the channel and the noise again, from the priors and the last LLRs
    //! together.
    void refine();
    //! The bits that the payload's cells could carry at the SNR measured, times a factor.
    double capacity(float snr_factor);
    //! The first so many symbols, as a linear MMSE equaliser gives them.
    void equalise(std::size_t most, std::vector<sample>& symbols);
    //! Hands over the codewords in turn, for another detector.
    void for_each_segment(const segment_handler& handle);

private:
    template <class Visit>
    void for_each_view(Visit visit, std::size_t end_block = SIZE_MAX);
    pic_job job_for(const payload_view& view, unsigned band);
    void detect_view(const payload_view& view,
                     bool with_priors,
                     bool propagate,
                     bool quick = false);
    const step_residual& measure(const frame_step& step, bool with_priors);
    void fill_segment(const payload_view& view, std::size_t first, std::size_t end);

    unsigned d_num_rx;
    frame_estimator d_estimator;
    detector_cache d_cache;

    // Of the frame in hand.
    code::sptr d_code;
    mode_detectors* d_detectors = nullptr;
    stage_set d_stages;
    bit_grid d_grid;
    float d_propagation_step = 0;
    band_rows<real_row> d_llrs;        //!< [band][block][bit]
    band_rows<real_row> d_priors;      //!< the same
    band_rows<real_row> d_likelihoods; //!< of the last pass, as a pic_job has them
    band_rows<complex_row> d_equalised;
    payload_segment d_segment;
};

//! Returns its argument. \throws std::invalid_argument unless it is from 1 to 8
STBC_API unsigned checked_num_rx(unsigned num_rx);

} // namespace gr::stbc::ofdm
