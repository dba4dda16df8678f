# SPDX-License-Identifier: GPL-3.0-or-later
"""The flowgraphs of `per`: a unit of packets through ofdm_tx, mimo_channel and ofdm_rx.

Each unit is a flowgraph of its own, with its own seed, so units can run in any order.
"""

import contextlib
import ctypes
import math
import os
import random
import threading
import time
from dataclasses import dataclass
from typing import Any, Iterator, List, NamedTuple, Optional, Tuple

import numpy as np
import pmt
from gnuradio import blocks, gr
from numpy.typing import NDArray

from ..blocks.packet_source import PacketSource
from ..blocks.pdus import PduHandler, payload_of, value_of
from ..stbc_python import mimo_channel, ofdm_rx, ofdm_tx
from .points import Packed, built_code

# Enough to hide the cost of making the blocks, and few enough for a slow receiver to
# answer Ctrl-C.
UNIT_PACKETS = 50
# The receiver is timed for at least this long, which hides the start of its flowgraph.
TIMED_SECONDS = 0.2

Options = Tuple[Tuple[str, Any], ...]  # keyword arguments, in a form that can be hashed

# GNU Radio maps a buffer by finding free addresses, letting them go, and asking for them
# again (vmcircbuf_sysv_shm.cc). If another thread maps memory in between, it logs
# "shmat: Invalid argument" and tries again. A flowgraph that starts maps a stack for each
# block, so only one starts at a time.
_starting = threading.Lock()


@dataclass(frozen=True)
class Link:
    """The settings of the three blocks."""

    weights: Packed
    qam_order: int
    fec: str
    num_rx: int
    snr_db: float
    packet_bytes: int
    fft_len: int
    cp_len: int
    samp_rate: float
    seed: int
    channel: Options  #: of mimo_channel; "channels" stands for its impulse_responses
    receiver: Options  #: of ofdm_rx

    @property
    def num_tx(self) -> int:
        return self.weights.shape[2]

    def frame_len(self) -> int:
        return int(self.transmitter(0).burst_length(self.packet_bytes))

    def gap(self) -> int:
        """The silence after a frame, where its delays run out and the fading changes."""
        options = dict(self.channel)
        names = ("tx_delays", "rx_delays", "path_delays")
        delay = sum(max(options.get(name) or [0]) for name in names) * self.samp_rate
        if "channels" in options and "path_delays" not in options:
            delay += max(options["channels"].shape[1] - 1 - self.cp_len, 0)
        # mimo_channel refuses what lies outside these bounds, and says why.
        return self.fft_len + self.cp_len + (math.ceil(delay) if 0 < delay < 1e5 else 0)

    def transmitter(self, padding: int) -> Any:
        frame = (self.fec, self.fft_len, self.cp_len, padding)
        return ofdm_tx(built_code(self.weights), self.qam_order, *frame)

    def channel_block(self, unit: int, seed: int, burst_len: int) -> Any:
        options = dict(self.channel)
        # Blocks are counted on the receiver's clock. Rounded down, they end in the gap.
        ratio = 1 + options.get("clock_offset_ppm", 0) * 1e-6
        options.setdefault("block_len", int(burst_len * ratio) if 0 < ratio < 2 else 0)
        if "line_of_sight" in options:
            options["line_of_sight"] = options["line_of_sight"].array()
        if "channels" in options:
            turns = unit * UNIT_PACKETS + np.arange(UNIT_PACKETS)
            given = options.pop("channels").array()
            options["impulse_responses"] = given[turns % len(given)]
        size = (self.num_tx, self.num_rx)
        return mimo_channel(*size, self.snr_db, seed, samp_rate=self.samp_rate, **options)

    def receiver_block(self) -> Any:
        frame = (self.fft_len, self.cp_len, self.samp_rate, [built_code(self.weights)])
        block = ofdm_rx(self.num_rx, self.num_tx, *frame, **dict(self.receiver))
        block.set_log_level("error")  # Lost frames are what is being counted.
        return block


class Signal(NamedTuple):
    samples: NDArray[np.complex64]  #: as received, of shape (Nr, n)
    packets: List[bytes]  #: as sent; a packet's index is its frame's sequence number


class Fate(NamedTuple):
    delivered: bool  #: with exactly the bytes that were sent
    passes: Optional[int]  #: None if the receiver did not get as far as the payload


