# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel estimator says why its pilots do not fit, and is silent when they do."""

import block_runs
import numpy as np
import pytest
from block_runs import complex_outputs, gaussian
from gnuradio import stbc
from single_carrier import DATA, frames, jakes, noise, received, synchronise, waveform


def console(capfd, samples, pilot_len, num_tx=4, **how):
    estimator = stbc.channel_estimator_cc(num_tx, len(samples), DATA, pilot_len)
    block_runs.run(estimator, samples, complex_outputs(len(samples)), **how)
    return "".join(capfd.readouterr())


@pytest.mark.parametrize("snr_db", [13, 40])
@pytest.mark.parametrize("pilot_len", [16, 32])
@pytest.mark.parametrize("mistake, cause", [
    (dict(delay=1), "delay"),
    (dict(delay=8), "8 samples late"),
    (dict(delay=12), "12 samples late"),
    (dict(delay=100), "100 samples late"),
    (dict(delay=0.3), "no whole number of symbols"),
    (dict(delay=11.5), "delay"),
    (dict(data_len=236), "Data Length (data_len)"),
    (dict(data_len=120), "Data Length (data_len)"),
    (dict(data_len=480), "Data Length (data_len)"),
    (dict(data_len=1000), "Data Length (data_len)"),
    (dict(freq=0.00245), "turn by 0.002"),
    (dict(freq=-0.01), "turn by -0.01 cycles"),
    (dict(freq=1 / 16), "a carrier offset"),
    (dict(freq=0.1), "a carrier offset"),
    (dict(ppm=20), "a clock offset"),
    (dict(ppm=-500), "a clock offset"),
], ids=str)
def test_a_mistake_is_named_once(capfd, mistake, cause, pilot_len, snr_db):
    rng, mistake = np.random.default_rng(1), dict(mistake)
    sent = frames(rng, 70, data_len=mistake.pop("data_len", DATA), pilot_len=pilot_len)[1]
    samples = received(rng, sent @ gaussian(rng, 4, 2), snr_db, sps=1, **mistake)
    said = console(capfd, samples, pilot_len)
    assert cause in said and said.count("\n") == 1, said


@pytest.mark.parametrize("snr_db", [-20, -3, 3, 10, 30, np.inf])
@pytest.mark.parametrize("code, num_rx, pilot_len, doppler", [
    ("fgd_rate1", 2, 16, 0), ("fgd_rate1", 1, 32, 1e-4), ("siso", 1, 16, 1e-4),
    ("alamouti", 8, 17, 2e-5)])
def test_a_right_chain_is_silent(capfd, code, num_rx, pilot_len, doppler, snr_db):
    rng = np.random.default_rng(2)
    sent = frames(rng, 130, code, pilot_len=pilot_len)[1]
    num_tx = sent.shape[1]
    clean = np.einsum("nt,ntr->rn", sent, jakes(rng, len(sent), doppler, num_tx, num_rx))
    samples = clean + noise(rng, clean.shape, snr_db, sps=1)
    assert console(capfd, samples, pilot_len, num_tx) == ""


def test_packets_of_any_length_are_no_mistake(capfd):
    rng = np.random.default_rng(3)
    packets = [(frames(rng, 3)[1] @ gaussian(rng, 4, 2))[:length]
               for length in rng.integers(40, 800, 60)]
    starts = np.cumsum([0, *map(len, packets)])
    tags = [(start, "packet_len", len(each)) for start, each in zip(starts, packets)]
    assert console(capfd, np.vstack(packets).T, 32, tags=tags) == ""


@pytest.mark.parametrize("snr_db", [0, 10, 40])
def test_the_synchroniser_leaves_nothing_to_warn_of_even_with_a_short_echo(capfd, snr_db):
    rng = np.random.default_rng(4)
    sent = frames(rng, 130)[1]
    direct, echo = (waveform(sent @ gaussian(rng, 4, 2), delay=delay, freq=0.008, ppm=30)
                    for delay in (5.2, 5.3))
    clean = direct[:, :140_000] + echo[:, :140_000] / 2
    output, _ = synchronise(clean + noise(rng, clean.shape, snr_db))
    assert output.shape[1] > 30_000 and console(capfd, output, 32) == ""
