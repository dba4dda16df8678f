# SPDX-License-Identifier: GPL-3.0-or-later
"""The delay of each transmit antenna, as ofdm_rx measures it."""

import link_runs as link
import numpy as np
import pytest
from gnuradio import gr, stbc

RATE = 12.5e6


def measured(delays, code="fgd_rate1", snr_db=25, dead=(), fft_len=64, **channel):
    """Each frame's delays in samples, and its outcome, given the true ones in samples."""
    shape = {"fft_len": fft_len, "cp_len": fft_len // 4}
    packets = link.random_packets([100] * 30)
    sent = link.transmit(packets, code, padding=400, num_tx=len(delays), **shape)
    sent[list(dead)] = 0
    graph = gr.top_block()
    block = stbc.mimo_channel(
        len(delays), 2, snr_db, samp_rate=RATE, block_len=sent.shape[1] // 30,
        tx_delays=np.divide(delays, RATE), **channel)
    link.play(graph, sent, block)
    heard = link.record(graph, block, 2)
    frames = link.receive(heard, samp_rate=RATE, num_tx=len(delays), **shape).frames
    metas = [frame.meta for frame in frames if "snr_db" in frame.meta]
    assert len(metas) >= 10
    return [meta["tx_delays"] * RATE for meta in metas], [m["outcome"] for m in metas]


@pytest.mark.parametrize(
    "delays, options",
    [
        ([2, 0.5, 7.25, 4], {}),
        ([0, 3.5], {"code": "alamouti"}),
        ([0, 1, 2, 3, 4, 5], {}),
        ([0, 0, 37.5, 37.5], {"fft_len": 256}),
    ],
)
def test_delays_within_the_prefix_are_exact(delays, options):
    found, outcomes = measured(delays, **options)
    assert set(outcomes) == {"delivered"}
    assert np.median(abs(found - np.subtract(delays, min(delays))), 0).max() < 0.2


@pytest.mark.parametrize("skew", [20, 30, 37.5, 50, 64])
def test_a_skew_beyond_the_prefix_is_not_taken_for_its_alias(skew):
    for delays in ([0, 0, skew, skew], [skew, 0, skew, 0]):
        found, _ = measured(delays)
        np.testing.assert_allclose(np.median(found, 0), delays, atol=1.5)
        # An antenna in a fade may go unheard, but the skew is seldom missed or wrong.
        assert np.mean(abs(np.max(found, 1) - skew) < 4) >= 0.8


def test_frames_that_fail_have_them_too():
    found, outcomes = measured([0, 0, 37.5, 37.5], "fgd_rate2")
    failed = [each for each, outcome in zip(found, outcomes) if outcome != "delivered"]
    assert len(failed) >= 5
    np.testing.assert_allclose(np.median(failed, 0), [0, 0, 37.5, 37.5], atol=1.5)


@pytest.mark.parametrize("options", [{"dead": [1]}, {"snr_db": 1}])
def test_noise_is_not_taken_for_a_skew(options):
    found, _ = measured([0] * 4, **options)
    assert np.max(found) < 6
