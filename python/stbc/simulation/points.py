# SPDX-License-Identifier: GPL-3.0-or-later
"""A point of a curve: what is simulated, when to stop, and what was counted.

A trial is a codeword in `ber`, and a packet in `per`.
"""

import abc
import functools
import hashlib
import itertools
import math
import time
from dataclasses import dataclass
from typing import Any, ClassVar, Dict, NamedTuple, Optional, Tuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..stbc_python import code, code_from_weights

MAX_TRIALS = 2**62


class Counts(NamedTuple):
    trials: int = 0
    errors: int = 0  #: the trials that failed
    sums: Tuple[int, ...] = ()  #: whatever else the setup adds up over its trials

    def plus(self, other: "Counts") -> "Counts":
        pairs = itertools.zip_longest(self.sums, other.sums, fillvalue=0)
        sums = tuple(one + more for one, more in pairs)
        return Counts(self.trials + other.trials, self.errors + other.errors, sums)


Outcome = Tuple[Counts, float]  # the counts of a batch, and the seconds that they took


class Batch(NamedTuple):
    """Consecutive trials of one point. max_errors is 0 for no early stop."""

    first: int
    size: int
    max_errors: int = 0


class Packed(NamedTuple):
    """A named complex array as plain data, which can be hashed and sent to a worker."""

    name: str
    shape: Tuple[int, ...]
    dtype: str
    values: bytes

    @staticmethod
    def of(name: str, values: ArrayLike, dtype: str = "<c8") -> "Packed":
        array = np.asarray(values, dtype)
        return Packed(name, array.shape, dtype, array.tobytes())

    @staticmethod
    def of_code(source: code) -> "Packed":
        return Packed.of(source.name(), source.weights(), "<c16")

    def array(self) -> NDArray[Any]:
        return np.frombuffer(self.values, self.dtype).reshape(self.shape)

    def __repr__(self) -> str:
        """Short, and without the name, so that it can stand in a fingerprint."""
        return f"Packed({self.shape}, {_digest(self.values)})"


class Setup(abc.ABC):
    """Everything that the outcome of a trial depends on, beside its number."""

    trial_name: ClassVar[str]

    @property
    @abc.abstractmethod
    def unit(self) -> int:
        """A point that has enough errors ends at the next multiple of so many trials."""

    @property
    def least_batch(self) -> int:
        """Batches end at multiples of this, which divides the unit."""
        return self.unit

    @property
    @abc.abstractmethod
    def bits_per_slot(self) -> float:
        """The user's bits in each sample that is sent."""

    def ebn0_db(self, snr_db: float) -> float:
        # Rounded, so that an Eb/N0 that was asked for comes back as it was written.
        return round(snr_db - round(10 * math.log10(self.bits_per_slot), 9), 9) + 0.0

    @abc.abstractmethod
    def fingerprint(self) -> str:
        """The key in a checkpoint, which differs whenever the counts could."""

    def earlier_fingerprints(self) -> Dict[str, str]:
        """By version, the keys of earlier releases whose counts must not join ours."""
        return {}

    @abc.abstractmethod
    def simulate(self, batch: Batch) -> Counts:
        """Raises ValueError for a setting that cannot be used, even in an empty batch."""

    @abc.abstractmethod
    def is_sound(self, counts: Counts) -> bool:
        """Whether simulate() could have given these sums."""

    @abc.abstractmethod
    def result(self, name: str, counts: Counts, finished: bool) -> Any:
        """The row of results for at least one trial."""


@dataclass(frozen=True)
class Point:
    """It ends at `trials`, or with the unit that brings the errors to `errors`."""

    name: str
    setup: Setup
    trials: int = MAX_TRIALS
    errors: Optional[int] = None


def run_batch(setup: Setup, batch: Batch) -> Outcome:
    """What a worker does."""
    start = time.perf_counter()
    return setup.simulate(batch), time.perf_counter() - start


def fingerprint_of(weights: Packed, settings: Tuple[Any, ...]) -> str:
    text = repr((weights.shape, settings))
    return hashlib.sha256(text.encode() + weights.values).hexdigest()[:32]


@functools.lru_cache(maxsize=64)
def built_code(weights: Packed) -> code:
    """Every worker builds exactly the same code."""
    return code_from_weights(weights.array(), weights.name)


@functools.lru_cache(maxsize=4)
def _digest(values: bytes) -> str:
    return hashlib.sha256(values).hexdigest()
