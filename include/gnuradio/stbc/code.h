// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/api.h>
#include <gnuradio/stbc/plan.h>

#include <complex>
#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace gr::stbc {

/*!
 * \brief A linear space-time block code: X = sum of x_k A_k over 2K real symbols.
 *
 * A codeword X has T rows (slots) and Nt columns (antennas). The weights A_k are scaled
 * so that unit-power symbols give a total transmit power of 1 per slot. A code never
 * changes, so threads and blocks can share one.
 */
class STBC_API code
{
public:
    using sptr = std::shared_ptr<code>;

    static constexpr unsigned max_tx = 64;
    static constexpr unsigned max_slots = 64;
    static constexpr unsigned max_symbols = 64;

    /*!
     * \brief A built-in code.
     *
     * \param name one of code_names(), in any letter case
     * \param num_tx transmit antennas; 0 for the code's usual number
     * \param stretch the factor k of the fgd codes; the paper's when not given
     * \param phase in radians, between the layers of a two-layer code; likewise
     * \throws std::invalid_argument for an unknown name, or a setting the code lacks
     */
    static sptr make(const std::string& name,
                     unsigned num_tx = 0,
                     std::optional<double> stretch = std::nullopt,
                     std::optional<double> phase = std::nullopt);

    //! See code_from_weights().
    code(std::vector<std::complex<double>> weights,
         unsigned num_slots,
         unsigned num_tx,
         std::string name);

    const std::string& name() const { return d_name; }
    unsigned num_tx() const { return d_num_tx; }
    unsigned num_slots() const { return d_num_slots; }
    //! K, the complex symbols in a codeword.
    unsigned num_symbols() const { return d_num_symbols; }
    //! Complex symbols per slot.
    double rate() const { return static_cast<double>(d_num_symbols) / d_num_slots; }
    //! The fewest receive antennas that tell all codewords apart.
    unsigned min_rx() const { return d_min_rx; }
    //! Shape (2K, T, Nt), row-major.
    const std::vector<std::complex<double>>& weights() const { return d_weights; }
    const detection_plan& plan() const { return d_plan; }

    //! Turns symbols of shape (count, K) into codewords of shape (count, T, Nt).
    void encode(const std::complex<float>* symbols,
                std::size_t count,
                std::complex<float>* codewords) const;

    //! The same into Nt buffers, one for each antenna, of count * T samples.
    void encode_streams(const std::complex<float>* symbols,
                        std::size_t count,
                        std::complex<float>* const* antennas) const;

private:
    std::string d_name;
    unsigned d_num_slots;
    unsigned d_num_tx;
    unsigned d_num_symbols;
    unsigned d_min_rx;
    std::vector<std::complex<double>> d_weights;
    detection_plan d_plan;
    std::shared_ptr<const class encoding> d_encoding;
};

//! The names that code::make() knows.
STBC_API std::vector<std::string> code_names();

/*!
 * \brief A code from its weights, of shape (2K, T, Nt), rescaled to unit power.
 *
 * \throws std::invalid_argument when the weights are odd in number, past a size limit,
 *         not finite or linearly dependent; the message says which
 */
STBC_API code::sptr code_from_weights(const std::vector<std::complex<double>>& weights,
                                      unsigned num_slots,
                                      unsigned num_tx,
                                      const std::string& name = "custom");

} // namespace gr::stbc
