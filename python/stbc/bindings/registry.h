// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/runtime_types.h>
#include <pybind11/complex.h>
#include <pybind11/stl.h>

#include <map>

namespace gr::stbc::bindings {

namespace py = pybind11;

template <class Block, class Base = gr::block>
using block_class = py::class_<Block, Base, gr::basic_block, std::shared_ptr<Block>>;

//! Types must be bound before the signatures that mention them.
enum class layer { code, core, analysis, blocks };

using binder = void (*)(py::module&);

inline std::multimap<layer, binder>& binders()
{
    static std::multimap<layer, binder> all;
    return all;
}

//! Each binding file defines one of these to have its function run on import.
struct registration {
    registration(layer when, binder bind) { binders().emplace(when, bind); }
};

//! The class of a block that follows length tags, with its count of bad ones.
template <class Block>
block_class<Block> bind_tagged_block(py::module& m, const char* name, const char* doc)
{
    return block_class<Block>(m, name, doc)
        .def("bad_tags",
             &Block::bad_tags,
             "Length tags that were unusable, or that cut the packet before them short.");
}

} // namespace gr::stbc::bindings
