# SPDX-License-Identifier: GPL-3.0-or-later
"""MMSE-PIC and the BCJR decoder beside NumPy models, on every instruction set."""

import frame_model
import numpy as np
import pytest
from gnuradio import stbc
from link_runs import noise

every_target = pytest.mark.parametrize("target", stbc.instruction_sets())
PSK8 = np.exp(2j * np.pi * np.array([0, 1, 3, 2, 7, 6, 4, 5]) / 8)
# Each with whether its bits split between I and Q.
CONSTELLATIONS = {
    **{f"{m}-QAM": (stbc.qam_points(m), True) for m in (4, 16, 64, 256)},
    "QPSK of power 4": (np.sqrt(2) * np.array([-1 - 1j, 1 - 1j, -1 + 1j, 1 + 1j]), True),
    "BPSK": (np.array([-1, 1], complex), True),
    "8-PSK": (PSK8, False),
}


def transmission(code, points, count, snr_db, num_rx=2):
    rng = np.random.default_rng(1)
    sent = rng.integers(0, len(points), (count, code.num_symbols()))
    h = noise((count, code.num_tx(), num_rx), 0, seed=2)
    y = code.encode(points[sent]) @ h
    bits = labels_of(points)[sent].reshape(count, -1)
    priors = 2 * (2 * bits - 1) + 2 * rng.standard_normal(bits.shape)
    return y + noise(y.shape, snr_db, seed=3), h, 10 ** (-snr_db / 10), priors


def labels_of(points):
    width = int(np.log2(len(points)))
    return np.arange(len(points))[:, None] >> np.arange(width)[::-1] & 1


def mmse_pic(code, points, by_axis, y, h, noise_var, priors):
    """One codeword, straight from the formulas, in double precision."""
    columns = (code.weights() @ h).reshape(len(code.weights()), -1)
    gram = 2 * (columns.conj() @ columns.T).real / noise_var
    matched = 2 * (columns.conj() @ y.ravel()).real / noise_var
    labels, xy = labels_of(points), np.stack([points.real, points.imag], 1)
    priors = priors.reshape(code.num_symbols(), -1)

    chances = np.exp(priors @ labels.T)
    chances /= chances.sum(1, keepdims=True)
    mean = (chances @ xy).ravel()
    variance = np.maximum((chances @ xy**2).ravel() - mean**2, 6e-7 if by_axis else 1e-4)
    s = np.linalg.inv(gram + np.diag(1 / variance))
    u = s @ (matched + mean / variance)

    llrs = []
    for k, prior in enumerate(priors):
        own = slice(2 * k, 2 * k + 2)
        block = np.linalg.inv(np.diag(np.diag(s[own, own])) if by_axis else s[own, own])
        precision = block - np.diag(1 / variance[own])
        pull = block @ u[own] - mean[own] / variance[own]
        metric = xy @ pull - (xy @ precision * xy).sum(1) / 2 + labels @ prior
        best = [[metric[bit == value].max() for bit in labels.T] for value in (0, 1)]
        llrs += list(np.subtract(best[1], best[0]) - prior)
    return llrs


@every_target
@pytest.mark.parametrize(
    "name, constellation",
    [(name, "16-QAM") for name in ("fgd_rate1", "fgd_rate3_2", "alamouti", "golden")]
    + [("fgd_rate2", each) for each in CONSTELLATIONS],
)
def test_llrs_with_priors_match_the_model(target, name, constellation):
    code, (points, by_axis) = stbc.code(name), CONSTELLATIONS[constellation]
    y, h, noise_var, priors = transmission(code, points, 70, 12)
    detector = stbc.detector(code, points, 2, "mmse", instruction_set=target)
    expected = [
        mmse_pic(code, points, by_axis, *each, noise_var, prior)
        for *each, prior in zip(y.astype(complex), h.astype(complex), priors)
    ]
    llrs = detector.llrs(y, h, noise_var, priors)
    np.testing.assert_allclose(llrs, expected, rtol=2e-3, atol=0.02)


def test_a_code_of_more_than_sixteen_real_symbols_matches_too():
    code = stbc.code_from_weights(noise((22, 4, 3), 0), "dense")
    points = stbc.qam_points(4)
    y, h, noise_var, priors = transmission(code, points, 5, 10, num_rx=3)
    expected = [
        mmse_pic(code, points, True, *each, noise_var, prior)
        for *each, prior in zip(y, h, priors)
    ]
    llrs = stbc.detector(code, points, 3, "mmse").llrs(y, h, noise_var, priors)
    np.testing.assert_allclose(llrs, expected, rtol=2e-3, atol=0.02)


def test_priors_of_zero_give_plain_mmse_and_threads_change_nothing():
    code, points = stbc.code("fgd_rate2"), stbc.qam_points(4)
    y, h, noise_var, priors = transmission(code, points, 300, 8)
    one, two = (stbc.detector(code, points, 2, "mmse", threads=n) for n in (1, 2))
    np.testing.assert_allclose(
        one.llrs(y, h[0], noise_var, 0 * priors), one.llrs(y, h[0], noise_var), 1e-3, 1e-2
    )
    whole = one.llrs(y, h, noise_var, priors)
    np.testing.assert_array_equal(two.llrs(y, h, noise_var, priors), whole)
    assert np.array_equal(one.llrs(y[7:], h[7:], noise_var, priors[7:]), whole[7:])


