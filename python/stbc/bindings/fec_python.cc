// SPDX-License-Identifier: GPL-3.0-or-later
#include "arrays.h"

#include <gnuradio/stbc/fec_decoder.h>

namespace gr::stbc::bindings {
namespace {

py::tuple decode_message(fec_decoder& self, const dense_array<float>& llrs)
{
    if (!has_shape(llrs, { self.coded_bits() }))
        throw py::value_error("llrs has shape " + shape_text(llrs) + "; it must be (" +
                              std::to_string(self.coded_bits()) + ",)");
    std::vector<std::uint8_t> message(self.message_bytes());
    py::array_t<float> extrinsic(llrs.size());
    self.decode(llrs.data(), message.data(), extrinsic.mutable_data());
    return py::make_tuple(
        py::bytes(reinterpret_cast<const char*>(message.data()), message.size()),
        extrinsic);
}

py::array_t<std::uint8_t> encode_message(fec_decoder& self, const py::bytes& message)
{
    const std::string bytes = message;
    if (bytes.size() != self.message_bytes())
        throw py::value_error("message has " + std::to_string(bytes.size()) +
                              " bytes; it must have " +
                              std::to_string(self.message_bytes()));
    py::array_t<std::uint8_t> bits(self.coded_bits());
    self.encode(reinterpret_cast<const std::uint8_t*>(bytes.data()), bits.mutable_data());
    return bits;
}

void bind_fec_decoder(py::module& m)
{
    py::class_<fec_decoder, fec_decoder::sptr>(
        m,
        "fec_decoder",
        R"(The link's soft-in, soft-out decoder of the convolutional or the LDPC code.

fec is any of link_limits.fec_names but "none". LLRs are positive for 1. On the way in
they are rounded to quarters and held within +-10, or for LDPC to sixths within +-8.)")
        .def(py::init(&fec_decoder::make),
             py::arg("message_bytes"),
             py::arg("fec") = "1/2",
             py::arg("instruction_set") = "")
        .def("message_bytes", &fec_decoder::message_bytes)
        .def("coded_bits", &fec_decoder::coded_bits, "With those of any tail bits.")
        .def(
            "encode", &encode_message, py::arg("message"), "The coded bits of a message.")
        .def("decode",
             &decode_message,
             py::arg("llrs"),
             "The message, and the extrinsic LLR of each coded bit.");
}

const registration fec_registration(layer::core, bind_fec_decoder);

} // namespace
} // namespace gr::stbc::bindings
