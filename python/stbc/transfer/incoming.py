# SPDX-License-Identifier: GPL-3.0-or-later
"""The pieces of one file that have arrived, kept on disk."""

import copy
import hashlib
import itertools
import os
import tempfile
import weakref
from typing import Iterator

from .._util.files import PathLike, whole_file
from .piece import Manifest, Piece


class PieceSet:
    """Numbers of pieces, in one bit each."""

    def __init__(self, num_pieces: int) -> None:
        self._bits = bytearray(-(-num_pieces // 8))
        self._count = 0

    def add(self, number: int) -> None:
        self._count += number not in self
        self._bits[number >> 3] |= 1 << (number & 7)

    def __contains__(self, number: int) -> bool:
        return bool(self._bits[number >> 3] >> (number & 7) & 1)

    def __len__(self) -> int:
        return self._count


class IncomingFile:
    """Holds pieces in a file without a name, and one bit for each in memory."""

    def __init__(self, manifest: Manifest, folder: PathLike) -> None:
        self.manifest = manifest
        self.num_heard = 0  #: packets of it in this run, repeats included
        self._held = PieceSet(manifest.num_pieces)
        self._file = tempfile.TemporaryFile(dir=folder, buffering=0)
        #: Gives back the disk space. Which pieces were held stays known.
        self.close = weakref.finalize(self, self._file.close)

    @property
    def num_held(self) -> int:
        return len(self._held)

    @property
    def num_missing(self) -> int:
        return self.manifest.num_pieces - self.num_held

    def has(self, number: int) -> bool:
        return number in self._held

    def missing(self) -> Iterator[int]:
        """The `num_missing` pieces of this moment, whatever arrives meanwhile."""
        held = copy.deepcopy(self._held)
        return itertools.filterfalse(held.__contains__, range(self.manifest.num_pieces))

    def add(self, piece: Piece) -> None:
        """Store a piece that is not yet held."""
        offset, data = self.manifest.offset(piece.number), piece.data
        while data:
            written = os.pwrite(self._file.fileno(), data, offset)
            offset, data = offset + written, data[written:]
        self._held.add(piece.number)

    def pieces(self) -> Iterator[Piece]:
        """The pieces held, in order."""
        manifest = self.manifest
        for number in filter(self.has, range(manifest.num_pieces)):
            size, offset = manifest.size(number), manifest.offset(number)
            yield Piece(manifest, number, os.pread(self._file.fileno(), size, offset))

    def matches_hash(self) -> bool:
        """Whether the pieces together are the file that was announced."""
        digest = hashlib.sha256()
        for chunk in self._chunks():
            digest.update(chunk)
        return digest.digest() == self.manifest.sha256

    def write(self, path: PathLike) -> None:
        with whole_file(path) as temporary, open(temporary, "wb") as output:
            output.writelines(self._chunks())

    def _chunks(self) -> Iterator[bytes]:
        self._file.seek(0)
        while chunk := self._file.read(1 << 18):
            yield chunk
