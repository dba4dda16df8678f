# SPDX-License-Identifier: GPL-3.0-or-later
"""A file to send, read a piece at a time."""

import hashlib
import os
import stat
import tempfile
import weakref
from typing import IO

from .._util.files import PathLike
from .piece import DEFAULT_PIECE_SIZE, Manifest, Piece, check_limits

_CHUNK_BYTES = 1 << 18


class OutgoingFile:
    """Hashes a file once, then gives any of its pieces, any number of times."""

    def __init__(
        self, file: IO[bytes], name: str, piece_size: int = DEFAULT_PIECE_SIZE
    ) -> None:
        """Takes over `file`. A pipe is read to its end, into a temporary file."""
        weakref.finalize(self, file.close)
        self.name = name
        check_limits(os.fstat(file.fileno()).st_size, piece_size)
        self._file = file if file.seekable() else tempfile.TemporaryFile()
        weakref.finalize(self, self._file.close)

        digest, length = hashlib.sha256(), 0
        while chunk := file.read(_CHUNK_BYTES):
            length += len(chunk)
            check_limits(length, piece_size)
            digest.update(chunk)
            if self._file is not file:
                self._file.write(chunk)
        self._file.flush()
        self.manifest = Manifest(length, piece_size, digest.digest())

    @classmethod
    def open(cls, path: PathLike, piece_size: int = DEFAULT_PIECE_SIZE) -> "OutgoingFile":
        if stat.S_ISCHR(os.stat(path).st_mode) and not os.path.samefile(path, os.devnull):
            raise ValueError(f"cannot send {path}: it is a device, not a file")
        return cls(open(path, "rb"), str(path), piece_size)

    @classmethod
    def from_bytes(
        cls, data: bytes, name: str, piece_size: int = DEFAULT_PIECE_SIZE
    ) -> "OutgoingFile":
        file = tempfile.TemporaryFile()
        file.write(data)
        file.seek(0)
        return cls(file, name, piece_size)

    def piece(self, number: int) -> Piece:
        size = self.manifest.size(number)
        data = os.pread(self._file.fileno(), size, self.manifest.offset(number))
        if len(data) != size:
            raise OSError(f"{self.name} became shorter while it was being sent")
        return Piece(self.manifest, number, data)
