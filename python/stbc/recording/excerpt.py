# SPDX-License-Identifier: GPL-3.0-or-later
"""Small parts of a recording, kept as it plays so that a failure can be studied."""

import collections
from typing import Deque, List, Optional, Tuple

import numpy as np

from .channels import Chunks
from .sample_format import SampleFormat

_EXCERPT_SAMPLES = 1 << 18  # four of the longest coded frames, and 35 of the usual
_RECENT_SAMPLES = 1 << 21  # more than the receiver's buffers and workers hold
_BLOCK = 128  # samples over which the power is taken: shorter than a gap between frames


class Excerpt:
    """Samples without a break. It can be played as a Recording can."""

    def __init__(self, index: int, samples: np.ndarray) -> None:
        self.index, self.samples = index, samples
        self.num_channels, self.num_samples = samples.shape

    def chunks(self) -> Chunks:
        yield self.index, self.samples

    def reread(self, old: Tuple[SampleFormat, int],
               new: Tuple[SampleFormat, int]) -> "Excerpt":
        """The same bytes with another format and number of channels in each file."""
        old_stride, stride = (each.sample_bytes * count for each, count in (old, new))
        skipped = -self.index * old_stride % stride
        channels: List[np.ndarray] = []
        for part in self.samples.reshape(-1, old[1], self.num_samples):
            data = old[0].encode(part.T.ravel()).tobytes()[skipped:]
            samples = new[0].decode(data[: len(data) // stride * stride])
            channels.extend(samples.reshape(-1, new[1]).T)
        return Excerpt(0, np.array(channels))


class ExcerptKeeper:
    """Keeps the stretch whose power varies most, which is the likeliest to hold frames.
    The loudest would not do: in a wrong format, silence can read as full scale."""

    def __init__(self) -> None:
        self._best: Optional[Excerpt] = None
        self._variation = -1.0

    def excerpt(self) -> Optional[Excerpt]:
        """It changes only for one that is clearly better."""
        return self._best

    def watch(self, chunks: Chunks) -> Chunks:
        held: List[np.ndarray] = []
        start = end = 0
        for index, samples in chunks:
            if held and (index != end or end - start >= _EXCERPT_SAMPLES):
                self._offer(start, held)
                held = []
            start, end = start if held else index, index + samples.shape[1]
            held += [samples] if samples.size else []
            yield index, samples
        if held:
            self._offer(start, held)

    def _offer(self, index: int, parts: List[np.ndarray]) -> None:
        powers = []
        for part in parts:
            values = np.ascontiguousarray(part[0, : part.shape[1] // _BLOCK * _BLOCK])
            blocks = values.view(np.float32).reshape(-1, 2 * _BLOCK)
            powers.append(np.einsum("ij,ij->i", blocks, blocks))
        levels = np.log(np.nan_to_num(np.concatenate(powers)).clip(1e-30))
        variation = float(levels.std()) * len(levels) if len(levels) else 0.0
        if variation > 1.5 * self._variation:
            self._variation = variation
            self._best = Excerpt(index, np.concatenate(parts, axis=1))


class RecentSamples:
    """The latest items of a block's outputs, by their numbers."""

    def __init__(self) -> None:
        self._parts: Deque[Tuple[int, np.ndarray]] = collections.deque()

    def add(self, first: int, samples: np.ndarray) -> None:
        self._parts.append((first, samples))
        while self._parts[0][0] + self._parts[0][1].shape[1] < first - _RECENT_SAMPLES:
            self._parts.popleft()

    def take(self, first: int, count: int) -> Optional[np.ndarray]:
        """None if they are gone. Safe from any thread."""
        parts = [samples[:, max(first - start, 0): first + count - start]
                 for start, samples in self._parts.copy() if start < first + count]
        if sum(part.shape[1] for part in parts) < count:
            return None
        return np.concatenate(parts, axis=1)
