# SPDX-License-Identifier: GPL-3.0-or-later
"""The link in a flowgraph that is changed, stopped and held up while it runs."""

import itertools
import threading

import link_runs as link
import pmt
import pytest
from gnuradio import blocks, gr, stbc

PACKETS = link.random_packets([40, 3000, 700])


class Checker(gr.basic_block):
    """Counts good and wrong packets. It is slow while `go` is clear."""

    def __init__(self):
        super().__init__("checker", None, None)
        self.good = self.wrong = 0
        self.order = []
        self.go = threading.Event()
        self.go.set()
        self.message_port_register_in(pmt.intern("pdus"))
        self.set_msg_handler(pmt.intern("pdus"), self.handle)

    def handle(self, message):
        self.go.wait(0.02)
        data = bytes(pmt.u8vector_elements(pmt.cdr(message)))
        if data in PACKETS:
            self.order.append((pmt.to_python(pmt.car(message))["sequence"], data))
            self.good += 1
        else:
            self.wrong += 1


class EndlessLink:
    def __init__(self, staged=False):
        code = stbc.code("fgd_rate1")
        self.graph, self.checker = gr.top_block(), Checker()
        if staged:
            tx, rx = link.tx_stages(self.graph, code), link.rx_stages(self.graph, code)
        else:
            tx, rx = [stbc.ofdm_tx(code)], [stbc.ofdm_rx(2)]
        self.tx, self.rx = tx[0], rx[-1]
        channel = stbc.mimo_channel(4, 2, 35)
        self.graph.connect(link.packet_source(PACKETS, repeat=True), self.tx)
        link.connect_all(self.graph, 4, tx[-1], channel)
        link.connect_all(self.graph, 2, channel, rx[0])
        self.graph.msg_connect(self.rx, "pdus", self.checker, "pdus")

    def __enter__(self):
        self.graph.start()
        return self

    def __exit__(self, *_):
        self.checker.go.set()
        self.graph.stop()
        self.graph.wait()
        assert self.checker.wrong == 0

    def wait_for_more(self, count=5):
        goal = self.rx.stats().packets + count
        link.wait_until(lambda: self.checker.good >= goal)


def test_setters_during_work_lose_no_packet():
    codes = itertools.cycle(map(stbc.code, ["alamouti", "fgd_rate3_2", "siso", "ciod"]))
    rates = itertools.cycle(stbc.link_limits.fec_names)
    with EndlessLink() as running:
        for step in range(40):
            running.tx.set_code(next(codes))
            running.tx.set_fec(next(rates))
            running.tx.set_qam_order(4 ** (1 + step // 3 % 2))
            running.rx.set_threads(1 + step % 2)
            running.rx.set_max_nodes(10000 + step)
            running.rx.set_samp_rate(1e6 + step)
            running.wait_for_more(1)
    received, stats = running.checker.order, running.rx.stats()
    sent = zip(itertools.cycle(range(4096)), itertools.cycle(PACKETS))
    assert len(received) >= 40 and received == list(itertools.islice(sent, len(received)))
    assert stats.packets + stats.frames_abandoned == stats.frames_seen


@pytest.mark.parametrize("staged", [False, True])
def test_the_link_goes_on_after_a_restart_and_after_a_lock(staged):
    with EndlessLink(staged) as running:
        for _ in range(4):
            running.wait_for_more()
            running.graph.lock()
            running.graph.unlock()
            running.wait_for_more()
            running.graph.stop()
            running.graph.wait()
            running.graph.start()
        running.wait_for_more()


def test_a_slow_reader_holds_the_link_back():
    with EndlessLink() as running:
        running.checker.go.clear()
        link.wait_until(lambda: running.rx.stats().packets > 256)
        # 25 slow packets are time enough for a free link to run thousands ahead.
        goal = running.checker.good + 25
        link.wait_until(lambda: running.checker.good >= goal)
        ahead = running.rx.stats().packets - running.checker.good
        running.checker.go.set()
        assert ahead < 260
        running.wait_for_more()
    assert running.tx.stats().frames < running.rx.stats().packets + 30


def test_the_last_frame_needs_no_samples_after_it():
    graph = gr.top_block()
    tx, rx = stbc.ofdm_tx(stbc.code("siso")), stbc.ofdm_rx(1)
    graph.connect(tx, blocks.multiply_const_cc(0.5j), rx)
    graph.start()
    for count, length in enumerate([1, 8000, 77], 1):
        link.post(tx, link.pdu(bytes(length)))
        link.wait_until(lambda: rx.stats().packets == count)
    graph.stop()
    graph.wait()
    assert rx.stats().bytes == 8078
