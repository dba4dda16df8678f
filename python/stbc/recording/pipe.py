# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples that another program writes to a pipe, read as they come."""

import contextlib
import fcntl
import os
import select
from pathlib import Path
from typing import List, Optional, Set

from . import file_kind, wav
from .channels import Chunks
from .metadata import RawLayout

_LABEL = "standard input"
# The most that Linux gives any user, and 40 ms of cu8 at 12.5 MS/s. Its usual 64 KiB
# would make a radio's program wait for every pause of ours.
_PIPE_BYTES = 1 << 20
_READ_BYTES = 1 << 18  # spreads the cost of a Python call
# Longer than the gaps between a radio's buffers, and short enough for Ctrl-C.
_PATIENCE_SECONDS = 0.5


class PipedRecording:
    """Like a Recording, but of unknown length, and it can be read only once."""

    num_samples = None

    def __init__(self, descriptor: int, layout: RawLayout) -> None:
        """Waits for the first bytes. ValueError if they are not raw or WAV samples."""
        if os.isatty(descriptor):
            raise ValueError(f"{_LABEL} is a terminal; pipe samples into it")
        with contextlib.suppress(OSError):  # It may be a file.
            fcntl.fcntl(descriptor, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
        self._descriptor, self._unread = descriptor, bytearray()
        self.files: Set[Path] = {Path(f"/dev/fd/{descriptor}")}
        self.notes: List[str] = []
        head = self._head(file_kind.HEAD_BYTES)
        if not head:
            raise ValueError(f"{_LABEL} holds no samples")
        self.is_headerless = not wav.is_wav(head)
        if not self.is_headerless:
            self.metadata = wav.parse_wav(self._head, None, _LABEL)
            layout.check_agrees(self.metadata, _LABEL)
            del self._unread[: self.metadata.captures[0].header_bytes]
        elif file_kind.archive_kind(head):
            raise ValueError(f"{_LABEL} is an archive, which must be given by its name")
        else:
            self.metadata = layout.metadata()
            self.notes += file_kind.check_raw(head, _LABEL, bool(layout.format))
        self.num_channels = self.metadata.num_channels
        self.samp_rate: Optional[float] = self.metadata.samp_rate

    def chunks(self) -> Chunks:
        """While the writer is silent, it gives chunks without samples."""
        stride = self.metadata.format.sample_bytes * self.num_channels
        index = 0
        while True:
            count = len(self._unread) // stride
            if not count and self._is_ready(_PATIENCE_SECONDS):
                if not self._read():
                    return
                continue
            samples = self.metadata.format.decode(bytes(self._unread[: count * stride]))
            del self._unread[: count * stride]
            yield index, samples.reshape(count, self.num_channels).T
            index += count

    def _head(self, size: int) -> bytes:
        while len(self._unread) < size and self._is_ready(None) and self._read():
            pass
        return bytes(self._unread[:size])

    def _is_ready(self, seconds: Optional[float]) -> bool:
        return bool(select.select([self._descriptor], [], [], seconds)[0])

    def _read(self) -> bool:
        """False at the end."""
        data = os.read(self._descriptor, _READ_BYTES)
        self._unread += data
        return bool(data)
