# SPDX-License-Identifier: GPL-3.0-or-later
"""The status line on standard error, and the report on standard output."""

import contextlib
import os
import sys
import time
from typing import Iterable, Set, Tuple

from ..._util.terminal import printable
from ..console import show_report

Row = Tuple[str, str]


class StatusLine:
    """Rewrites one line on a terminal. Anywhere else it adds a line now and then."""

    def __init__(self) -> None:
        self._is_terminal = sys.stderr.isatty()
        self._interval = 0.25 if self._is_terminal else 2.0
        self._due = time.monotonic() + self._interval
        self._said: Set[str] = set()

    def __enter__(self) -> "StatusLine":
        return self

    def __exit__(self, *exception: object) -> None:
        self._write("")

    def is_due(self) -> bool:
        return time.monotonic() >= self._due

    def show(self, fields: Iterable[str]) -> None:
        self._due = time.monotonic() + self._interval
        line = printable(" | ".join(fields))
        if self._is_terminal:
            columns = 80
            with contextlib.suppress(OSError):  # The terminal has been closed.
                columns = os.get_terminal_size(sys.stderr.fileno()).columns or columns
            # Half a field would read as another value.
            while len(line) >= columns and " | " in line:
                line = line.rpartition(" | ")[0]
            self._write(line[: columns - 1])
        else:
            self._write(line + "\n")

    def say(self, text: str, topic: str = "") -> None:
        """Print a line that stays, unless it or one on this topic has been printed."""
        if (topic or text) not in self._said:
            self._said.add(topic or text)
            self._write(printable(text) + "\n")

    def _write(self, text: str) -> None:
        sys.stderr.write("\r\x1b[K" + text if self._is_terminal else text)
        sys.stderr.flush()


def print_report(rows: Iterable[Row]) -> None:
    show_report("\n".join(f"{label:<9} {printable(text)}" for label, text in rows))


def counted(number: int, noun: str) -> str:
    plural = noun + ("es" if noun.endswith("s") else "s")
    return f"{number:,} {noun if number == 1 else plural}"
