# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns whatever packets arrive into one verified output file."""

import contextlib
import dataclasses
import os
import shutil
import tempfile
from pathlib import Path
from typing import Dict, List, Optional, Set

from .._util.files import PathLike, check_output, is_stream
from .._util.saving import SavedElsewhere, save
from .incoming import IncomingFile
from .partial import MAX_FILES, read_partial, update_partial
from .piece import Manifest, Piece, parse

_SLACK = 1 << 20  # a file takes whole blocks of the disk, and some for its own records


@dataclasses.dataclass
class TransferStats:
    """What a receiver has counted since it was made."""

    pieces: int = 0  #: that were new
    duplicates: int = 0
    refused: int = 0  #: packets that were no piece, or of a file past a limit
    last_refusal: str = ""
    hash_failures: int = 0  #: files that were complete and wrong, and were dropped


def working_folder(path: PathLike) -> str:
    """Where the pieces wait: beside the output, if that has a folder to write in."""
    return _own_folder(path) or tempfile.gettempdir()


def check_room(folder: str, length: int, name: str = "its file") -> None:
    """Raise ValueError unless a file of this length can be received there."""
    needed = 2 * length  # the pieces, and the output copied from them
    free = shutil.disk_usage(folder).free
    if needed > free:
        raise ValueError(
            f"{name} needs {needed:,} bytes on the disk of {folder}, "
            f"which has {free:,} free"
        )


def _own_folder(path: PathLike) -> Optional[str]:
    folder = os.path.dirname(os.path.realpath(path))
    is_device = os.path.exists(path) and not os.path.isfile(path)
    return folder if not is_device and os.access(folder, os.W_OK) else None


class Assembler:
    """Collects pieces, and writes the first file that is complete and matches its hash.

    Packets come from one thread; the attributes may be read from any.
    """

    def __init__(self, path: PathLike, keep_partial: bool = False) -> None:
        """With `keep_partial`, starts from what save_partial() left in PATH.partial."""
        check_output(path)
        self.path = path
        self.stats = TransferStats()
        self.result: Optional[IncomingFile] = None  #: set once `path` is written
        self._files: Dict[Manifest, IncomingFile] = {}
        self._resumed: Set[Manifest] = set()
        self._rescued: Optional[IncomingFile] = None  # whole, but written elsewhere

        self._folder = working_folder(path)
        partial = Path(f"{os.path.realpath(path) if is_stream(path) else path}.partial")
        self.partial_path = partial if keep_partial and _own_folder(path) else None
        self.is_saved = False  #: whether save_partial() has left pieces in PATH.partial
        self._resume()

    @property
    def complete(self) -> bool:
        return self.result is not None

    @property
    def fullest(self) -> Optional[IncomingFile]:
        """The file that was written, or else the one most heard, or else most held."""
        return self.result or self._rescued or next(iter(self._by_interest()), None)

    def add(self, packet: bytes) -> None:
        """Take one packet, whatever it holds. OSError if the disk fails."""
        try:
            self._add(parse(packet))
        except ValueError as error:
            self.refuse(str(error))

    def refuse(self, reason: str) -> None:
        self.stats.last_refusal = reason
        self.stats.refused += 1

    def save_partial(self) -> None:
        """Keep the pieces of the unfinished files for a later receiver."""
        files, self.is_saved = self._by_interest(), False
        if files and self.partial_path and not (self.result or self._rescued):
            save(self.partial_path, lambda path: update_partial(path, files))
            self.is_saved = True

    def _by_interest(self) -> List[IncomingFile]:
        files = list(self._files.values())
        return sorted(files, key=lambda file: (-file.num_heard, -file.num_held))

    def _resume(self) -> None:
        if not self.partial_path or not self.partial_path.exists():
            return
        try:
            for piece in read_partial(self.partial_path):
                file = self._files.get(piece.manifest) or self._open(piece.manifest)
                if not file.has(piece.number):
                    file.add(piece)
        except OSError as error:
            cause = f"{error.strerror}, so it cannot be resumed; it is unchanged"
            raise OSError(error.errno, cause, str(self.partial_path)) from None
        self._resumed = set(self._files)
        try:
            for file in list(self._files.values()):
                if not file.num_missing and not self.complete:
                    self._deliver(file)
        except (OSError, KeyboardInterrupt):
            self.save_partial()
            raise

    def _add(self, piece: Piece) -> None:
        file = self.result or self._file_of(piece.manifest)
        if file.manifest != piece.manifest:
            raise ValueError("it belongs to another file than the one received")
        file.num_heard += 1
        if file.has(piece.number):
            self.stats.duplicates += 1
            return
        file.add(piece)
        self.stats.pieces += 1
        if not file.num_missing:
            self._deliver(file)

    def _file_of(self, manifest: Manifest) -> IncomingFile:
        if manifest not in self._files:
            check_room(self._folder, manifest.length)
            new = [file for key, file in self._files.items() if key not in self._resumed]
            if len(new) >= MAX_FILES:
                self._drop(min(new, key=lambda file: file.num_held))
            self._open(manifest)
        return self._files[manifest]

    def _open(self, manifest: Manifest) -> IncomingFile:
        return self._files.setdefault(manifest, IncomingFile(manifest, self._folder))

    def _deliver(self, file: IncomingFile) -> None:
        if not file.matches_hash():
            self.stats.hash_failures += 1
        else:
            with contextlib.suppress(OSError):  # The write below meets the same fault.
                # Only if its room is needed does the older copy go before the output is
                # there. Should the write fail, save_partial() brings it back.
                if shutil.disk_usage(self._folder).free < file.manifest.length + _SLACK:
                    self._forget(file)
            try:
                save(self.path, file.write)
            except SavedElsewhere:
                self._rescued = file
                raise
            self.result = file
        self._drop(file)
        self._forget(file)

    def _forget(self, file: IncomingFile) -> None:
        self._resumed.discard(file.manifest)
        if self.partial_path and self.partial_path.exists():
            with contextlib.suppress(OSError, ValueError):  # It only wastes room.
                update_partial(self.partial_path, done=file.manifest)

    def _drop(self, file: IncomingFile) -> None:
        self._files.pop(file.manifest).close()
