# SPDX-License-Identifier: GPL-3.0-or-later
"""Output files that appear whole or not at all."""

import contextlib
import os
import re
import secrets
import shutil
import tempfile
from pathlib import Path
from typing import Iterable, Iterator, Optional, Set, Union

PathLike = Union[str, "os.PathLike[str]"]

_temporaries: Set[Path] = set()  # of the files that are being written


def refuse_folder_name(path: PathLike) -> None:
    """pathlib drops a last slash, and would make a plain file of `results/`."""
    if os.fspath(path).endswith(("/", "/.")):
        raise ValueError(f"cannot write {path}: that names a folder; name a file in it")


def check_output(path: PathLike, inputs: Iterable[PathLike] = ()) -> None:
    """Raise ValueError now if `path` could not be written later, or is an input."""
    target = Path(os.path.realpath(path))
    if target.is_dir():
        raise ValueError(f"cannot write {path}: it is a folder")
    refuse_folder_name(path)
    if not target.parent.is_dir():
        raise ValueError(f"cannot write {path}: there is no folder {target.parent}")
    if not os.access(path if is_stream(path) else target.parent, os.W_OK):
        raise ValueError(f"cannot write {path}: permission denied")
    for source in inputs:
        if target.exists() and os.path.exists(source) and target.samefile(source):
            raise ValueError(f"cannot write {path}: it is the input {source}")


@contextlib.contextmanager
def whole_file(path: PathLike) -> Iterator[Path]:
    """Yield a temporary path, which becomes `path` if the block ends without error.

    The temporary file has the same suffix. A device or pipe such as /dev/null is
    written to, not replaced, and so is a file that the shell has opened for us.
    """
    refuse_folder_name(path)
    target = Path(os.path.realpath(path))
    streamed = is_stream(path)
    folder = Path(tempfile.gettempdir()) if streamed else target.parent
    temporary = folder / f".stbc-{secrets.token_hex(6)}{Path(path).suffix}"
    try:
        _temporaries.add(temporary)
        temporary.touch(exist_ok=False)
        yield temporary
        with open(temporary, "rb") as written:
            if streamed:
                # A descriptor's position is shared with the shell, and must move too.
                number = _descriptor(path)
                with open(path if number is None else os.dup(number), "ab") as stream:
                    shutil.copyfileobj(written, stream)
            else:
                os.fsync(written.fileno())
                with contextlib.suppress(OSError):  # no old file, or a disk without modes
                    shutil.copymode(target, temporary)
                os.replace(temporary, target)
    except OSError as error:
        if error.errno and error.filename in (None, temporary, str(temporary)):
            error.filename = os.fspath(path)
        raise
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()
        _temporaries.discard(temporary)


def remove_temporaries() -> None:
    """For a process that must end at once, in the middle of a write."""
    for temporary in _temporaries.copy():
        with contextlib.suppress(OSError):
            temporary.unlink()


def describe_error(error: Exception) -> str:
    """Without the number and the quotes that Python gives an OSError."""
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return str(error)


def is_stream(path: PathLike) -> bool:
    """Whether `path` can only be added to: a device, a pipe, or a file that is open."""
    if _descriptor(path) is not None or re.match(r"/proc/\w+/fd/", os.path.abspath(path)):
        return True
    return os.path.exists(path) and not os.path.isfile(path)


def _descriptor(path: PathLike) -> Optional[int]:
    """The open file that `path` names or links to: /dev/fd/N, or our output or errors."""
    if not os.path.exists(path):
        return None
    link = Path(path)
    while link.is_symlink():
        if link.parent.resolve() == Path("/dev/fd").resolve():
            return int(link.name)
        link = link.parent / link.readlink()
    for number in (1, 2):
        with contextlib.suppress(OSError):  # it may be closed
            if os.path.samestat(os.stat(path), os.fstat(number)):
                return number
    return None
