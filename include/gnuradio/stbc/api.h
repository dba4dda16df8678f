// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

//! Marks what libgnuradio-stbc exports.
#define STBC_API __attribute__((visibility("default")))
