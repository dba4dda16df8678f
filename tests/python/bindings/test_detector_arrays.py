# SPDX-License-Identifier: GPL-3.0-or-later
"""stbc.code and stbc.detector on NumPy arrays, against a NumPy brute force."""

import itertools
import pickle
import sys
import threading

import numpy as np
import pytest
from gnuradio import digital, stbc

NOISE_VAR = 0.1


def received(code, points, count, one_channel=False):
    rng = np.random.default_rng(1)

    def gaussian(*shape):
        return (rng.normal(size=shape) + 1j * rng.normal(size=shape)) / np.sqrt(2)

    sent = rng.integers(len(points), size=(count, code.num_symbols()))
    H = gaussian(*([] if one_channel else [count]), code.num_tx(), 2)
    Y = code.encode(np.asarray(points)[sent]) @ H
    Y += np.sqrt(NOISE_VAR) * gaussian(*Y.shape)
    return Y.astype(np.complex64), H.astype(np.complex64)


def brute_force(code, points, y, h):
    """The best indices, and the max-log LLRs."""
    width = len(points).bit_length() - 1
    every = np.array(
        list(itertools.product(range(len(points)), repeat=code.num_symbols()))
    )
    reals = np.asarray(points, complex)[every].view(float)
    responses = (code.weights() @ h).reshape(reals.shape[1], -1)
    metrics = (abs(y.ravel() - reals @ responses) ** 2).sum(axis=1)
    bits = (every[:, :, None] >> np.arange(width)[::-1] & 1).reshape(len(every), -1)
    llrs = [metrics[b == 0].min() - metrics[b == 1].min() for b in bits.T]
    return every[metrics.argmin()], np.array(llrs) / NOISE_VAR


@pytest.mark.parametrize(
    "name, make",
    [
        ("fgd_rate2", lambda: stbc.qam(4)),
        ("fgd_rate3_2", digital.constellation_qpsk),
        ("fgd_rate3_2", digital.constellation_dqpsk),
        ("fgd_rate3_2", lambda: digital.psk_constellation(4)),
        ("fgd_rate1", digital.constellation_16qam),
        ("fgd_rate1", lambda: digital.qam_constellation(16)),
        ("alamouti", lambda: digital.qam_constellation(64)),
        ("alamouti", lambda: digital.qam_constellation(256, False, "gray")),
    ],
)
@pytest.mark.parametrize("one_channel", [False, True])
def test_stock_constellations_keep_their_scale_and_labels(name, make, one_channel):
    code, constellation = stbc.code(name), make()
    points = constellation.points()
    Y, H = received(code, points, 3, one_channel)
    detector = stbc.detector(code, constellation, 2)
    indices, llrs = detector.decode(Y, H), detector.llrs(Y, H, NOISE_VAR)
    assert (indices.dtype, llrs.dtype) == (np.uint8, np.float32)
    for i, y in enumerate(Y):
        best, exact = brute_force(code, points, y, H if one_channel else H[i])
        np.testing.assert_array_equal(indices[i], best)
        np.testing.assert_allclose(llrs[i], exact, rtol=1e-3, atol=2e-3)


@pytest.mark.parametrize("make", [digital.constellation_bpsk, digital.constellation_8psk])
def test_a_stock_constellation_that_is_no_square_grid(make):
    code, points = stbc.code("alamouti"), np.array(make().points())
    sent = np.arange(2 * len(points)).reshape(-1, 2) % len(points)
    H = np.array([[1], [0.5j]])
    found = stbc.detector(code, make(), 1).decode(code.encode(points[sent]) @ H, H)
    assert np.array_equal(found, sent)


@pytest.mark.parametrize(
    "arguments, error, words",
    [
        (dict(num_rx=1), ValueError, "needs at least 2"),
        (dict(num_rx=-1), ValueError, "num_rx is -1"),
        (dict(max_nodes=-5), ValueError, "max_nodes is -5"),
        (dict(threads=2**40), ValueError, "threads"),
        (dict(method="sphere"), ValueError, "ml, mmse or zf"),
        (dict(constellation=16), TypeError, r"qam\(16\)"),
        (dict(constellation="qpsk"), TypeError, r"qam\(16\)"),
    ],
)
def test_bad_settings_are_named(arguments, error, words):
    usual = dict(code=stbc.code("fgd_rate2"), constellation=stbc.qam(4), num_rx=2)
    with pytest.raises(error, match=words):
        stbc.detector(**{**usual, **arguments})


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


def unaligned(array):
    raw = np.frombuffer(b"x" + array.tobytes(), array.dtype, offset=1)
    return raw.reshape(array.shape)


