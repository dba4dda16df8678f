# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs flowgraphs so that Ctrl-C stops them cleanly."""

import os
import threading
import time
from typing import Callable, List, Optional

from gnuradio import gr

from ..._util.signals import HeldSignals

POLL_SECONDS = 0.05  # short enough that Ctrl-C seems immediate
STALL_SECONDS = 30  # far longer than a radio takes to lock and start streaming
START_GRACE_SECONDS = 3  # after Ctrl-C, for a start that is only slow


class Session(HeldSignals):
    """While it is open, a signal only asks for a stop."""

    def __init__(self) -> None:
        super().__init__()
        self.seconds = 0.0  #: for which flowgraphs have run

    def __enter__(self) -> "Session":
        super().__enter__()
        return self

    @property
    def interrupted(self) -> bool:
        return self.came()

    def run(self, top: gr.top_block, is_done: Callable[[], bool]) -> None:
        """Run until the flowgraph ends, `is_done()` says so, or the user does."""
        started = time.monotonic()
        self._start(top)
        waiter = threading.Thread(target=top.wait, daemon=True)
        waiter.start()
        try:
            while waiter.is_alive() and not self.interrupted and not is_done():
                waiter.join(POLL_SECONDS)
        finally:
            top.stop()
            waiter.join()
            self.seconds += time.monotonic() - started

    def _start(self, top: gr.top_block) -> None:
        """If a block's start() throws, top.start() never returns, and takes no signal."""
        errors: List[Exception] = []

        def start() -> None:
            try:
                top.start()
            except Exception as error:
                errors.append(error)

        starter = threading.Thread(target=start, daemon=True)
        starter.start()
        deadline = time.monotonic() + STALL_SECONDS
        while starter.is_alive():
            was_interrupted = self.interrupted
            starter.join(START_GRACE_SECONDS if was_interrupted else POLL_SECONDS)
            if starter.is_alive() and was_interrupted:
                raise KeyboardInterrupt
            if starter.is_alive() and time.monotonic() > deadline:
                raise OSError("a block failed to start; GNU Radio's error above says why")
        if errors:
            raise errors[0]


class Stopwatch:
    """Tells for how long a counter has stood still."""

    def __init__(self) -> None:
        self._count: Optional[int] = None
        self._since = 0.0

    def idle_seconds(self, count: int) -> float:
        if count != self._count:
            self._count, self._since = count, time.monotonic()
        return time.monotonic() - self._since

    def check_radio(self, count: int, failure: str) -> None:
        """A block that UHD has ended with an exception leaves its flowgraph waiting."""
        if self.idle_seconds(count) > STALL_SECONDS:
            raise OSError(f"{failure} for {STALL_SECONDS} s; check its cable and clocks")


def new_flowgraph() -> gr.top_block:
    """Call this before making blocks, which take their log level when they are made."""
    # gr-uhd's lines on overflows and late bursts would only repeat the status line.
    os.environ.setdefault("GR_CONF_UHD_LOGGING_INTERVAL_MS", str(2**31 - 1))
    gr.logging().set_default_level(gr.log_levels.warn)
    return gr.top_block("gr_stbc")
