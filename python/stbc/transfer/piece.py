# SPDX-License-Identifier: GPL-3.0-or-later
"""The format of a piece of a file; see docs/files.md."""

import struct
from typing import NamedTuple

from ..stbc_python import link_limits

MAGIC = b"STF"
VERSION = 1

# Magic, version, piece size, index, file length, SHA-256 of the file.
_HEADER = struct.Struct(">3sBHIQ32s")
HEADER_BYTES = _HEADER.size

DEFAULT_PIECE_SIZE = 1000
MAX_PIECE_SIZE = link_limits.max_packet_bytes - HEADER_BYTES
MAX_FILE_BYTES = 16 << 30
MAX_PIECES = 1 << 25  # so that a receiver's bit for each takes at most 4 MiB


class Manifest(NamedTuple):
    """What every piece says of its file. Pieces belong together if these are equal."""

    length: int
    piece_size: int
    sha256: bytes

    @property
    def num_pieces(self) -> int:
        """An empty file has one piece, so that it too can arrive."""
        return max(1, -(-self.length // self.piece_size))

    def offset(self, number: int) -> int:
        return number * self.piece_size

    def size(self, number: int) -> int:
        return min(self.piece_size, self.length - self.offset(number))


class Piece(NamedTuple):
    manifest: Manifest
    number: int
    data: bytes

    def pack(self) -> bytes:
        length, piece_size, sha256 = self.manifest
        return (
            _HEADER.pack(MAGIC, VERSION, piece_size, self.number, length, sha256)
            + self.data
        )


def check_limits(length: int, piece_size: int) -> None:
    """Raise ValueError unless a file of this length can go in pieces of this size."""
    if not 1 <= piece_size <= MAX_PIECE_SIZE:
        raise ValueError(f"the piece size is {piece_size}; use 1 to {MAX_PIECE_SIZE}")
    if length > MAX_FILE_BYTES:
        raise ValueError(f"the file is over the limit of {MAX_FILE_BYTES >> 30} GiB")
    if length > MAX_PIECES * piece_size:
        raise ValueError(
            f"the file needs more than the limit of {MAX_PIECES:,} pieces of "
            f"{piece_size} bytes; use larger pieces"
        )


def parse_header(packet: bytes) -> Piece:
    """The piece that `packet` starts, without its data. ValueError if it starts none."""
    if len(packet) < HEADER_BYTES or not packet.startswith(MAGIC):
        raise ValueError("it is no piece of a file")
    _, version, piece_size, number, length, sha256 = _HEADER.unpack_from(packet)
    if version != VERSION:
        raise ValueError(f"its format is version {version}, and only {VERSION} is known")
    check_limits(length, piece_size)
    manifest = Manifest(length, piece_size, sha256)
    if number >= manifest.num_pieces:
        raise ValueError(f"it is piece {number} of a file of {manifest.num_pieces}")
    return Piece(manifest, number, b"")


def parse(packet: bytes) -> Piece:
    """The piece in a packet. ValueError, with the cause, if it is not exactly one."""
    manifest, number, _ = parse_header(packet)
    data, size = packet[HEADER_BYTES:], manifest.size(number)
    if len(data) != size:
        raise ValueError(f"it has {len(data)} bytes and should have {size}")
    return Piece(manifest, number, data)
