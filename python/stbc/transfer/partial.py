# SPDX-License-Identifier: GPL-3.0-or-later
"""OUT.partial: the pieces of unfinished files, one after another, as they were sent."""

import contextlib
import fcntl
import itertools
import os
from typing import IO, Dict, Iterable, Iterator, Optional, Sequence, Set

from .._util.files import PathLike, whole_file
from .incoming import IncomingFile, PieceSet
from .piece import HEADER_BYTES, Manifest, Piece, parse_header

# More than one, so that a stray piece of another file cannot block the wanted one.
MAX_FILES = 4


def read_partial(path: PathLike) -> Iterator[Piece]:
    """Raises ValueError if the file is anything else, which must not be overwritten."""
    with open(path, "rb") as file:
        manifests: Set[Manifest] = set()
        try:
            while header := file.read(HEADER_BYTES):
                # A receiver that is killed while it adds pieces leaves the last one cut.
                if manifests and len(header) < HEADER_BYTES:
                    return
                manifest, number, _ = parse_header(header)
                manifests.add(manifest)
                if len(manifests) > MAX_FILES:
                    raise ValueError("pieces of too many files")
                data = file.read(manifest.size(number))
                if len(data) == manifest.size(number):
                    yield Piece(manifest, number, data)
        except ValueError:
            raise ValueError(
                f"{path} is in the way, and is not a transfer that can be resumed; "
                "move or delete it"
            ) from None


def update_partial(
    path: PathLike, files: Sequence[IncomingFile] = (), done: Optional[Manifest] = None
) -> None:
    """Adds the pieces of `files` to those that any receiver has left, and drops `done`.

    The first of `files` is kept, and then those that would take longest to hear again.
    Unless a file goes, the new pieces are appended, which needs no room for a copy.
    """
    with _locked(path) as partial:
        stored: Dict[Manifest, PieceSet] = {}
        end = 0
        for piece in read_partial(path):
            if piece.manifest not in stored:
                stored[piece.manifest] = PieceSet(piece.manifest.num_pieces)
            stored[piece.manifest].add(piece.number)
            end += HEADER_BYTES + len(piece.data)
        sizes = [(len(held), manifest) for manifest, held in stored.items()]
        sizes += [(file.num_held, file.manifest) for file in files]
        ranked = [file.manifest for file in files[:1]]
        ranked += [manifest for _, manifest in sorted(sizes, reverse=True)]
        kept = [each for each in dict.fromkeys(ranked) if each != done][:MAX_FILES]
        new = (
            piece
            for file in files
            for piece in file.pieces()
            if file.manifest in kept and piece.number not in stored.get(file.manifest, ())
        )
        if not kept:
            partial.truncate(0)
        elif stored.keys() <= set(kept):
            _append(path, end, new)
        else:
            old = (piece for piece in read_partial(path) if piece.manifest in kept)
            with whole_file(path) as temporary:
                _append(temporary, 0, itertools.chain(old, new))


def _append(path: PathLike, end: int, pieces: Iterable[Piece]) -> None:
    """All of them, or none."""
    os.truncate(path, end)
    try:
        with open(path, "ab") as file:
            file.writelines(piece.pack() for piece in pieces)
            file.flush()
            os.fsync(file.fileno())
    except OSError:
        os.truncate(path, end)
        raise


@contextlib.contextmanager
def _locked(path: PathLike) -> Iterator[IO[bytes]]:
    """Makes the file if it is missing, and removes it if it is left empty."""
    while True:
        with open(path, "ab") as file:
            with contextlib.suppress(OSError):  # some network disks have no locks
                fcntl.flock(file, fcntl.LOCK_EX)
            if not _is_named(file, path):
                continue  # The receiver that had the lock has replaced or removed it.
            try:
                yield file
            finally:
                if _is_named(file, path) and not os.path.getsize(path):
                    os.unlink(os.path.realpath(path))
            return


def _is_named(file: IO[bytes], path: PathLike) -> bool:
    try:
        return os.path.samestat(os.fstat(file.fileno()), os.stat(path))
    except FileNotFoundError:
        return False
