// SPDX-License-Identifier: GPL-3.0-or-later
#include "arrays.h"

#include <gnuradio/stbc/decoder.h>

namespace gr::stbc::bindings {
namespace {

constexpr const char* decoder_doc = R"(

The channel, as matrices indexed [tx][rx], comes by a stbc_csi tag on input 0; by an
optional last input with one matrix for each codeword; or by the argument csi, set_csi()
or the message port "csi". With P matrices, codeword i uses matrix i mod P. An optional
second output has the equalised symbols.

noise_var: per complex sample, until a stbc_noise_var tag gives another
method: "ml", "mmse" or "zf"
max_nodes: the search's budget for each codeword; 0 for no limit
llr_clip: LLRs are held inside +-llr_clip, which also shortens the search; 0 for exact
threads: 0 for one on each core; the output is the same for any number
instruction_set: one of instruction_sets(); empty for the best
length_tag: the key of the length tag, which is rescaled; empty for none)";

template <class Block>
typename Block::sptr make_decoder(const code::sptr& code,
                                  const gr::digital::constellation_sptr& constellation,
                                  unsigned num_rx,
                                  const py::object& csi,
                                  float noise_var,
                                  const std::string& method,
                                  std::uint64_t max_nodes,
                                  float llr_clip,
                                  unsigned threads,
                                  const std::string& instruction_set,
                                  const std::string& length_tag)
{
    return Block::make(
        code,
        constellation,
        num_rx,
        flat_matrices(csi, "csi", code->num_tx(), num_rx),
        noise_var,
        { method, max_nodes, llr_clip, threads, instruction_set, false, {} },
        length_tag);
}

template <class Block>
void set_csi_array(Block& self, const py::object& csi)
{
    const auto values =
        flat_matrices(csi, "csi", self.get_code()->num_tx(), self.num_rx());
    const py::gil_scoped_release unlocked;
    self.set_csi(values);
}

template <class Block>
void bind_decoder(py::module& m, const char* name, const std::string& summary)
{
    const detector_options usual;
    const py::call_guard<py::gil_scoped_release> unlocked;
    block_class<Block> block(m, name, (summary + decoder_doc).c_str());
    block
        .def(py::init(&make_decoder<Block>),
             py::arg("code").none(false),
             py::arg("constellation"),
             py::arg("num_rx"),
             py::arg("csi") = py::none(),
             py::arg("noise_var") = 1.0,
             py::arg("method") = usual.method,
             py::arg("max_nodes") = usual.max_nodes,
             py::arg("llr_clip") = usual.llr_clip,
             py::arg("threads") = usual.threads,
             py::arg("instruction_set") = usual.instruction_set,
             py::arg("length_tag") = tags::packet_len)
        .def("get_code", &Block::get_code)
        .def("num_rx", &Block::num_rx)
        .def("set_csi",
             &set_csi_array<Block>,
             py::arg("csi"),
             "Takes (Nt, Nr), (P, Nt, Nr) or the same flat, from the next codeword on.")
        .def("csi", &Block::csi, unlocked, "The estimate in force, as a flat list.")
        .def("set_noise_var", &Block::set_noise_var, py::arg("noise_var"), unlocked)
        .def("noise_var", &Block::noise_var, unlocked)
        .def("set_method", &Block::set_method, py::arg("method"), unlocked)
        .def("set_max_nodes", &Block::set_max_nodes, py::arg("max_nodes"), unlocked)
        .def("set_llr_clip", &Block::set_llr_clip, py::arg("llr_clip"), unlocked)
        .def("set_threads", &Block::set_threads, py::arg("threads"), unlocked)
        .def("codewords", &Block::codewords, "Codewords put out, erased ones included.")
        .def("erasures", &Block::erasures, "Codewords that came out as erasures.")
        .def("nodes", &Block::nodes, "Nodes that the search visited.")
        .def("budget_hits",
             &Block::budget_hits,
             "Codewords whose search max_nodes cut short.")
        .def("bad_tags",
             &Block::bad_tags,
             "Tags that were unusable, or that cut the packet before them short.")
        .def("bad_messages",
             &Block::bad_messages,
             "Messages that were dropped for their type or size.")
        .def("misfits",
             &Block::misfits,
             "Tests in which the samples did not fit the code and the channel.");

    const auto readable = [&](const char* option_name, auto option) {
        block.def(
            option_name,
            [option](const Block& self) { return self.options().*option; },
            unlocked);
    };
    readable("method", &detector_options::method);
    readable("max_nodes", &detector_options::max_nodes);
    readable("llr_clip", &detector_options::llr_clip);
    readable("threads", &detector_options::threads);
    readable("instruction_set", &detector_options::instruction_set);
}

void bind_decoders(py::module& m)
{
    bind_decoder<decoder_cb>(
        m,
        "decoder_cb",
        "Detects codewords in Nr streams, and gives K indices into the constellation.");
    bind_decoder<decoder_cf>(m,
                             "decoder_cf",
                             "Detects codewords in Nr streams, and gives K log2 M LLRs: "
                             "positive means 1,\nand the most significant bit is first.");
}

const registration decoder_registration(layer::blocks, bind_decoders);

} // namespace
} // namespace gr::stbc::bindings
