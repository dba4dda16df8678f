# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends COUNT packets in changing modes through fading and injected damage.

Exits with 1 if one is delivered wrong, if the receiver does not recover, or if some FEC
scheme delivers nothing.
"""

import collections
import itertools
import random
import sys
import threading
import time

import numpy as np
import pmt
from gnuradio import gr, stbc
from gnuradio.stbc.blocks.pdus import PduSink, payload_of, value_of
from gnuradio.stbc.blocks.packet_source import PacketSource

RATE = 12.5e6
MODES = [("fgd_rate1", 4), ("fgd_rate1", 16), ("fgd_rate3_2", 16), ("fgd_rate2", 4)]
MEAN_SAMPLES_BETWEEN_DAMAGE = 40_000
# Damage strikes about one frame in ten, and may reach into the next.
FEWEST_DELIVERED = 0.7
# A run begins with so many of its longest frames, behind a reader that stalls. Every
# queue then takes its full size at once. If that came later, it would pass for a leak.
OPENING = 500


def packet(number):
    rng = random.Random(number)
    size = 996 if number < OPENING else rng.randrange(997)
    return number.to_bytes(4, "big") + rng.randbytes(size)


class Checker(PduSink):
    def __init__(self):
        super().__init__("checker")
        self.right = self.wrong = 0
        self.latest = -1
        self.by_fec = collections.Counter()

    def on_pdu(self, pdu):
        if not self.right:
            time.sleep(5)
        payload = payload_of(pdu)
        number = int.from_bytes(payload[:4], "big")
        if payload == packet(number):
            self.right += 1
            self.latest = number
            self.by_fec[value_of(pmt.car(pdu), "fec")] += 1
        else:
            self.wrong += 1


class Damage(gr.basic_block):
    """Now and then spoils, drops or mistags a run of samples."""

    SPOILERS = {
        "nan": lambda x, rng: np.nan,
        "infinity": lambda x, rng: np.inf,
        "silence": lambda x, rng: 0,
        "denormals": lambda x, rng: x * 1e-40,
        "surge": lambda x, rng: x * 1e15,
        "noise": lambda x, rng: x + rng.normal(size=x.shape),
        "tone": lambda x, rng: x + np.exp(1j * rng.random() * np.arange(x.shape[1])),
        "echo": lambda x, rng: x + np.roll(x, x.shape[1] // 2, axis=1),
        "phase jump": lambda x, rng: x * 1j,
    }
    KINDS = [*SPOILERS, "overflow", "silent loss", "bad tag"]

    def __init__(self):
        super().__init__("damage", [np.complex64] * 2, [np.complex64] * 2)
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self.counts = collections.Counter()
        self._rng = np.random.default_rng(1)
        self._clean = 0

    def forecast(self, noutput_items, ninputs):
        return [1] * ninputs

    def general_work(self, inputs, outputs):
        room = min(*map(len, inputs), len(outputs[0]))
        count = min(room, self._clean or int(self._rng.integers(1, 2000)))
        samples = np.array([stream[:count] for stream in inputs])
        if self._clean:
            self._clean -= count
        else:
            samples = self._strike(samples)
            self._clean = 1 + int(self._rng.exponential(MEAN_SAMPLES_BETWEEN_DAMAGE))
        for output, stream in zip(outputs, samples):
            output[: len(stream)] = stream
        self.consume_each(count)
        return samples.shape[1]

    def _strike(self, samples):
        kind = self._rng.choice(self.KINDS)
        self.counts[kind] += 1
        if kind in self.SPOILERS:
            samples[:] = self.SPOILERS[kind](samples, self._rng)
            return samples
        if kind == "bad tag":
            self._tag_time(pmt.intern("noon"))
            return samples
        if kind == "overflow":
            seconds, rest = divmod(self.nitems_read(0) + samples.shape[1], int(RATE))
            self._tag_time(
                pmt.make_tuple(pmt.from_uint64(seconds), pmt.from_double(rest / RATE))
            )
        return samples[:, :0]

    def _tag_time(self, value):
        self.add_item_tag(0, self.nitems_written(0), pmt.intern("rx_time"), value)


def change_modes(tx, finished):
    """From another thread, while the flowgraph runs."""
    while tx.stats().frames < OPENING and not finished.wait(0.02):
        pass
    for (name, order), fec in itertools.cycle(
        itertools.product(MODES, stbc.link_limits.fec_names)
    ):
        tx.set_code(stbc.code(name))
        tx.set_qam_order(order)
        tx.set_fec(fec)
        if finished.wait(0.02):
            return


def main(count):
    source, damage, checker = PacketSource("packets"), Damage(), Checker()
    source.send_packets(map(packet, range(count)))
    tx = stbc.ofdm_tx(stbc.code("fgd_rate1"))
    rx = stbc.ofdm_rx(2, samp_rate=RATE, threads=2)
    channel = stbc.mimo_channel(4, 2, 30, 1, samp_rate=RATE, doppler=50, freq_offset=1e4)
    top = gr.top_block()
    top.connect(source, tx)
    for antenna in range(4):
        top.connect((tx, antenna), (channel, antenna))
    for antenna in range(2):
        top.connect((channel, antenna), (damage, antenna), (rx, antenna))
    top.msg_connect(rx, "pdus", checker, "pdus")

    finished = threading.Event()
    threading.Thread(target=change_modes, args=(tx, finished)).start()
    top.run()
    finished.set()

    print(f"{count:,} packets sent: {checker.right:,} right, {checker.wrong} wrong")
    print(f"  damage: {dict(sorted(damage.counts.items()))}")
    print(f"  right, by FEC: {dict(checker.by_fec)}")
    print(f"  receiver: {rx.stats().as_dict()}")
    recovered = checker.right >= FEWEST_DELIVERED * count and checker.latest >= count - 20
    all_checked = checker.right + checker.wrong == rx.stats().packets
    every_fec = set(checker.by_fec) == set(stbc.link_limits.fec_names)
    return 0 if recovered and all_checked and every_fec and not checker.wrong else 1


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1])))