def test_bad_values_give_erasures_or_finite_llrs_and_bad_arguments_an_error():
    code, points = stbc.code("fgd_rate2"), stbc.qam_points(16)
    y, h, noise_var, priors = transmission(code, points, 8, 12)
    detector = stbc.detector(code, points, 2, "mmse")
    clean = detector.llrs(y, h, noise_var, priors)
    y[0, 0, 0], h[1], h[2, 0, 0], h[3] = np.nan, 0, np.inf, 1
    priors[4, :3] = np.nan, np.inf, -1e38
    llrs = detector.llrs(y, h, noise_var, priors)
    assert not llrs[:3].any() and detector.stats().erasures == 3
    np.testing.assert_array_equal(llrs[5:], clean[5:])
    assert np.isfinite(llrs).all() and np.isfinite(detector.llrs(y, h, 0, priors)).all()
    assert not detector.llrs(y, h, -1, priors).any()
    with pytest.raises(ValueError, match=r"priors has shape \(8, 31\).*\(8, 32\)"):
        detector.llrs(y, h, noise_var, priors[:, 1:])
    with pytest.raises(ValueError, match="priors need the method mmse"):
        stbc.detector(code, points, 2).llrs(y, h, noise_var, priors)


def max_log_bcjr(llrs, fec, message_bytes):
    """Over the whole trellis at once: the data bits' LLRs, and the extrinsic ones."""
    steps = 8 * message_bytes + 6
    sent = ~(np.isin(np.arange(2 * steps) % 6, [3, 4]) & (fec == "3/4"))
    inputs = np.zeros(2 * steps)
    inputs[sent] = llrs
    branch = np.arange(128)
    history = branch[:, None] >> np.arange(7) & 1
    coded = history @ np.array([[1, 0, 1, 1, 0, 1, 1], [1, 1, 1, 1, 0, 0, 1]]).T % 2
    gains = inputs.reshape(-1, 2) @ coded.T

    forward, backward = np.full((2, steps + 1, 64), -1e4)
    forward[0, 0] = backward[-1, 0] = 0
    for t in range(steps):
        forward[t + 1] = (forward[t, branch >> 1] + gains[t]).reshape(2, 64).max(0)
        late = steps - 1 - t
        paths = backward[late + 1, branch & 63] + gains[late]
        backward[late] = paths.reshape(64, 2).max(1)
    paths = forward[:-1, branch >> 1] + gains + backward[1:, branch & 63]
    a, b, data = (
        paths[:, bit == 1].max(1) - paths[:, bit == 0].max(1)
        for bit in (*coded.T, history[:, 0])
    )
    return data[:-6], (np.stack([a, b], 1).ravel() - inputs)[sent]


@pytest.mark.parametrize("fec, ebn0_db", [("1/2", 2.5), ("3/4", 3.5)])
@pytest.mark.parametrize("size", [1, 5, 6, 12, 100, 1004, 1400])
def test_the_decoder_matches_the_model_on_every_target(fec, ebn0_db, size):
    rng = np.random.default_rng(size)
    bits = frame_model.fec_encode(rng.bytes(size), fec)
    mean = 4 * 10 ** (ebn0_db / 10) * {"1/2": 0.5, "3/4": 0.75}[fec]
    llrs = mean * (2 * bits - 1) + np.sqrt(2 * mean) * rng.standard_normal(len(bits))
    llrs = np.clip(np.round(4 * llrs) / 4, -10, 10)
    data, expected = max_log_bcjr(llrs, fec, size)

    results = [
        stbc.fec_decoder(size, fec, target).decode(llrs)
        for target in stbc.instruction_sets()
    ]
    message, extrinsic = results[0]
    for other, others in results[1:]:
        assert other == message and np.array_equal(others, extrinsic)
    decided = np.unpackbits(np.frombuffer(message, np.uint8))
    assert np.array_equal(decided[data != 0], data[data != 0] > 0)
    # Large values saturate in 8 bits, and a rare rival path outlasts a window's run-in.
    assert np.mean(np.clip(extrinsic, -20, 20) == np.clip(expected, -20, 20)) > 0.98


def test_the_decoder_refuses_what_it_cannot_take():
    for arguments, cause in [
        ((0,), "bytes is 0"),
        ((1, "none"), "nothing to decode"),
        ((1, "ldpc"), "'3/4', 'ldpc-1/2'"),
        ((1, "1/2", "MMX"), stbc.instruction_sets()[0]),
    ]:
        with pytest.raises(ValueError, match=cause):
            stbc.fec_decoder(*arguments)
    with pytest.raises(ValueError, match=r"must be \(28,\)"):
        stbc.fec_decoder(1).decode(np.zeros(27))
