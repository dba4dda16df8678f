# SPDX-License-Identifier: GPL-3.0-or-later
"""The block that turns a receiver's frames into readings for plots."""

import time
from typing import Any, List

import numpy as np
import pmt
from gnuradio import gr

from .frame_window import (FLOOR_DB, FrameWindow, Reading, check_monitor_arguments,
                           decibels)

# A Qt Number Sink shows nothing until it has a whole SIMD vector of items.
COPIES = 16


class link_monitor(gr.sync_block):
    """Turns what ofdm_rx measured into slow float streams.

    Connect the receiver's port "frames" to this block's port "pdus". The receiver's
    "pdus" works too, but lacks the frames that failed.

    Output 0 is the packet loss in percent; 1 is the SNR in dB; and 2 is the frequency
    offset in Hz. Output 3 + rx has a vector of the powers in dB from each transmit
    antenna to receive antenna rx. With no frame in the window, the loss is 100, the
    offset 0, and the rest -200 dB. Each reading is put out 16 times, so that Qt sinks
    show it at once.

    Args:
        num_tx, num_rx: the antennas
        window: seconds of the wall clock that each reading covers
        interval: the shortest time between readings, in seconds
    """

    def __init__(self, num_tx: int = 4, num_rx: int = 2, window: float = 1.0,
                 interval: float = 0.1) -> None:
        check_monitor_arguments(num_tx, num_rx, window=window, interval=interval)
        powers: List[Any] = [(np.float32, (num_tx,))] * num_rx
        super().__init__("link_monitor", None, [np.float32] * 3 + powers)
        self.set_output_multiple(COPIES)
        self._shape = num_tx, num_rx
        self._window = FrameWindow(window, self.logger)
        self._interval = interval
        self._due = 0.0
        self.message_port_register_in(pmt.intern("pdus"))
        self.set_msg_handler(pmt.intern("pdus"), self.on_pdu)

    def bad_messages(self) -> int:
        """Messages that were dropped because they lack ofdm_rx's metadata."""
        return self._window.bad_messages

    def on_pdu(self, pdu: object) -> None:
        """Takes one frame's message."""
        self._window.add(time.monotonic(), pdu)

    def work(self, input_items: List[np.ndarray], output_items: List[np.ndarray]) -> int:
        """Gives the readings when they are due. The scheduler calls it."""
        # After a 0 the scheduler waits for a message, or for a quarter of a second.
        now = time.monotonic()
        if now < self._due:
            return 0
        self._due = now + self._interval
        summary = self._window.summary(now)
        snr_db, offset, power = summary.reading or Reading(FLOOR_DB, 0, np.zeros(0))
        powers = np.zeros(self._shape)
        powers.flat[:len(power)] = power[:powers.size]
        readings = [100 * summary.loss, snr_db, offset, *decibels(powers).T]
        for output, reading in zip(output_items, readings):
            output[:COPIES] = reading
        return COPIES
