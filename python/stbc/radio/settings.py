# SPDX-License-Identifier: GPL-3.0-or-later
"""What the steps of a radio's set-up share."""

import contextlib
import math
import time
from typing import Any, Callable, Iterator, List, Optional, Sequence, Union

import numpy as np

Numbers = Union[float, Sequence[float]]
Names = Union[str, Sequence[str]]

LOCK_TIMEOUT = 3.0  # seconds; a synthesiser, and most references, lock in under one
RATE_TOLERANCE = 1.0  # Hz; allows for a rate that was typed to the nearest hertz


class RadioError(ValueError):
    """The radio cannot be set up as asked."""

    def __init__(self, problem: str, option: str = "") -> None:
        super().__init__(problem)
        self.option = option  #: how the command's user follows the advice at its end


def one_for_each(name: str, given: Any, count: int, unit: str) -> List[Any]:
    """`count` values, from that many or from one for all. None where none is given."""
    values = list(given) if np.ndim(given) else [given]
    if len(values) > 1 and len(values) != count:
        raise RadioError(
            f"{name} has {len(values)} values; give one, or one for each {unit} ({count})"
        )
    values = [None if value == "" else value for value in values or [None]]
    return values * (count // len(values))


def check_choice(what: str, value: str, allowed: Sequence[str]) -> None:
    if value not in allowed:
        raise RadioError(f"{what} {value!r} is unknown; it has {', '.join(allowed)}")


def check_finite(name: str, value: Any) -> None:
    if not isinstance(value, (int, float, np.number)) or not math.isfinite(value):
        raise RadioError(f"{name} is {value!r}; it must be a finite number")


def locks(read_sensor: Callable[[], Any], patience: float = 1) -> bool:
    """Wait for a lock, for `patience` times LOCK_TIMEOUT at most."""
    return comes_true(lambda: bool(read_sensor().to_bool()), patience * LOCK_TIMEOUT)


def comes_true(condition: Callable[[], bool], timeout: Optional[float] = None) -> bool:
    """Wait for it, for `timeout` seconds or else LOCK_TIMEOUT at most."""
    deadline = time.monotonic() + (LOCK_TIMEOUT if timeout is None else timeout)
    while True:
        expired = time.monotonic() > deadline
        if condition():
            return True
        if expired:
            return False
        time.sleep(0.02)


@contextlib.contextmanager
def uhd_errors(action: str) -> Iterator[None]:
    """Turn UHD's exceptions, which all reach Python as RuntimeError, into RadioError."""
    try:
        yield
    except RuntimeError as error:
        raise RadioError(f"cannot {action}: {' '.join(str(error).split())}") from None
