// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "registry.h"

#include <boost/container/small_vector.hpp>
#include <pybind11/numpy.h>

#include <string>
#include <vector>

namespace gr::stbc::bindings {

//! Takes any array-like; copies it only if its type, layout or alignment differs.
template <class T>
using dense_array = py::array_t<T,
                                py::array::c_style | py::array::forcecast |
                                    int{ py::detail::npy_api::NPY_ARRAY_ALIGNED_ }>;

using complex_array = dense_array<std::complex<float>>;

//! The shape as Python prints it.
inline std::string shape_text(const py::array& array)
{
    return py::str(array.attr("shape"));
}

//! It is kept off the heap, since a call on a few codewords makes a dozen.
using array_shape = boost::container::small_vector<py::ssize_t, 6>;

inline py::tuple as_tuple(const array_shape& shape)
{
    return py::cast(std::vector(shape.begin(), shape.end()));
}

//! The shape without its last so many axes.
inline array_shape batch_of(const py::array& array, py::ssize_t last_axes)
{
    return { array.shape(),
             array.shape() + std::max<py::ssize_t>(array.ndim() - last_axes, 0) };
}

inline array_shape joined(array_shape first, const array_shape& last)
{
    first.insert(first.end(), last.begin(), last.end());
    return first;
}

//! Whether NumPy would broadcast one shape to the other.
inline bool broadcasts(const array_shape& from, const array_shape& to)
{
    return from.size() <= to.size() &&
           std::equal(from.rbegin(), from.rend(), to.rbegin(), [](auto a, auto b) {
               return a == b || a == 1;
           });
}

inline bool has_shape(const py::array& array, const array_shape& shape)
{
    return std::equal(
        shape.begin(), shape.end(), array.shape(), array.shape() + array.ndim());
}

//! The length of the first axis, or 0 for a scalar.
inline py::ssize_t leading_size(const py::array& array)
{
    return array.ndim() > 0 ? array.shape(0) : 0;
}

//! The values of channel matrices that come flat, as (Nt, Nr) or as (P, Nt, Nr).
inline std::vector<std::complex<float>> flat_matrices(const py::object& matrices,
                                                      const char* name,
                                                      unsigned num_tx,
                                                      unsigned num_rx)
{
    if (matrices.is_none())
        return {};
    const complex_array array(matrices);
    if (array.ndim() > 1 && !has_shape(array, { num_tx, num_rx }) &&
        !has_shape(array, { leading_size(array), num_tx, num_rx }))
        throw py::value_error(std::string(name) + " has shape " + shape_text(array) +
                              "; a matrix must be (" + std::to_string(num_tx) + ", " +
                              std::to_string(num_rx) + ")");
    return { array.data(), array.data() + array.size() };
}

} // namespace gr::stbc::bindings
