# SPDX-License-Identifier: GPL-3.0-or-later
"""What Ctrl-C, SIGTERM and SIGHUP do.

The first asks for a stop: it is noted within HeldSignals, and raises KeyboardInterrupt
anywhere else. Its echoes are ignored: `timeout` signals both the process and its group,
and a closing terminal's SIGHUP comes from the shell too. A deliberate second signal
always raises KeyboardInterrupt.
"""

import contextlib
import math
import os
import signal
import threading
import time
from typing import Iterator, List, Optional

from .files import remove_temporaries

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
INTERRUPTED = 128 + signal.SIGINT  #: the exit status, whichever signal it was

# A signal this long after the first is no echo of it, but a user who will wait no longer.
PATIENCE_SECONDS = 3.0


class _EchoFilter:
    def __init__(self) -> None:
        self._last: Optional[float] = None

    def lets_through(self, number: int) -> bool:
        now = time.monotonic()
        wait = math.inf if number == signal.SIGHUP else PATIENCE_SECONDS
        if self._last is not None and now - self._last < wait:
            return False
        self._last = now
        return True


_holds: List["HeldSignals"] = []  # those that the main thread is within
_must_end = threading.Event()  # set by a deliberate second signal


def _is_main_thread() -> bool:
    """Python gives signals to that thread alone, and lets no other ask for them."""
    return threading.current_thread() is threading.main_thread()


@contextlib.contextmanager
def caught_signals(*numbers: int) -> Iterator[None]:
    """A signal that is ignored, as by nohup, or that has a handler, is left alone."""
    echoes = _EchoFilter()

    def handle(number: int, _: object) -> None:
        if not echoes.lets_through(number):
            return
        if not _holds or _holds[-1].came():
            raise KeyboardInterrupt
        for hold in _holds:
            hold.number = number

    usual = (signal.default_int_handler, signal.SIG_DFL)
    free = [n for n in numbers if signal.getsignal(n) in usual and _is_main_thread()]
    before = {number: signal.signal(number, handle) for number in free}
    try:
        yield
    finally:
        for number, handler in before.items():
            if signal.getsignal(number) is handle:
                signal.signal(number, handler)


class HeldSignals:
    """Within this context, Ctrl-C and any other signal that is caught are only noted.

    Python raises KeyboardInterrupt between any two steps, even inside the code of a lock,
    which it then leaves broken. So the work asks came() where it is safe to stop.
    """

    def __init__(self) -> None:
        self.number: Optional[int] = None  #: of the signal that came
        self._undo = contextlib.ExitStack()

    def came(self) -> bool:
        return self.number is not None

    def __enter__(self) -> "HeldSignals":
        if _is_main_thread():
            _holds.append(self)
            self._undo.callback(_holds.remove, self)
            self._undo.enter_context(caught_signals(signal.SIGINT))
        return self

    def __exit__(self, *_: object) -> None:
        self._undo.close()


def end_when_stuck() -> None:
    """From now on, the process outlives a deliberate second signal only briefly.

    Python runs no handler while its main thread is stuck in C++, as in a radio's driver.
    So a thread of its own hears the signals too.
    """
    heard, wakeup = os.pipe()
    os.set_blocking(wakeup, False)
    signal.set_wakeup_fd(wakeup, warn_on_full_buffer=False)

    def watch() -> None:
        echoes, count = _EchoFilter(), 0
        while count < 2:
            (number,) = os.read(heard, 1)
            count += number in STOP_SIGNALS and echoes.lets_through(number)
        _must_end.set()
        time.sleep(PATIENCE_SECONDS)  # for a main thread that can still save and leave
        _end_now(INTERRUPTED)

    threading.Thread(target=watch, name="signals", daemon=True).start()


def exit_on_signal(status: int) -> None:
    """For when all is written: the exit need not wait for a thread that is stuck."""
    for number in STOP_SIGNALS:
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda *_: _end_now(status))
    if _must_end.is_set():
        _end_now(status)


def _end_now(status: int) -> None:
    remove_temporaries()
    os._exit(status)
