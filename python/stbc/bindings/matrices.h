// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "arrays.h"

namespace gr::stbc::bindings {

//! The values of channel matrices that come flat, as (Nt, Nr) or as (P, Nt, Nr).
inline std::vector<std::complex<float>> flat_matrices(const pybind11::object& matrices,
                                                      const char* name,
                                                      unsigned num_tx,
                                                      unsigned num_rx)
{
    if (matrices.is_none())
        return {};
    const complex_array array(matrices);
    if (array.ndim() > 1 && !has_shape(array, { num_tx, num_rx }) &&
        !has_shape(array, { leading_size(array), num_tx, num_rx }))
        throw pybind11::value_error(std::string(name) + " has shape " +
                                    shape_text(array) + "; a matrix must be (" +
                                    std::to_string(num_tx) + ", " +
                                    std::to_string(num_rx) + ")");
    return { array.data(), array.data() + array.size() };
}

} // namespace gr::stbc::bindings
