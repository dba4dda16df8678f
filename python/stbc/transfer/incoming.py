# SPDX-License-Identifier: GPL-3.0-or-later
"""The pieces of one file that have arrived, kept on disk."""

import hashlib
import itertools
import os
import tempfile
import weakref
from typing import IO, Iterator

from .._util.files import PathLike
from .piece import Manifest, Piece


class HashMismatch(Exception):
    """Every piece is there, but together they are not the file that was announced."""


class IncomingFile:
    """Holds pieces in a file without a name, and one bit for each in memory."""

    def __init__(self, manifest: Manifest, folder: PathLike) -> None:
        self.manifest = manifest
        self.num_held = 0
        self.num_heard = 0  #: packets of it in this run, repeats included
        self._held = bytearray(-(-manifest.num_pieces // 8))
        self._file = tempfile.TemporaryFile(dir=folder, buffering=0)
        #: Gives back the disk space. Which pieces were held stays known.
        self.close = weakref.finalize(self, self._file.close)

    @property
    def num_missing(self) -> int:
        return self.manifest.num_pieces - self.num_held

    def has(self, number: int) -> bool:
        return bool(self._held[number >> 3] >> (number & 7) & 1)

    def missing(self) -> Iterator[int]:
        return itertools.filterfalse(self.has, range(self.manifest.num_pieces))

    def add(self, piece: Piece) -> None:
        """Store a piece that is not yet held."""
        offset, data = self.manifest.offset(piece.number), piece.data
        while data:
            written = os.pwrite(self._file.fileno(), data, offset)
            offset, data = offset + written, data[written:]
        self._held[piece.number >> 3] |= 1 << (piece.number & 7)
        self.num_held += 1

    def pieces(self) -> Iterator[Piece]:
        """The pieces held, in order."""
        manifest = self.manifest
        for number in filter(self.has, range(manifest.num_pieces)):
            size, offset = manifest.size(number), manifest.offset(number)
            yield Piece(manifest, number, os.pread(self._file.fileno(), size, offset))

    def copy_to(self, output: IO[bytes]) -> None:
        """Write the whole file, then raise HashMismatch if it was the wrong one."""
        digest = hashlib.sha256()
        self._file.seek(0)
        while chunk := self._file.read(1 << 18):
            digest.update(chunk)
            output.write(chunk)
        if digest.digest() != self.manifest.sha256:
            raise HashMismatch
