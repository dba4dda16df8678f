# SPDX-License-Identifier: GPL-3.0-or-later
"""Saves finished work somewhere else, if it cannot go where it was asked for."""

import contextlib
import functools
import os
import secrets
import tempfile
import time
from pathlib import Path
from typing import Callable, Iterable, Iterator

from .files import PathLike, describe_error


class SavedElsewhere(OSError):
    """An output could not be written, and the message says where it is instead."""


def state_folder() -> Path:
    """The user's own folder for what has no other place. It may not exist yet."""
    state = os.environ.get("XDG_STATE_HOME") or os.path.expanduser("~/.local/state")
    return Path(state, "gr-stbc")


def save(path: PathLike, write: Callable[[PathLike], object]) -> None:
    """Calls write(path), which must leave the file whole or absent.

    If that raises OSError, the file is written in a spare folder and SavedElsewhere is
    raised. If no spare folder takes it either, the first error is.
    """
    try:
        write(path)
    except OSError as error:
        for folder in _spare_folders():
            spare = _free_name(folder, Path(path).name)
            try:
                folder.mkdir(0o700, parents=True, exist_ok=True)
                write(spare)
            except OSError:
                with contextlib.suppress(OSError):  # it holds other outputs
                    folder.rmdir()
                continue
            cause = f"{error.strerror or error}; saved as {spare} instead"
            raise SavedElsewhere(error.errno, cause, os.fspath(path)) from None
        raise


def attempt_all(steps: Iterable[Callable[[], object]]) -> None:
    """One output that fails does not cost the others. The error then names each."""
    errors = []
    for step in steps:
        try:
            step()
        except (OSError, ValueError) as error:
            errors.append(error)
    if len(errors) > 1:
        raise OSError("\n".join(map(describe_error, errors)))
    if errors:
        raise errors[0]


def _spare_folders() -> Iterator[Path]:
    yield state_folder() / _run_name()
    with contextlib.suppress(FileNotFoundError):  # every temporary folder is full
        yield Path(tempfile.gettempdir(), f"gr-stbc-{_run_name()}")


@functools.lru_cache
def _run_name() -> str:
    """One for the process, so that its files stay together."""
    return time.strftime("saved-%Y%m%d-%H%M%S-") + secrets.token_hex(4)


def _free_name(folder: Path, name: str) -> Path:
    path, number = folder / name, 1
    while os.path.lexists(path):
        number += 1
        path = folder / f"{number}-{name}"
    return path
