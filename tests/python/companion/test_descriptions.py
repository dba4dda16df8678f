# SPDX-License-Identifier: GPL-3.0-or-later
"""The block descriptions in grc/, as GNU Radio Companion itself reads them."""

import inspect
import json
import re
from pathlib import Path

import pytest
from gnuradio import gr, stbc
from grc_cache import private_platform

DESCRIPTIONS = Path(__file__).parents[3] / "grc"
BLOCKS = sorted(path.name[5:].split(".")[0] for path in DESCRIPTIONS.glob("*.block.yml"))
# Fields that have no default.
NEEDED = {"file_sender": {"path": __file__}, "file_receiver": {"path": "received"},
          "usrp_tx": {"freq": "2.45e9"}, "usrp_rx": {"freq": "2.45e9"}}
# Fields that the documentation need not explain: GRC's own, and those of most blocks.
SELF_EVIDENT = {"id", "alias", "affinity", "minoutbuf", "maxoutbuf", "comment",
                "num_tx", "num_rx", "length_tag"}
# These are variables, or need a radio or a window.
MADE_ELSEWHERE = {"code", "qam", "usrp_tx", "usrp_rx", "link_display"}
FLAT = {"code": "stbc.code('fgd_rate1')"}


@pytest.fixture(scope="module")
def platform(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        platform = private_platform(patch, tmp_path_factory.mktemp("grc"))
        stock = [path for path in platform.config.block_paths
                 if (Path(path) / "options.block.yml").exists()]
        files = [f"{stock[0]}/{name}.yml" for name in
                 ("options.block", "import.block", "stream.domain", "message.domain")]
        platform.build_library([*files, str(DESCRIPTIONS)])
    return platform


class Canvas:
    def __init__(self, platform):
        self.graph = platform.make_flow_graph()
        self.add("import", "imports", imports="from gnuradio import digital")

    def add(self, key, id, **fields):
        block = self.graph.new_block(key)
        self.edit(block, id=id, **fields)
        return block

    def drop(self, name, /, **fields):
        return self.add("stbc_" + name, f"block{len(self.graph.blocks)}",
                        **{**NEEDED.get(name, {}), **fields})

    def edit(self, block, **fields):
        for key, value in fields.items():
            block.params[key].set_value(value)
        self.graph.rewrite()
        self.graph.validate()


@pytest.fixture
def canvas(platform):
    return Canvas(platform)


def faults(block):
    messages = (text for _, text in block.iter_error_messages())
    return [text for text in messages if "not connected" not in text]


def streams(ports):
    return [port for port in ports if port.domain == "stream"]


def assert_ports_fit(block, made):
    for ports, signature, names in [
            (block.active_sinks, made.input_signature(), made.message_ports_in()),
            (block.active_sources, made.output_signature(), made.message_ports_out())]:
        assert signature.min_streams() <= len(streams(ports)) <= signature.max_streams()
        for number, port in enumerate(streams(ports)):
            assert port.key == str(number)
            assert port.item_size == signature.sizeof_stream_item(number)
        assert all(port.key in str(names) for port in ports if port.domain == "message")


def test_every_block_of_the_module_has_a_description():
    bases = (gr.gr_python.basic_block, gr.gateway.gateway_block, gr.hier_block2)
    classes = {name for name in dir(stbc) if inspect.isclass(getattr(stbc, name))
               and issubclass(getattr(stbc, name), bases)}
    assert classes | {"code", "qam"} == set(BLOCKS)


@pytest.mark.parametrize("name", BLOCKS)
def test_a_block_is_valid_as_dropped_and_documented(canvas, name):
    block = canvas.drop(name)
    assert faults(block) == []
    assert block.category[0] == "STBC" and len(block.category) == 2
    text = block.documentation[""].lower()
    for key, field in block.params.items():
        if key not in SELF_EVIDENT:
            label = re.sub(r" [(\[].*", "", field.name).lower()  # without its unit
            assert all(word.rstrip("s") in text for word in label.split()), label


@pytest.mark.parametrize("name, fields", [
    *((name, {}) for name in BLOCKS if name not in MADE_ELSEWHERE),
    ("decoder_cb", {"csi_source": "input", "num_rx": 3, "equalised": True}),
    ("decoder_cf", {"csi_source": "value", "csi": "[[1, 0]] * 4", "method": "mmse",
                    "constellation": "digital.constellation_16qam()"}),
    ("mimo_channel", {"profile": "custom", "num_tx": 2, "tx_gains": "1, 1j"}),
    ("mimo_channel", {"profile": "responses"}),
    ("link_monitor", {"num_tx": 1, "num_rx": 3}),
    ("pilot_inserter_cc", {"code": "stbc.code('golden')"}),
    ("ofdm_tx", {"input": "stream", "fec": "3/4", "code": "stbc.code('siso')",
                 "num_tx": 2}),
    ("ofdm_rx", {"codes": "[stbc.code('fgd_rate1', stretch=0.7)]", "fft_len": 256}),
])
def test_the_generated_code_makes_the_block_that_is_drawn(
        canvas, name, fields, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    block = canvas.drop(name, **fields)
    assert faults(block) == []
    made = eval(block.templates.render("make"), canvas.graph.namespace)
    assert_ports_fit(block, made)
    for callback in block.templates.render("callbacks"):
        eval("made." + callback, {**canvas.graph.namespace, "made": made})


def test_ports_follow_the_code_and_outlast_a_typing_error(canvas):
    code = canvas.add("stbc_code", "code", name="alamouti")
    encoder = canvas.drop("encoder_cc", code="code")
    assert len(encoder.sources) == 2
    canvas.edit(code, name="fgd_rate1", num_tx=8)
    assert len(encoder.sources) == 8
    canvas.edit(code, name="fgd_rate", num_tx=0)
    assert "fgd_rate1" in faults(code)[0]
    assert faults(encoder) and len(encoder.sources) == 4


def test_a_constellation_that_changes_the_snr_is_labelled_but_allowed(canvas):
    decoder = canvas.drop("decoder_cb", constellation="digital.constellation_qpsk()")
    assert decoder.params["constellation"].name == "Constellation (power 4, not 1)"
    assert faults(decoder) == []
    canvas.edit(decoder, constellation="stbc.qam(64)")
    assert decoder.params["constellation"].name == "Constellation"


def test_the_drop_down_has_every_code(canvas):
    assert list(canvas.drop("code").params["name"].options) == stbc.code_names()


def test_the_variables_have_the_same_value_in_grc_and_when_run(canvas, tmp_path):
    weights = stbc.code("golden").weights()
    path = tmp_path / "my cöde.json"
    path.write_text(json.dumps(weights[..., None].view(float).tolist()))
    variables = [canvas.add("stbc_code", "own", source="file", path=path),
                 canvas.add("stbc_code", "wide", num_tx=3, stretch=0.7),
                 canvas.add("stbc_qam", "qam", order=64)]
    run = {"stbc": stbc, "self": canvas}
    for variable in variables:
        assert faults(variable) == []
        exec(variable.get_var_make(), run)
    for values in (run, canvas.graph.namespace):
        assert values["own"].weights() == pytest.approx(weights)
        assert values["wide"].weights() == pytest.approx(
            stbc.code("fgd_rate1", 3, 0.7).weights())
        assert values["qam"].arity() == 64


@pytest.mark.parametrize("name, fields, reason", [
    ("qam", {"order": 8}, "4, 16, 64 or 256"),
    ("code", {"source": "file", "path": "missing.json"}, "missing.json"),
    ("encoder_cc", {"code": "'fgd_rate1'"}, "ID of an STBC Code"),
    ("decoder_cb", {"code": "stbc.code('fgd_rate2')", "num_rx": 1}, "needs more receive"),
    ("decoder_cb", {"num_rx": 9}, "1 to 8"),
    ("decoder_cb", {"constellation": "[1, -1]"}, "2 to 256 points"),
    ("decoder_cf", {"constellation": "16"}, "2 to 256 points"),
    ("decoder_cf", {"csi_source": "value", "csi": "[1, 2, 3]"}, "matrices of"),
    ("decoder_cf", {"llr_clip": -1}, "cannot be negative"),
    ("decoder_cf", {"method": "best"}, "ml, mmse or zf"),
    ("pilot_inserter_cc", {"data_len": 250}, "multiple of the slots"),
    ("channel_estimator_cc", {"pilot_len": 4}, "more than the transmit antennas"),
    ("mimo_channel", {"doppler": "2e6"}, "a tenth of the sample rate"),
    ("mimo_channel", {"tx_gains": "[1, 1]"}, "one value for each antenna"),
    ("mimo_channel", {"rx_delays": "[0, 200]"}, "in seconds"),
    ("mimo_channel", {"profile": "custom", "path_powers_db": "[0]"}, "a power for each"),
    ("mimo_channel", {"line_of_sight": "[1, 1]"}, "Line of Sight"),
    ("mimo_channel", {**FLAT, "block_len": 50}, "Block Length must be a multiple"),
    ("mimo_channel", {**FLAT, "doppler": 5, "csi_interval": 50}, "Tag Interval must"),
    ("mimo_channel", {**FLAT, "profile": "eva"}, "Paths must be Flat"),
    ("mimo_channel", {"code": "stbc.code('alamouti')"}, "those of the code"),
    ("error_counter", {"bits_per_symbol": 16}, "from 1 to 8"),
    ("ofdm_tx", {"num_tx": 2}, "no fewer than the code"),
    ("ofdm_tx", {"cp_len": 17}, "a quarter of the carriers"),
    ("ofdm_tx", {"rolloff": 17}, "from 0 to the Cyclic Prefix"),
    ("ofdm_rx", {"codes": "['mine.json']"}, "IDs of STBC Code"),
    ("ofdm_demodulator_cc", {"code": "stbc.code('vblast')"}, "needs more receive"),
    ("file_sender", {"path": ""}, "Choose a file"),
    ("usrp_tx", {"freq": ""}, "Give a frequency"),
    ("usrp_tx", {"channels": "[0, 1]"}, "one for each antenna"),
    ("usrp_rx", {"gain": "[1, 2, 3]"}, "one for each antenna"),
])
def test_a_wrong_combination_is_red_with_a_reason(canvas, name, fields, reason):
    assert any(reason in fault for fault in faults(canvas.drop(name, **fields)))
