# SPDX-License-Identifier: GPL-3.0-or-later
"""Objects compare, print and pickle; calls take names and batches, and fail briefly."""

import inspect
import multiprocessing
import pickle
import pydoc
import re

import link_runs as link
import numpy as np
import pytest
from flowgraphs import connect_all, run
from gnuradio import gr, stbc


def received(*batch):
    h = link.noise((*batch, 4, 2), 0, 1)
    x = stbc.code("fgd_rate2").encode(link.noise((*batch, 8), 0, 2))
    return x @ h, h


@pytest.mark.parametrize("name", stbc.code_names())
def test_equal_codes_compare_and_hash_equal(name):
    code = stbc.code(name)
    copies = [stbc.code(name), pickle.loads(pickle.dumps(code)),
              stbc.code_from_weights(3 * code.weights(), "mine")]
    assert {code, *copies} == {code}
    assert code != stbc.code_from_weights(-code.weights()) and code != name


@pytest.mark.parametrize("make, words", [
    (lambda: stbc.qam(16), "qam(16)"),
    (lambda: stbc.detector("golden", stbc.qam(4), 2, "zf"), "'zf' for 'golden'"),
    (lambda: stbc.code("fgd_rate2").plan(), "sliced=[0, 1, 2]"),
    (lambda: stbc.worst_case_search("fgd_rate2", 16), "worst_case='2 M^4.5'"),
    (lambda: stbc.min_determinant("alamouti", 4), "diversity=2"),
    (lambda: link.send_over([b"abc"], "siso").stats, "bytes=3"),
    (lambda: stbc.ofdm_tx("siso").stats(), "frames=0"),
    (lambda: stbc.ofdm_rx(1).survey(), "interference_db=-100"),
    (lambda: stbc.detector("siso", [1, -1], 1).stats(), "nodes=0"),
    (lambda: stbc.ber("siso", 4, 1, 3, errors=5, progress=False)[0], "snr_db=3"),
])
def test_objects_print_what_they_hold_and_pickle(make, words):
    made = make()
    assert words in repr(made)
    assert repr(pickle.loads(pickle.dumps(made))) == repr(made)


def test_a_detector_passes_through_a_process_pool():
    y, h = received(50)
    detector = stbc.detector("fgd_rate2", 2 * stbc.qam_points(4), 2, llr_clip=3)
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        llrs = pool.apply(detector.llrs, (y, h, 0.5))
    np.testing.assert_allclose(llrs, detector.llrs(y, h, 0.5), atol=1e-4)


def test_a_name_serves_for_a_code():
    tx = stbc.ofdm_tx(code="fgd_rate1")
    tx.set_code("Alamouti")
    assert tx.get_code() == stbc.code("alamouti")
    assert stbc.decoder_cb("golden", stbc.qam(4), 2).get_code().name() == "golden"
    assert stbc.peak_to_average("siso", 4) == pytest.approx(1)
    stbc.ofdm_rx(2, codes=["golden", stbc.code("siso")])
    with pytest.raises(ValueError, match="fgd_rate9"):
        stbc.encoder_cc("fgd_rate9")


def test_leading_axes_are_kept_and_broadcast():
    code, detector = stbc.code("fgd_rate2"), stbc.detector("fgd_rate2", stbc.qam(4), 2)
    symbols = link.noise((3, 5, 8), 0)
    np.testing.assert_array_equal(code.encode(symbols).reshape(15, 4, 4),
                                  code.encode(symbols.ravel()))
    y, h = received(3, 5)
    for call, more in [(detector.decode, ()), (detector.llrs, (0.3,))]:
        each = [call(y[i], h[i], *more) for i in range(3)]
        np.testing.assert_array_equal(call(y, h, *more), each)
        np.testing.assert_array_equal(call(y, h[0], *more)[2], call(y[2], h[0], *more))
        np.testing.assert_allclose(call(y[0, 0], h[0, 0], *more), each[0][0], 1e-4)


@pytest.mark.parametrize("method", ["ml", "mmse"])
def test_each_codeword_may_have_its_own_noise_variance(method):
    detector = stbc.detector("fgd_rate2", stbc.qam(4), 2, method)
    y, h = received(5)
    variances = [0.01, 3, -1, np.nan, 0.2]
    each = [detector.llrs(one, h[0], own) for one, own in zip(y, variances)]
    np.testing.assert_allclose(detector.llrs(y, h[0], variances), each, 1e-3, 1e-2)
    with pytest.raises(ValueError, match=r"noise_var has shape \(2,\).*\(5,\)"):
        detector.llrs(y, h, [1, 2])


@pytest.mark.parametrize("call, words", [
    (lambda: stbc.mimo_channel(4, 2, snr=3), "unexpected keyword argument 'snr'"),
    (lambda: stbc.ofdm_rx(-2), "num_rx is -2; it must be a whole number"),
    (lambda: stbc.ofdm_tx("siso", fec=0.5), "fec is 0.5; it must be a string"),
    (lambda: stbc.encoder_cc(np.ones((9, 4, 4))), "code is of type ndarray; it must"),
    (lambda: stbc.decoder_cb("siso", 16, 1), "it must be a constellation"),
    (lambda: stbc.detector("siso", [1, -1], 1).llrs(*received(99)), "'noise_var'"),
    (lambda: stbc.code("siso").encode("abc"), "symbols is 'abc'; it must be an array"),
])
def test_a_wrong_argument_gets_one_short_line(call, words):
    with pytest.raises(TypeError, match=re.escape(words)) as caught:
        call()
    assert re.fullmatch(".{,130}", str(caught.value))


def test_every_public_name_has_a_docstring():
    def is_ours(thing):
        return (getattr(thing, "__module__", None) or "").startswith("gnuradio.stbc")

    things = {name: getattr(stbc, name) for name in dir(stbc) if name[0] != "_"}
    things = {name: thing for name, thing in things.items() if is_ours(thing)}
    for name, owner in list(things.items()):
        for base in filter(is_ours, getattr(owner, "__mro__", ())):
            for key, member in vars(base).items():
                if key[0] != "_" and (callable(member) or type(member) is property):
                    things[f"{name}.{key}"] = getattr(owner, key)
    assert len(things) > 200
    signature = re.compile(r"^\w*\(.*\) -> .*")
    assert [name for name, thing in things.items()
            if not signature.sub("", inspect.getdoc(thing) or "").strip()] == []


@pytest.mark.parametrize("name", ["ber", "per", "design"])
def test_help_opens_with_a_signature_that_can_be_read(name):
    signature = pydoc.plain(pydoc.render_doc(getattr(stbc, name))).splitlines()[2]
    assert not re.search(r"gnuradio\.|numpy\.|ForwardRef", signature)


def test_a_default_receiver_reports_a_default_channels_offset():
    graph, tx, rx = gr.top_block(), stbc.ofdm_tx("fgd_rate1"), stbc.ofdm_rx(2)
    channel = stbc.mimo_channel(freq_offset=1e5)
    graph.connect(link.packet_source([bytes(500)]), tx)
    connect_all(graph, 4, tx, channel)
    connect_all(graph, 2, channel, rx)
    store = link.store_pdus(graph, rx)
    run(graph)
    assert link.stored_packets(store)[0].meta["freq_offset"] == pytest.approx(1e5, 0.01)
