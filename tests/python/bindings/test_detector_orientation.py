# SPDX-License-Identifier: GPL-3.0-or-later
"""Y and H as in Y = H X + W, with a row for each receive antenna."""

import numpy as np
import pytest
from block_runs import gaussian
from gnuradio import stbc

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def transmission(name, num_rx, noise=0.05, count=40, method="ml"):
    """A detector, the indices sent, and Y and H in the textbook's orientation."""
    code, rng = stbc.code(name), np.random.default_rng(1)
    sent = rng.integers(4, size=(count, code.num_symbols()))
    X = code.encode(stbc.qam_points(4)[sent]).swapaxes(1, 2)
    H = gaussian(rng, count, num_rx, code.num_tx())
    Y = H @ X + noise * gaussian(rng, count, num_rx, code.num_slots())
    return stbc.detector(code, stbc.qam(4), num_rx, method), sent, Y, H


@pytest.mark.parametrize("name, num_rx", [("alamouti", 2), ("fgd_rate2", 3)])
def test_every_call_takes_them(name, num_rx):
    detector, sent, Y, H = transmission(name, num_rx, method="mmse")
    assert np.array_equal(detector.decode(Y, H, 0.0025, transposed=True), sent)
    priors = np.random.default_rng(2).normal(size=(len(sent), 2 * sent.shape[1]))
    for call, more in [(detector.llrs, [0.1]), (detector.llrs, [0.1, priors]),
                       (detector.equalise, [0.1]), (detector.visited_nodes, [])]:
        for channel in (H, H[0]):
            usual = call(Y.swapaxes(1, 2), channel.swapaxes(-1, -2), *more,
                         transposed=False)
            assert np.array_equal(call(Y, channel, *more, transposed=True), usual)


def test_a_wrong_shape_hints_at_the_orientation():
    detector, _, Y, H = transmission("fgd_rate1", 2)
    with pytest.raises(ValueError, match="Y has shape.*give transposed=True"):
        detector.decode(Y, H)
    with pytest.raises(ValueError, match="H has shape.*give transposed=True"):
        detector.decode(Y.swapaxes(1, 2), H)
    with pytest.raises(ValueError, match=r"be \(\.\.\., 2, 4\). With transposed=True"):
        detector.decode(Y.swapaxes(1, 2), H, transposed=True)


@pytest.mark.parametrize("name, num_rx", [
    ("alamouti", 2), ("golden", 2), ("fgd_rate2", 4)])
def test_square_matrices_give_one_warning_if_they_are_transposed(name, num_rx):
    detector, sent, Y, H = transmission(name, num_rx, noise=0.2)
    with pytest.warns(UserWarning, match="transposed=True") as warned:
        for n in range(len(sent)):
            detector.decode(Y[n:n + 1], H[n])
    assert len(warned) == 1 and detector.stats().codewords == len(sent)
    for noise in (0, 0.3, 30):
        detector, _, Y, H = transmission(name, num_rx, noise)
        detector.decode(Y.swapaxes(1, 2), H.swapaxes(1, 2))