@pytest.mark.parametrize(
    "form",
    [
        lambda a: a.astype(np.complex128),
        lambda a: a.astype(">c8"),
        lambda a: np.repeat(a, 2, axis=-1)[..., ::2],
        lambda a: a[::-1].copy()[::-1],
        np.asfortranarray,
        read_only,
        unaligned,
        np.ndarray.tolist,
    ],
)
def test_any_array_layout_gives_the_same(form):
    code, points = stbc.code("fgd_rate3_2"), stbc.qam_points(16)
    detector = stbc.detector(code, form(points), 2)
    Y, H = received(code, points, 21)
    symbols = points[detector.decode(Y, H)]
    assert (detector.decode(form(Y), form(H)) == detector.decode(Y, H)).all()
    assert (detector.llrs(form(Y), form(H), 1) == detector.llrs(Y, H, 1)).all()
    assert (code.encode(form(symbols)) == code.encode(symbols)).all()


@pytest.mark.parametrize("shape", [(4, 2), (0, 4, 2)])
def test_no_codewords_give_empty_results(shape):
    code = stbc.code("fgd_rate2")
    detector = stbc.detector(code, stbc.qam(16), 2)
    Y = code.encode(np.zeros((0, 8))) @ np.ones(shape)
    assert detector.decode(Y, np.ones(shape)).shape == (0, 8)
    assert detector.llrs(Y, np.ones(shape), 1).shape == (0, 32)


@pytest.mark.parametrize(
    "y, h, given, wanted",
    [
        ((5, 2, 4), (4, 2), "(5, 2, 4)", "(..., 4, 2)"),
        ((), (4, 2), "()", "(..., 4, 2)"),
        ((5, 4, 2), (2, 4), "(2, 4)", "(4, 2) or (5, 4, 2)"),
        ((5, 4, 2), (6, 4, 2), "(6, 4, 2)", "(4, 2) or (5, 4, 2)"),
    ],
)
def test_a_wrong_shape_is_told_beside_the_right_one(y, h, given, wanted):
    detector = stbc.detector(stbc.code("fgd_rate1"), stbc.qam(4), 2)
    with pytest.raises(ValueError) as error:
        detector.decode(np.ones(y), np.ones(h))
    assert f"shape {given}" in str(error.value) and wanted in str(error.value)


def test_a_long_call_equals_short_ones():
    code, points = stbc.code("fgd_rate1"), stbc.qam_points(4)
    detector = stbc.detector(code, points, 2)
    Y, H = received(code, points, 70_000)
    for call in (detector.decode, detector.llrs, detector.equalise):
        np.testing.assert_array_equal(call(Y, H, 1)[-9:], call(Y[-9:], H[-9:], 1))


def test_settings_and_counters():
    code, points = stbc.code("fgd_rate2"), stbc.qam_points(16)
    Y, H = received(code, points, 50)
    Y[3, 0, 0] = np.nan
    detector = stbc.detector(code, points, 2, max_nodes=100)
    nodes = detector.visited_nodes(Y, H)
    stats = detector.stats()
    assert nodes.max() <= 100 and nodes[3] == 0
    assert (stats.codewords, stats.nodes, stats.erasures) == (50, nodes.sum(), 1)
    assert stats.budget_hits > 0

    detector.set_llr_clip(2)
    assert abs(detector.llrs(Y, H, 1e-3)).max() == 2
    detector.set_method("mmse")
    with pytest.raises(ValueError, match="needs noise_var"):
        detector.decode(Y, H)


def test_a_call_lets_other_threads_run():
    code, points = stbc.code("fgd_rate2"), stbc.qam_points(4)
    Y, H = received(code, points, 2000)
    detector = stbc.detector(code, points, 2)
    go, calling, seen = threading.Event(), [False], []
    watcher = threading.Thread(target=lambda: go.wait() and seen.append(calling[0]))
    interval = sys.getswitchinterval()
    # No switch is forced, so the watcher runs only where the GIL is given up.
    sys.setswitchinterval(1000)
    try:
        watcher.start()
        calling[0] = True
        go.set()
        for _ in range(1000):
            if not seen:
                detector.llrs(Y, H, 1)
        calling[0] = False
        watcher.join()
    finally:
        sys.setswitchinterval(interval)
    assert seen == [True]


def test_a_code_survives_pickling():
    code = stbc.code("fgd_rate2")
    copy = pickle.loads(pickle.dumps(code))
    assert str(copy) == "fgd_rate2"
    np.testing.assert_allclose(copy.weights(), code.weights(), atol=1e-15)