class _Sending:
    """A new flowgraph that ends in the channel's outputs."""

    def __init__(self, link: Link, unit: int) -> None:
        numbers = random.Random(f"{link.seed} {unit}")
        seed = numbers.getrandbits(64)
        self.packets = [numbers.randbytes(link.packet_bytes) for _ in range(UNIT_PACKETS)]
        self.top = gr.top_block()
        self._source = PacketSource("packets")
        self._source.send_packets(self.packets)
        transmitter = link.transmitter(link.gap())
        burst_len = transmitter.burst_length(link.packet_bytes)
        self.channel = link.channel_block(unit, seed, burst_len)
        self.top.connect(self._source, transmitter)
        for port in range(link.num_tx):
            self.top.connect((transmitter, port), (self.channel, port))


def run_unit(link: Link, unit: int) -> List[Fate]:
    """What becomes of each packet of a unit."""
    sending, receiver = _Sending(link, unit), link.receiver_block()
    for port in range(link.num_rx):
        sending.top.connect((sending.channel, port), (receiver, port))
    payloads, passes = {}, {}  # by the sequence number, which is None without a header

    def on_packet(pdu: object) -> None:
        payloads[value_of(pmt.car(pdu), "sequence")] = payload_of(pdu)

    def on_frame(pdu: object) -> None:
        passes[value_of(pmt.car(pdu), "sequence")] = value_of(pmt.car(pdu), "passes")

    sinks = {"pdus": PduHandler("packets", "pdus", on_packet),
             "frames": PduHandler("frames", "frames", on_frame)}
    for name, sink in sinks.items():
        sending.top.msg_connect(receiver, name, sink, name)
    _run(sending.top)
    return [Fate(payloads.get(number) == packet, passes.get(number) or None)
            for number, packet in enumerate(sending.packets)]


def unit_signal(link: Link, unit: int = 0) -> Signal:
    """The very samples that the receiver gets in run_unit(), and the packets in them."""
    sending = _Sending(link, unit)
    with _files_in_memory(link.num_rx) as paths:
        sinks = [blocks.file_sink(gr.sizeof_gr_complex, path) for path in paths]
        for port, sink in enumerate(sinks):
            sending.top.connect((sending.channel, port), sink)
        _run(sending.top)
        for sink in sinks:
            sink.close()
            sink.do_update()
        streams = [np.fromfile(path, np.complex64) for path in paths]
    if min(map(len, streams)) < UNIT_PACKETS * link.frame_len() * 0.99:
        raise OSError("there is no memory for the samples")
    return Signal(np.array(streams), sending.packets)


def receiver_speed(link: Link) -> float:
    """Samples of frames for each second that ofdm_rx alone takes over the first unit."""
    samples = unit_signal(link).samples
    with _files_in_memory(link.num_rx) as paths:
        for stream, path in zip(samples, paths):
            stream.tofile(path)
        rounds, seconds = 1, _time_receiver(link, paths, samples.shape[1])
        if seconds < TIMED_SECONDS:
            rounds = math.ceil(1.5 * TIMED_SECONDS / seconds)
            seconds = _time_receiver(link, paths, rounds * samples.shape[1])
    return rounds * UNIT_PACKETS * link.frame_len() / seconds


@contextlib.contextmanager
def _files_in_memory(count: int) -> Iterator[List[str]]:
    """Paths for GNU Radio's file blocks, which need no disk and leave nothing behind."""
    # The Python of conda-forge has no os.memfd_create.
    create = ctypes.CDLL(None, use_errno=True).memfd_create
    with contextlib.ExitStack() as files:
        numbers = []
        for _ in range(count):
            if (number := create(b"samples", 0)) < 0:
                raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
            files.callback(os.close, number)
            numbers.append(number)
        yield [f"/proc/self/fd/{number}" for number in numbers]


def _time_receiver(link: Link, paths: List[str], samples: int) -> float:
    top, receiver, size = gr.top_block(), link.receiver_block(), gr.sizeof_gr_complex
    for port, path in enumerate(paths):
        source = blocks.file_source(size, path, repeat=True)
        top.connect(source, blocks.head(size, samples), (receiver, port))
    start = time.perf_counter()
    _run(top)
    return time.perf_counter() - start


def _run(top: Any) -> None:
    # GNU Radio would swallow Ctrl-C, and the packets not yet sent would count as lost.
    top.handle_sigint = False
    try:
        with _starting:
            top.start()
        top.wait()
    except KeyboardInterrupt:
        top.stop()
        top.wait()
        raise
