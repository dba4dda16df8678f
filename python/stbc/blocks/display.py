# SPDX-License-Identifier: GPL-3.0-or-later
"""The block that shows a link in a Qt window. link_panel.py draws it."""

from __future__ import annotations

import collections
import time
from typing import Any, Deque, Tuple

import numpy as np
import pmt
from gnuradio import blocks, gr

from ..codes.constellations import qam_name
from .frame_window import FrameWindow, check_monitor_arguments
from .link_panel import LinkPanel, LinkView
from .pdus import PduSink, value_of

SYMBOLS_SHOWN = 3000  # a dozen for each point of 256-QAM, and still quick to draw
LATEST_MESSAGES = 16  # of symbols: enough for that many, unless the packets are tiny
SPECTRUM_BINS = 256
SEGMENTS = 32  # of that length in each look at the samples
TAPER = np.hanning(SPECTRUM_BINS)
TAPER_ENERGY = sum(TAPER**2)


class FrameSink(PduSink):
    def __init__(self, seconds: float) -> None:
        super().__init__("link_display_frames", "frames")
        self.window = FrameWindow(seconds, self.logger)
        self.latest: Tuple[float, object] = -np.inf, None  #: with a payload read

    def on_pdu(self, pdu: object) -> None:
        now = time.monotonic()
        if self.window.add(now, pdu) and (_has_values(pdu) or not _is_frame(pdu)):
            self.latest = now, pdu


class SymbolSink(PduSink):
    def __init__(self) -> None:
        super().__init__("link_display_symbols", "symbols")
        self._latest: Deque[Tuple[float, object]] = collections.deque(
            maxlen=LATEST_MESSAGES)

    def on_pdu(self, pdu: object) -> None:
        if _has_values(pdu):
            self._latest.append((time.monotonic(), pdu))

    def since(self, earliest: float) -> np.ndarray:
        symbols = np.zeros(0, complex)
        for when, pdu in reversed(self._latest.copy()):
            if when < earliest or len(symbols) >= SYMBOLS_SHOWN:
                break
            symbols = np.append(symbols, _values_of(pdu))
        return symbols[:SYMBOLS_SHOWN]


class link_display(gr.hier_block2):
    """Shows a link: its readings, constellation, spectrum, channel and antenna pairs.

    The message ports "frames" and "symbols" take those of ofdm_rx, and the stream input
    takes one receive antenna, for the spectrum. widget() is the Qt widget to lay out.

    Args:
        num_rx: the receive antennas
        samp_rate: in Hz. Throughput is per second of signal, so a simulation shows
            what a radio would carry at this rate.
        window: seconds of the wall clock that each reading covers
    """

    def __init__(self, num_rx: int = 2, samp_rate: float = 12.5e6,
                 window: float = 1.0) -> None:
        check_monitor_arguments(1, num_rx, samp_rate=samp_rate, window=window)
        super().__init__("link_display", gr.io_signature(1, 1, gr.sizeof_gr_complex),
                         gr.io_signature(0, 0, 0))
        self._num_rx, self._samp_rate, self._seconds = num_rx, samp_rate, window
        self._frames, self._symbols = FrameSink(window), SymbolSink()
        for port, sink in (("frames", self._frames), ("symbols", self._symbols)):
            self.message_port_register_hier_in(port)
            self.msg_connect(self, port, sink, port)
        # The samples stay in C++ blocks, so that drawing never holds up a radio.
        self._probe = blocks.probe_signal_vc(SEGMENTS * SPECTRUM_BINS)
        cutter = blocks.stream_to_vector(gr.sizeof_gr_complex, SEGMENTS * SPECTRUM_BINS)
        self.connect(self, cutter, self._probe)
        self._spectra: Deque[Tuple[float, np.ndarray]] = collections.deque()
        self._panel = LinkPanel(self.view, self._add_spectrum)

    def widget(self) -> Any:
        """The Qt widget, to add to a window."""
        return self._panel

    def set_samp_rate(self, samp_rate: float) -> None:
        """Changes the rate, in Hz, that scales the plots and the bit rate."""
        check_monitor_arguments(1, self._num_rx, samp_rate=samp_rate)
        self._samp_rate = samp_rate

    def view(self) -> LinkView:
        """What the window shows now."""
        self._add_spectrum()
        now = time.monotonic()
        when, pdu = self._frames.latest
        mode, channel = "", np.zeros((0, 0, self._num_rx), complex)
        if when >= now - self._seconds:
            mode, channel = _mode_of(pmt.car(pdu)), self._channel_of(pdu)
        return LinkView(self._frames.window.summary(now), self._samp_rate, mode,
                        self._symbols.since(now - self._seconds),
                        np.array([spectrum for _, spectrum in self._spectra]), channel)

    def _channel_of(self, pdu: object) -> np.ndarray:
        values = _values_of(pdu) if _has_values(pdu) else np.zeros(0, complex)
        pairs = np.size(value_of(pmt.car(pdu), "channel_power", []))
        if not pairs or pairs % self._num_rx or len(values) % pairs:
            return np.zeros((0, 0, self._num_rx), complex)
        return values.reshape(-1, pairs // self._num_rx, self._num_rx)

    def _add_spectrum(self) -> None:
        """Adds Welch's estimate of the latest samples to the window. It is scaled so
        that white noise of power 1 gives 1."""
        now = time.monotonic()
        samples = np.nan_to_num(self._probe.level()).reshape(SEGMENTS, SPECTRUM_BINS)
        power = np.mean(abs(np.fft.fft(samples * TAPER)) ** 2, axis=0) / TAPER_ENERGY
        self._spectra.append((now, np.fft.fftshift(power)))
        while self._spectra[0][0] < now - self._seconds:
            self._spectra.popleft()


def _is_frame(pdu: object) -> bool:
    return bool(pmt.is_c32vector(pmt.cdr(pdu)))


def _has_values(pdu: object) -> bool:
    return bool(pmt.is_pair(pdu) and _is_frame(pdu) and pmt.length(pmt.cdr(pdu)))


def _values_of(pdu: object) -> np.ndarray:
    return np.nan_to_num(pmt.c32vector_elements(pmt.cdr(pdu)))


def _mode_of(metadata: object) -> str:
    code, order, fec = (value_of(metadata, key, "?")
                        for key in ("code", "qam_order", "fec"))
    return f"{code}, {qam_name(order)}, FEC {fec}"
