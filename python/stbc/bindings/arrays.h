// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pybind11/complex.h>
#include <pybind11/numpy.h>

#include <string>
#include <vector>

namespace gr::stbc::bindings {

//! Takes any array-like; copies it only if its type, layout or alignment differs.
template <class T>
using dense_array =
    pybind11::array_t<T,
                      pybind11::array::c_style | pybind11::array::forcecast |
                          int{ pybind11::detail::npy_api::NPY_ARRAY_ALIGNED_ }>;

using complex_array = dense_array<std::complex<float>>;

//! The shape as Python prints it.
inline std::string shape_text(const pybind11::array& array)
{
    return pybind11::str(array.attr("shape"));
}

inline bool has_shape(const pybind11::array& array,
                      const std::vector<pybind11::ssize_t>& shape)
{
    return std::equal(
        shape.begin(), shape.end(), array.shape(), array.shape() + array.ndim());
}

//! The length of the first axis, or 0 for a scalar.
inline pybind11::ssize_t leading_size(const pybind11::array& array)
{
    return array.ndim() > 0 ? array.shape(0) : 0;
}

} // namespace gr::stbc::bindings
