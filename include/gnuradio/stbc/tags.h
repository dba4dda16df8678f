// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

//! The keys of the stream tags that the blocks read and write.
namespace gr::stbc::tags {

//! A c32vector of P channel matrices, each [tx][rx], on the first sample of a codeword.
inline constexpr const char* csi = "stbc_csi";
//! A real number: the variance of the noise in one complex sample.
inline constexpr const char* noise_var = "stbc_noise_var";
//! True, on the first item of a run of erasures.
inline constexpr const char* erasure = "stbc_erasure";
//! The number of items in a run of erasures, on the first item after it.
inline constexpr const char* erasure_end = "stbc_erasure_end";
//! The default length tag: the number of items in a packet, on the first of them.
inline constexpr const char* packet_len = "packet_len";
//! A dictionary on the first item of a packet between OFDM stages: the fields of the
//! frame's header, and on the receiving side what has been measured so far.
inline constexpr const char* frame = "stbc_frame";

} // namespace gr::stbc::tags
