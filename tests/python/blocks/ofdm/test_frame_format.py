# SPDX-License-Identifier: GPL-3.0-or-later
"""The versions of the frame format, which never change."""

from pathlib import Path

import frame_model
import link_runs as link
import numpy as np
import pytest
from gnuradio import stbc

RECORDING = Path(__file__).with_name("version1.ci16")


@pytest.mark.parametrize(
    "name, code_tx, num_tx, qam_order, fec, fft_len, cp_len",
    [
        ("fgd_rate1", 4, 4, 4, "1/2", 64, 16),
        ("fgd_rate3_2", 4, 4, 16, "3/4", 64, 8),
        ("fgd_rate2", 4, 4, 64, "none", 128, 32),
        ("fgd_rate1", 3, 3, 256, "3/4", 256, 20),
        ("fgd_rate1", 8, 8, 4, "1/2", 64, 16),
        ("alamouti", 2, 5, 16, "1/2", 1024, 72),
        ("siso", 1, 1, 4, "3/4", 64, 16),
        ("fgd_rate1", 4, 4, 4, "ldpc-1/2", 64, 16),
        ("fgd_rate3_2", 4, 4, 16, "ldpc-2/3", 64, 8),
        ("fgd_rate2", 4, 4, 64, "ldpc-3/4", 256, 32),
        ("siso", 1, 1, 256, "ldpc-5/6", 64, 16),
    ],
)
def test_the_transmitter_follows_the_document(
    name, code_tx, num_tx, qam_order, fec, fft_len, cp_len
):
    code = stbc.code(name, num_tx=code_tx)
    packets = link.random_packets([1, 2, 3, 900])
    shape = {"num_tx": num_tx, "fft_len": fft_len, "cp_len": cp_len}
    layout = frame_model.Layout(**shape)
    expected = [
        frame_model.frame(packet, code.weights(), qam_order, fec, sequence, layout)
        for sequence, packet in enumerate(packets)
    ]
    sent = link.transmit(packets, code, qam_order, fec, **shape)
    np.testing.assert_allclose(sent, np.concatenate(expected, 1), atol=1e-5)


@pytest.mark.parametrize("qam_order, fec", [(4, "1/2"), (16, "ldpc-1/2")])
@pytest.mark.parametrize("length", [3001, 8000])
def test_long_packets_follow_the_document(qam_order, fec, length):
    packets, code = link.random_packets([length]), stbc.code("fgd_rate1")
    expected = frame_model.frame(packets[0], code.weights(), qam_order, fec)
    sent = link.transmit(packets, code, qam_order, fec)
    np.testing.assert_allclose(sent, expected, atol=1e-5)


def test_a_recording_of_version_1_is_received():
    # Two antennas, interleaved: EPA at 10 MS/s, 28 dB, -1.7 carriers and 20 ppm off.
    parts = np.fromfile(RECORDING, "<i2").astype(np.float32)
    reception = link.receive(parts.view(np.complex64).reshape(-1, 2).T)
    modes = [
        (p.meta["code"], p.meta["qam_order"], p.meta["fec"]) for p in reception.packets
    ]
    assert modes == [
        ("fgd_rate1", 4, "1/2"),
        ("fgd_rate3_2", 16, "3/4"),
        ("fgd_rate2", 4, "none"),
        ("siso", 4, "1/2"),
    ]
    assert link.data_of(reception) == [
        b"version 1, rate 1",
        b"version 1, rate 3/2",
        b"version 1, rate 2",
        bytes(range(200)) * 2,
    ]


def built_in_codes():
    for name in stbc.code_names():
        for num_tx in range(1, 17):
            try:
                yield stbc.code(name, num_tx=num_tx)
            except ValueError:
                continue


def test_built_in_codes_that_differ_have_different_ids():
    by_id = {}
    for code in built_in_codes():
        weights = code.weights()
        first = by_id.setdefault(frame_model.code_id(weights), weights)
        np.testing.assert_allclose(weights, first, atol=1e-9)
    assert len(by_id) >= len(stbc.code_names())


def test_a_code_with_the_id_of_a_built_in_one_warns_unless_it_is_a_copy(capfd):
    usual = [code for code in built_in_codes() if code.num_tx() <= 4]
    taken = {frame_model.code_id(code.weights()) for code in usual}
    rng = np.random.default_rng(0)
    while True:
        own = stbc.code_from_weights(rng.standard_normal((4, 2, 3, 2)) @ [1, 1j])
        if frame_model.code_id(own.weights()) in taken:
            break
    for receiver in (stbc.ofdm_rx, stbc.ofdm_sync_cc):
        receiver(2, codes=[own])
        assert "has the same id as" in "".join(capfd.readouterr())
    sent = link.still_channel(link.transmit([b"mine"], own))
    assert link.data_of(link.receive(sent, codes=[own])) == [b"mine"]
    capfd.readouterr()
    stbc.ofdm_rx(2, 16, codes=[stbc.code_from_weights(np.round(usual[0].weights(), 5))])
    assert "same id" not in "".join(capfd.readouterr())


def test_the_documented_ids_are_those_of_the_built_in_codes():
    page = (Path(__file__).parents[4] / "docs" / "frame-format.md").read_text()
    for name in stbc.code_names():
        assert f"| `{name}` | {frame_model.code_id(stbc.code(name).weights())} |" in page


def test_a_code_saved_with_few_digits_keeps_its_id():
    for name in stbc.code_names():
        weights = stbc.code(name).weights()
        copy = stbc.code_from_weights(np.round(weights, 5))
        assert frame_model.code_id(copy.weights()) == frame_model.code_id(weights)


@pytest.mark.parametrize("num_tx", [1, 3, 4, 8])
def test_power_is_1_and_the_head_of_a_frame_forms_no_beam(num_tx):
    code = stbc.code("fgd_rate1", num_tx=num_tx) if num_tx > 1 else stbc.code("siso")
    sent = link.transmit(link.random_packets([4000]), code, 16)
    assert np.mean(np.sum(abs(sent) ** 2, 0)) == pytest.approx(1, abs=0.02)

    layout = frame_model.Layout(num_tx)
    symbols = range(layout.ports + layout.header_symbols)
    for start in [0] + [layout.symbol_start(n) + 16 for n in symbols]:
        heard = link.gains(num_tx, 100).T @ sent[:, start:][:, :64]
        np.testing.assert_allclose(np.mean(abs(heard) ** 2, 1), 1, rtol=1e-4)
