// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pybind11/pybind11.h>

#include <map>

namespace gr::stbc::bindings {

//! Types must be bound before the signatures that mention them.
enum class layer { code, core, analysis, block_types, blocks };

using binder = void (*)(pybind11::module&);

inline std::multimap<layer, binder>& binders()
{
    static std::multimap<layer, binder> all;
    return all;
}

//! Each binding file defines one of these to have its function run on import.
struct registration {
    registration(layer when, binder bind) { binders().emplace(when, bind); }
};

} // namespace gr::stbc::bindings
