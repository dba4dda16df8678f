# SPDX-License-Identifier: GPL-3.0-or-later
"""The files of a recording, alike whether they lie on the disk or in an archive."""

import os
import stat
import unicodedata
from pathlib import Path
from typing import Any, Callable, ContextManager, List, NamedTuple, Optional, Protocol

from .._util.json_text import MAX_BYTES

META_SUFFIX, DATA_SUFFIX = ".sigmf-meta", ".sigmf-data"
COLLECTION_SUFFIX = ".sigmf-collection"


class StoredFile(NamedTuple):
    label: str  #: what a message calls it
    size: int
    #: Gives a stream with read() and seek(), which may refuse to seek backwards.
    open: Callable[[], ContextManager[Any]]
    on_disk: Path  #: the file itself, or the archive that holds it
    start: int = 0  #: where the file begins in that stream

    def head(self, size: int = MAX_BYTES + 1) -> bytes:
        """The first bytes; by default enough for parse_json() to accept or refuse."""
        with self.open() as stream:
            stream.seek(self.start)
            return bytes(stream.read(min(size, self.size)))


class Folder(Protocol):
    def names(self) -> List[str]:
        """What it holds."""

    def file(self, name: str) -> StoredFile:
        """ValueError or OSError if there is no such plain file."""


class DiskFolder:
    def __init__(self, path: Path) -> None:
        self._path = path

    def names(self) -> List[str]:
        try:
            return os.listdir(self._path)
        except OSError:  # Its files may be readable all the same.
            return []

    def file(self, name: str) -> StoredFile:
        return disk_file(self._path / name)


def disk_file(path: Path) -> StoredFile:
    status = os.stat(path)
    if not stat.S_ISREG(status.st_mode):
        advice = ". Give a pipe as standard input" * stat.S_ISFIFO(status.st_mode)
        raise ValueError(
            f"cannot read {path} as a recording: it is not a plain file{advice}"
        )
    return StoredFile(str(path), status.st_size, lambda: open(path, "rb"), path)


def composed(name: str) -> str:
    """For comparing names: macOS stores an accent apart from its letter."""
    return unicodedata.normalize("NFC", name)


def find_name(folder: Folder, stem: str, suffix: str = "") -> Optional[str]:
    """The name with this stem and this suffix in any letter case, its own form first."""
    names = folder.names()
    if stem + suffix in names:
        return stem + suffix
    stem = composed(stem)
    alike = (name for name in names if composed(name).lower() == (stem + suffix).lower())
    return min((name for name in alike if composed(name).startswith(stem)), default=None)
