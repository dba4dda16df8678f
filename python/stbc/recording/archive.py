# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the files in a tar, gzip, xz or zip archive in place, in bounded memory.

Nothing is unpacked, so the names in an archive are only ever compared and shown.
"""

import contextlib
import functools
import gzip
import io
import lzma
import posixpath
import struct
import tarfile
import zipfile
import zlib
from typing import Any, Callable, Dict, Iterator, List, Tuple, cast

from .._util.json_text import MAX_BYTES
from .folder import COLLECTION_SUFFIX, META_SUFFIX, StoredFile

# tarfile and zipfile hold all headers in memory, whatever size those claim. This is
# room for a thousand files with long names.
MAX_INDEX_BYTES = 2 << 20
MAX_XZ_MEMORY = 128 << 20  # twice what `xz -9` needs to decompress
_BLOCK_BYTES = 1 << 18  # spreads the cost of a Python call
_ZIP_UTF8_FLAG = 1 << 11

# What the four libraries raise for damaged or unsupported input.
_DAMAGE = (
    *(tarfile.TarError, zipfile.BadZipFile, lzma.LZMAError, zlib.error, struct.error),
    *(OSError, EOFError, ValueError, OverflowError, IndexError, RuntimeError),
)
_Entries = Iterator[Tuple[str, StoredFile]]


class Archive:
    """A Folder whose names have slashes. Links and devices in it are left out."""

    def __init__(self, file: StoredFile, kind: str) -> None:
        """`kind` is "tar", "gzip", "xz" or "zip". ValueError if it is damaged."""
        self._label = file.label
        entries = _zip_entries(file) if kind == "zip" else _tar_entries(file, kind)
        self._files: Dict[str, StoredFile] = {}
        for name, member in entries:
            # macOS adds a file ._NAME of its own for each NAME.
            if not posixpath.basename(name).startswith("._"):
                self._files[posixpath.normpath(name)] = member

    def names(self) -> List[str]:
        return list(self._files)

    def file(self, name: str) -> StoredFile:
        if name not in self._files:
            raise ValueError(f"{self._label} holds no file {name:.200}")
        return self._files[name]


@contextlib.contextmanager
def _opened(archive: StoredFile, unpack: Callable[[Any], Any]) -> Iterator[Any]:
    with archive.open() as packed:
        try:
            with contextlib.closing(unpack(packed)) as stream:
                yield stream
        except _DAMAGE as error:
            cause = str(error) or "it is cut short"
            raise ValueError(
                f"cannot read the archive {archive.label}: {cause:.200}"
            ) from None


def _member(archive: StoredFile, name: str, size: int, **place: Any) -> StoredFile:
    return archive._replace(label=f"{name:.200} in {archive.label}", size=size, **place)


def _tar_entries(archive: StoredFile, kind: str) -> _Entries:
    unpackers: Dict[str, Any] = {"tar": lambda file: file, "gzip": gzip.open, "xz": _Xz}
    reopen = functools.partial(_opened, archive, unpackers[kind])
    room = MAX_BYTES
    with reopen() as stream:
        for entry in tarfile.TarFile(fileobj=cast(Any, _Rationed(stream))):
            if entry.size < 0 or entry.issparse():
                raise ValueError(f"{entry.name} is sparse or has no valid size")
            if not entry.isreg():
                continue
            place: Dict[str, Any] = dict(open=reopen, start=entry.offset_data)
            # Metadata is kept, since coming back to it means decompressing all before it.
            is_json = entry.name.lower().endswith((META_SUFFIX, COLLECTION_SUFFIX))
            if is_json and entry.size <= room:
                room -= entry.size
                place = dict(open=functools.partial(io.BytesIO, stream.read(entry.size)))
            yield entry.name, _member(archive, entry.name, entry.size, **place)
        # tarfile takes a damaged header for the end, and gzip's checksum comes last.
        while rest := stream.read(_BLOCK_BYTES):
            if rest.strip(b"\0"):
                raise ValueError("the header of a file in it is damaged")


def _zip_entries(archive: StoredFile) -> _Entries:
    def unpack(name: str, packed: Any) -> Any:
        return zipfile.ZipFile(packed).open(name)

    def read_index(packed: Any) -> Any:
        return zipfile.ZipFile(cast(Any, _Rationed(packed)))

    with _opened(archive, read_index) as index:
        for entry in index.infolist():
            # zipfile does not bound what the other methods give at a time.
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise ValueError("only zip's usual compression, deflate, is supported")
            if entry.flag_bits & 1:
                raise ValueError("it is encrypted")
            unpack_it = functools.partial(unpack, entry.filename)
            reopen = functools.partial(_opened, archive, unpack_it)
            name = _meant_name(entry)
            yield name, _member(archive, name, entry.file_size, open=reopen)


def _meant_name(entry: zipfile.ZipInfo) -> str:
    """Some tools write Windows' backslashes, and some UTF-8 without its flag."""
    name = entry.filename
    if not entry.flag_bits & _ZIP_UTF8_FLAG:
        with contextlib.suppress(UnicodeError):
            name = name.encode("cp437").decode("utf-8")
    return name.replace("\\", "/")


class _Rationed:
    """A stream that gives MAX_INDEX_BYTES in all, however far it seeks."""

    def __init__(self, stream: Any) -> None:
        self.seek, self.tell = stream.seek, stream.tell
        self._stream, self._left = stream, MAX_INDEX_BYTES

    def read(self, size: int = -1) -> bytes:
        data = self._stream.read(size if 0 <= size <= self._left else self._left + 1)
        self._left -= len(data)
        if self._left < 0:
            raise ValueError(
                f"its list of files is over the limit of {MAX_INDEX_BYTES >> 20} MiB"
            )
        return bytes(data)


class _Xz:
    """In place of lzma.open(), which takes as much memory as the file asks for."""

    def __init__(self, packed: Any) -> None:
        self._packed, self._position = packed, 0
        self._decoder = lzma.LZMADecompressor(lzma.FORMAT_XZ, MAX_XZ_MEMORY)
        self.close = packed.close

    def tell(self) -> int:
        return self._position

    def seek(self, position: int) -> None:
        if position < self._position:
            raise ValueError("its headers point backwards")
        while self.read(min(position - self._position, _BLOCK_BYTES)):
            pass

    def read(self, size: int) -> bytes:
        data = bytearray()
        while len(data) < size:
            more = b""
            if self._decoder.eof:  # Parallel compressors write several streams.
                more = self._decoder.unused_data + self._packed.read(_BLOCK_BYTES)
                if not (more := more.lstrip(b"\0")):
                    break
                self._decoder = lzma.LZMADecompressor(lzma.FORMAT_XZ, MAX_XZ_MEMORY)
            elif self._decoder.needs_input:
                if not (more := self._packed.read(_BLOCK_BYTES)):
                    raise EOFError
            data += self._decoder.decompress(more, size - len(data))
        self._position += len(data)
        return bytes(data)
