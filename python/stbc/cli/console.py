# SPDX-License-Identifier: GPL-3.0-or-later
"""Standard output and error, either of which may close or fill up during a run."""

import contextlib
import io
import os
import sys
from typing import Any, Iterator, TextIO


class _Forgiving:
    """A stream that drops what it cannot write."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        with contextlib.suppress(OSError):
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with contextlib.suppress(OSError):
            self._stream.flush()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


@contextlib.contextmanager
def command_streams() -> Iterator[None]:
    """Within this, a message that cannot be written does not end the run."""
    sys.stdout = sys.stdout or open(os.devnull, "w")  # None, after the shell's >&-
    sys.stderr = sys.stderr or open(os.devnull, "w")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    forgiving: Any = _Forgiving(sys.stderr)
    try:
        with contextlib.redirect_stderr(forgiving):
            yield
    finally:
        for stream in (sys.stdout, sys.stderr):
            try:
                stream.flush()
            except OSError:  # Python's last flush would fail too, and change the status.
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def show_report(report: object, beside_data: bool = False) -> None:
    """Print it on standard output, or on standard error if the former carries data.

    If standard output fails, standard error gets the report before OSError is raised.
    """
    stream = sys.stderr if beside_data else sys.stdout
    try:
        stream.write(f"{report}\n")  # in one piece, which `head` takes before it leaves
        stream.flush()
    except OSError as error:
        print(report, file=sys.stderr)
        error.filename = "standard output"
        raise
