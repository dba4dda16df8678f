// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "gain_changes.h"
#include "row_kernels.h"

// What is left of the payload's cells once the channel and the soft symbols are taken
// out.
namespace gr::stbc::ofdm {

struct step_residual {
    std::size_t first_symbol = 0;
    std::vector<symbol_fit> fits; //!< [symbol][rx]
    std::vector<real_row> power;  //!< on each carrier, summed over the cells; [band]
    float unknown = 0;            //!< the variance of the soft symbols
};

//! Finds interference on a few carriers that the trainings did not show.
class noisy_carrier_finder
{
public:
    explicit noisy_carrier_finder(unsigned bands) : d_power(bands), d_expected(bands) {}
    //! \param channel [band][tx][rx], by which the residual was found
    void add(const step_residual& step, const channel_rows& channel);
    //! Each carrier that stands out, with its noise.
    std::vector<std::pair<unsigned, float>> found() const;

private:
    std::vector<real_row> d_power;
    std::vector<real_row> d_expected; //!< from the noise and the unknown symbols
    std::size_t d_cells = 0;          //!< of one carrier
};

//! Finds the phase and the gain that the pilots missed in each symbol.
class symbol_error_finder
{
public:
    symbol_error_finder(std::size_t symbols, unsigned num_rx)
        : d_num_rx(num_rx), d_phases(symbols), d_gains(symbols * num_rx)
    {
    }
    void add(const step_residual& step);
    std::vector<symbol_correction> found() const;

private:
    struct estimate {
        float error = 0;
        float precision = 0; //!< 1 / its variance; 0 where it was not measured
    };
    static float true_variance(const std::vector<estimate>& estimates);

    unsigned d_num_rx;
    // The antennas share one oscillator, but each may have an AGC of its own.
    std::vector<estimate> d_phases; //!< [symbol]
    std::vector<estimate> d_gains;  //!< [symbol][rx]
};

} // namespace gr::stbc::ofdm
