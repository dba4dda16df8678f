// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/stbc/code.h>

#include "encoding.h"
#include "weight_matrices.h"

#include <cmath>
#include <stdexcept>

namespace gr::stbc {
namespace {

void check_code_size(std::size_t size, const char* what, unsigned limit)
{
    if (size < 1 || size > limit)
        throw std::invalid_argument("the code has " + std::to_string(size) + " " + what +
                                    "; it must have 1 to " + std::to_string(limit));
}

unsigned checked_symbol_count(std::size_t values, unsigned num_slots, unsigned num_tx)
{
    check_code_size(num_slots, "slots", code::max_slots);
    check_code_size(num_tx, "transmit antennas", code::max_tx);
    if (values % (num_slots * num_tx) != 0)
        throw std::invalid_argument(
            std::to_string(values) + " values are no whole number of weights of " +
            std::to_string(num_slots) + " x " + std::to_string(num_tx));
    const std::size_t count = values / (num_slots * num_tx);
    if (count % 2 != 0)
        throw std::invalid_argument("the code has an odd number of weights, " +
                                    std::to_string(count) +
                                    "; each complex symbol needs two");
    check_code_size(count / 2, "symbols", code::max_symbols);
    return count / 2;
}

void scale_to_unit_power(std::vector<std::complex<double>>& weights,
                         unsigned num_slots,
                         unsigned num_tx)
{
    double peak = 0;
    for (std::size_t i = 0; i < weights.size(); i++) {
        if (!std::isfinite(weights[i].real()) || !std::isfinite(weights[i].imag()))
            throw std::invalid_argument("weight " +
                                        std::to_string(i / (num_slots * num_tx)) +
                                        " (counting from 0) is not finite in slot " +
                                        std::to_string(i / num_tx % num_slots) +
                                        ", antenna " + std::to_string(i % num_tx));
        peak =
            std::max({ peak, std::abs(weights[i].real()), std::abs(weights[i].imag()) });
    }
    if (peak == 0)
        throw std::invalid_argument("the weights are linearly dependent: all are zero");

    // Dividing by the peak first keeps the squares in range. A real symbol has power 1/2.
    double energy = 0;
    for (auto& value : weights) {
        value /= peak;
        energy += std::norm(value) / 2;
    }
    for (auto& value : weights)
        value *= std::sqrt(num_slots / energy);
}

} // namespace

code::code(std::vector<std::complex<double>> weights,
           unsigned num_slots,
           unsigned num_tx,
           std::string name)
    : d_name(std::move(name)), d_num_slots(num_slots), d_num_tx(num_tx),
      d_num_symbols(checked_symbol_count(weights.size(), num_slots, num_tx)),
      d_weights(std::move(weights))
{
    scale_to_unit_power(d_weights, num_slots, num_tx);
    const auto matrices = matrices_of(*this);
    if (const auto k = first_dependent(matrices); k < matrices.size())
        throw std::invalid_argument(
            "the weights are linearly dependent: weight " + std::to_string(k) +
            " (counting from 0) is zero or a real combination of those before it");
    d_min_rx = fewest_receivers(matrices);
    d_plan = make_plan(matrices);
    d_encoding = std::make_shared<encoding>(d_weights, num_slots, num_tx);
}

void code::encode(const std::complex<float>* symbols,
                  std::size_t count,
                  std::complex<float>* codewords) const
{
    d_encoding->encode(symbols, count, codewords);
}

void code::encode_streams(const std::complex<float>* symbols,
                          std::size_t count,
                          std::complex<float>* const* antennas) const
{
    d_encoding->encode_streams(symbols, count, antennas);
}

code::sptr code_from_weights(const std::vector<std::complex<double>>& weights,
                             unsigned num_slots,
                             unsigned num_tx,
                             const std::string& name)
{
    return std::make_shared<code>(weights, num_slots, num_tx, name);
}

} // namespace gr::stbc
