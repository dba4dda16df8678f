# SPDX-License-Identifier: GPL-3.0-or-later
"""One data file, and where its metadata says that the samples lie in it."""

import hashlib
from typing import Any, Iterator, List, NamedTuple, Optional

import numpy as np

from .._util.terminal import printable
from .folder import StoredFile
from .metadata import Metadata

_HASH_BLOCK_BYTES = 1 << 20  # spreads the cost of a Python call


class Segment(NamedTuple):
    """Samples without a break."""

    byte_offset: int
    first: int  #: index in the stream that was recorded, lost samples included
    end: int


class Dataset:
    def __init__(
        self, metadata: Metadata, file: StoredFile, meta_file: Optional[StoredFile] = None
    ) -> None:
        self.metadata, self.file = metadata, file
        self.meta_file = meta_file  #: None if headerless; a WAV file is its own
        self.notes: List[str] = []
        if metadata.extensions:
            names = printable(", ".join(metadata.extensions))
            self.notes.append(
                f"the recording requires SigMF extensions that are ignored: {names:.200}"
            )
        self._stride = metadata.format.sample_bytes * metadata.num_channels
        self.segments = [each for each in self._lay_out() if each.end > each.first]
        self.num_samples = sum(each.end - each.first for each in self.segments)
        if not self.num_samples:
            raise ValueError(f"{file.label} holds no samples")

    def from_index(self, segment: Segment, index: int) -> Segment:
        """What is left of a segment from an index on."""
        skipped = max(index - segment.first, 0)
        offset = segment.byte_offset + skipped * self._stride
        return Segment(offset, segment.first + skipped, segment.end)

    def read(self, stream: Any, segment: Segment, count: int) -> np.ndarray:
        """The first samples of a segment, as (channels, count)."""
        stream.seek(self.file.start + segment.byte_offset)
        data = self._read_exactly(stream, count * self._stride)
        return self.metadata.format.decode(data).reshape(count, -1).T

    def check_hash(self) -> None:
        if self.metadata.sha512 is None:
            return
        digest, size = hashlib.sha512(), self.file.size
        with self.file.open() as stream:
            stream.seek(self.file.start)
            for done in range(0, size, _HASH_BLOCK_BYTES):
                count = min(_HASH_BLOCK_BYTES, size - done)
                digest.update(self._read_exactly(stream, count))
        if digest.hexdigest() != self.metadata.sha512:
            raise ValueError(
                f"{self.file.label} does not match its core:sha512, so it is damaged or "
                "was changed. To read it anyway, take that key out of the metadata"
            )

    def _read_exactly(self, stream: Any, size: int) -> bytes:
        data = stream.read(size)
        if len(data) < size:
            raise OSError("the recording became shorter while it was read")
        return bytes(data)

    def _lay_out(self) -> Iterator[Segment]:
        captures, offset = self.metadata.captures, 0
        size = self.file.size - self.metadata.trailing_bytes
        for capture, following in zip(captures, [*captures[1:], None]):
            offset += capture.header_bytes
            index = capture.global_index
            length, spare = divmod(max(0, size - offset), self._stride)
            if following and following.sample_start - capture.sample_start <= length:
                length = following.sample_start - capture.sample_start
                yield Segment(offset, index, index + length)
                offset += length * self._stride
                continue
            if following:
                self.notes.append("the data ends before its last capture")
            if spare:
                self.notes.append("the data ends in the middle of a sample")
            yield Segment(offset, index, index + length)
            return
