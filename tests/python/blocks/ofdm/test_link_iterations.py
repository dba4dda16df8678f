# SPDX-License-Identifier: GPL-3.0-or-later
"""The iterative receiver: what it gains, when it stops, and its threads."""

import functools

import link_runs as link
import numpy as np
import pmt
import pytest
from flowgraphs import run, run_until
from gnuradio import gr, stbc
from link_edge import Frames

frames_of = functools.lru_cache(lambda code, qam_order: Frames(code, qam_order, 100))


def passes_of(reception):
    return [frame.meta["passes"] for frame in reception.frames]


# Each SNR is 0.5 dB above that for 10% loss. Of 100 frames, about 3 are then lost.
@pytest.mark.parametrize(
    "code, qam_order, snr_db, ml_loss",
    [
        ("fgd_rate1", 16, 6.9, 0.2),
        ("fgd_rate2", 4, 4.4, 0.5),
        ("fgd_rate2", 16, 10.2, 0.9),
    ],
)
def test_iterating_delivers_what_one_pass_of_ml_loses(code, qam_order, snr_db, ml_loss):
    frames = frames_of(code, qam_order)
    assert frames.loss(frames.at(snr_db)) <= 0.1
    # Exact ML is slow here, so it gets only the first 20 frames.
    few = frames.at(snr_db)[:, : 20 * frames.burst]
    exact = link.receive(few, iterations=1, max_nodes=4096)
    assert exact.stats.crc_failures >= 20 * ml_loss
    assert passes_of(exact) == [1] * 20


def test_a_frame_stops_when_it_is_good_hopeless_or_at_the_limit():
    frames = frames_of("fgd_rate2", 16)
    assert set(passes_of(link.receive(frames.at(30)))) == {1}
    assert set(passes_of(link.receive(frames.at(3)))) == {1}
    assert max(passes_of(link.receive(frames.at(10), iterations=3))) == 3
    stalled = link.receive(frames.at(8.5), iterations=64)
    assert stalled.stats.crc_failures > 30 and max(passes_of(stalled)) < 30


# The convolutional code loses a tenth of the packets at 0.9, 6.4 and 8.1 dB.
@pytest.mark.parametrize(
    "code, qam_order, snr_db",
    [("fgd_rate1", 4, -0.4), ("fgd_rate1", 16, 4.4), ("fgd_rate3_2", 16, 7.3)],
)
def test_ldpc_needs_less_snr_than_the_convolutional_code(code, qam_order, snr_db):
    frames = Frames(code, qam_order, 100, fec="ldpc-1/2")
    assert frames.loss(frames.at(snr_db)) <= 0.1


# Without expectation propagation, they lose 11% and 13%.
@pytest.mark.parametrize("fec, snr_db, most", [("3/4", 8, 0.05), ("ldpc-1/2", 3.4, 0.08)])
def test_qpsk_gains_from_expectation_propagation_with_these_codes(fec, snr_db, most):
    frames = Frames("fgd_rate2", 4, 400, fec=fec)
    assert frames.loss(frames.at(snr_db)) <= most


def test_a_frame_without_fec_gets_exact_ml_hard_and_then_soft():
    sent = link.transmit(link.random_packets([300]), "fgd_rate2", 16, "none")
    reception = link.receive(link.still_channel(sent, snr_db=22), max_nodes=20)
    assert reception.stats.budget_hits > 0 and passes_of(reception) == [2]
    assert passes_of(link.receive(link.still_channel(sent))) == [1]


def test_an_uncoded_frame_with_no_chance_is_searched_only_once():
    sent = link.transmit(link.random_packets([300]), "fgd_rate2", 16, "none")
    reception = link.receive(link.still_channel(sent, snr_db=8), max_nodes=20)
    assert passes_of(reception) == [1]


@pytest.mark.parametrize(
    "fec, correlation, snr_db",
    [
        ("3/4", 0, 9),
        ("3/4", 0.95, 25),
        ("3/4", 1, 30),
        ("ldpc-1/2", 0, 3.7),
        ("ldpc-5/6", 0, 8.5),
    ],
)
def test_more_iterations_deliver_what_fewer_do(fec, correlation, snr_db):
    channel = dict(profile="flat", tx_correlation=correlation, rx_correlation=correlation)
    samples = Frames("fgd_rate2", 4, 50, channel, fec=fec, packet_bytes=300).at(snr_db)
    fewer = set()
    for iterations in (1, 2, 3, 5, 10):
        arrived = set(link.data_of(link.receive(samples, iterations=iterations)))
        assert len(arrived) > 10 and arrived >= fewer
        fewer = arrived


def test_two_iterations_of_ldpc_deliver_what_one_does_on_a_channel_of_rank_one():
    channel = dict(profile="flat", rx_correlation=1)
    frames = Frames("fgd_rate3_2", 4, 200, channel, fec="ldpc-1/2", packet_bytes=500)
    one, two = (len(link.receive(frames.at(3), iterations=n).packets) for n in (1, 2))
    assert two >= one > 50


def test_the_output_is_the_same_for_any_number_of_threads():
    samples = frames_of("fgd_rate2", 4).at(3.5)
    samples[:, 20 * frames_of("fgd_rate2", 4).burst + 500:][:, :220] = 0  # a header
    expected = link.receive(samples)
    assert expected.stats.crc_failures > 3 and expected.stats.header_failures > 0
    for threads in (2, 7, 0):
        reception = link.receive(samples, threads=threads)
        assert reception.stats.as_dict() == expected.stats.as_dict()
        np.testing.assert_equal(reception.packets, expected.packets)
        np.testing.assert_equal(reception.frames, expected.frames)


def test_workers_deliver_a_frame_with_no_samples_after_it():
    graph = gr.top_block()
    tx, rx = stbc.ofdm_tx(stbc.code("siso")), stbc.ofdm_rx(1, threads=3)
    graph.connect(tx, rx)
    store = link.store_pdus(graph, rx)
    link.post(tx, link.pdu(b"alone"))
    run_until(graph, lambda: store.num_messages() == 1)
    assert link.stored_packets(store)[0].data == b"alone"


def test_the_constellation_is_as_wide_as_the_noise():
    frames = frames_of("fgd_rate1", 16)
    graph, rx = gr.top_block(), stbc.ofdm_rx(2)
    link.play(graph, frames.at(2)[:, : frames.burst], rx)
    store = link.store_pdus(graph, rx, "symbols")
    run(graph)
    symbols = pmt.to_python(pmt.cdr(store.get_message(0)))
    # Points that are spread evenly between those of 16-QAM miss them by 0.067 in power.
    assert np.mean(abs(symbols[:, None] - stbc.qam_points(16)).min(1) ** 2) > 0.06


@pytest.mark.parametrize("iterations", [0, 65])
def test_a_bad_number_of_iterations_is_refused(iterations):
    with pytest.raises(ValueError, match=f"iterations is {iterations}.* 1 to 64"):
        stbc.ofdm_rx(2, iterations=iterations)
    with pytest.raises(ValueError, match="1 to 64"):
        stbc.ofdm_rx(2).set_iterations(iterations)
