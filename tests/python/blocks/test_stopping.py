# SPDX-License-Identifier: GPL-3.0-or-later
"""Stops, locks, setters and Ctrl-C during searches that would outlast the test."""

import signal
import time

import link_runs as link
import numpy as np
import pmt
import pytest
from block_runs import gaussian
from flowgraphs import finish, wait_until
from gnuradio import blocks, gr, stbc

# With 256-QAM and a channel of rank one, the tree of 2^56 leaves can hardly be pruned.
CODE = stbc.code("vblast", num_tx=8)
SINGULAR = np.ones((8, 8), np.complex64)
NOISE = gaussian(np.random.default_rng(0), 200, 1, 8)


def start_and_let_it_search(graph):
    """Returns once the process has used more time than anything but a search takes."""
    goal = time.process_time() + 0.3
    graph.start()
    wait_until(lambda: time.process_time() > goal)


def receiver_of_hard_frames(threads):
    """A good frame, then 30 endless ones. All of them fit in the receiver's input."""
    good = link.transmit([b"good"], CODE, 4)
    hard = link.transmit(link.random_packets([300] * 30), CODE, 256, "none")
    heard = np.hstack([link.gains(8, 8).T @ good, SINGULAR @ hard])
    graph, rx = gr.top_block(), stbc.ofdm_rx(8, 8, max_nodes=0, threads=threads)
    for port, samples in enumerate(heard + link.noise(heard.shape, 20)):
        source = blocks.vector_source_c(samples)
        source.set_min_output_buffer(4 * len(samples))
        graph.connect(source, (rx, port))
    return graph, rx


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_a_stop_abandons_and_counts_the_frames_in_hand_and_in_the_input(threads):
    graph, rx = receiver_of_hard_frames(threads)
    graph.start()
    wait_until(lambda: rx.stats().packets == 1)
    graph.stop()
    finish(graph)
    assert link.counts(rx.stats()) == dict(packets=1, frames_cut=30, frames_abandoned=30)
    assert rx.stats().frames_seen == 31


def test_after_a_lock_the_abandoned_frames_are_reported_and_new_ones_decoded():
    graph, rx = receiver_of_hard_frames(2)
    log = link.store_pdus(graph, rx, "frames")
    start_and_let_it_search(graph)  # by then, the block has met the end of its input
    wait_until(lambda: rx.stats().packets == 1)
    graph.lock()
    graph.disconnect_all()
    link.play(graph, link.still_channel(link.transmit([b"next"], CODE), 8), rx)
    graph.unlock()
    finish(graph)
    frames = [pmt.to_python(log.get_message(i))[0] for i in range(32)]
    assert [f["outcome"] for f in frames] == ["delivered", *["cut"] * 30, "delivered"]
    assert [f["sequence"] for f in frames[1:-1]] == list(range(30))
    assert "stop" in frames[1]["reason"]


def decoder_of_noise(make, sink, **options):
    graph = gr.top_block()
    decoder = make(CODE, stbc.qam(256), 8, SINGULAR, **options)
    for port in range(8):
        graph.connect(blocks.vector_source_c(NOISE[:, 0, port]), (decoder, port))
    graph.connect(decoder, sink)
    return graph, decoder


@pytest.mark.parametrize("threads", [1, 3])
def test_a_stop_ends_a_decoders_search_and_nothing_of_it_comes_out(threads):
    sink = blocks.vector_sink_f()
    graph, decoder = decoder_of_noise(stbc.decoder_cf, sink, max_nodes=0, threads=threads)
    start_and_let_it_search(graph)
    graph.stop()
    finish(graph)
    assert decoder.codewords() == 0 and not sink.data()


def test_a_decoders_setters_do_not_wait_and_a_lower_budget_holds_at_once():
    sink = blocks.vector_sink_b()
    graph, decoder = decoder_of_noise(stbc.decoder_cb, sink, max_nodes=0)
    start_and_let_it_search(graph)
    decoder.set_noise_var(1)
    decoder.set_csi(SINGULAR)
    decoder.set_threads(2)
    assert decoder.codewords() == 0
    decoder.set_max_nodes(5000)
    finish(graph)
    expected = stbc.detector(CODE, stbc.qam(256), 8, max_nodes=5000)
    indices = expected.decode(NOISE, SINGULAR, transposed=False)
    np.testing.assert_array_equal(sink.data(), indices.ravel())
    assert decoder.budget_hits() == expected.stats().budget_hits


@pytest.mark.parametrize("threads", [1, 3])
def test_ctrl_c_ends_a_detectors_search(threads):
    detector = stbc.detector(CODE, stbc.qam(256), 8, max_nodes=0, threads=threads)
    before = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_VIRTUAL, 0.2)
            detector.decode(NOISE, SINGULAR, transposed=False)
    finally:
        signal.signal(signal.SIGVTALRM, before)
    assert detector.stats().codewords == 0
