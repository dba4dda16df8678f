// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio.h"

#include <uhd/property_tree.hpp>

namespace virtual_usrp {

//! The tree through which uhd::usrp::multi_usrp sets and reads the radio.
uhd::property_tree::sptr make_properties(const std::shared_ptr<radio>& device);

} // namespace virtual_usrp
