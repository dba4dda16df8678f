# SPDX-License-Identifier: GPL-3.0-or-later
"""Brings a recording to the transmitter's sample rate, with a polyphase filter."""

from fractions import Fraction
from typing import Optional

import numpy as np

from .channels import Chunks

# Of the recording's rate to the transmitter's. The used carriers fill 0.83 of the band,
# and the FEC can spare the outermost. The upper limit keeps the filter short.
MIN_RATIO, MAX_RATIO = 0.8, 1000
# Keeps the filter under 5 MB. The usual pairs of rates are exact, and any other is
# within 20 ppm, which the receiver follows as it does an error of the sample clock.
_MAX_FACTOR = 1 << 15
# A Kaiser window over 2 x 18 samples of the lower rate passes 0.45 of that rate, which
# holds the carriers at any offset that can be found, and is 60 dB down from 0.55 on.
_HALF_SPAN, _KAISER_BETA = 18, 5.65


def can_resample(from_rate: float, to_rate: float) -> bool:
    return MIN_RATIO <= from_rate / to_rate <= MAX_RATIO


def resampled(chunks: Chunks, from_rate: float, to_rate: float) -> Chunks:
    """The same signal with no delay. The filter starts afresh after each break."""
    from scipy import signal  # which takes a while to load

    lower, higher = sorted([from_rate, to_rate])
    ratio = Fraction(lower / higher).limit_denominator(_MAX_FACTOR)
    ratio = ratio if to_rate < from_rate else 1 / ratio
    if ratio == 1:
        yield from chunks
        return
    up, down = ratio.numerator, ratio.denominator
    reach, cutoff = _HALF_SPAN * max(up, down), 1 / max(up, down)
    taps = signal.firwin(2 * reach + 1, cutoff, window=("kaiser", _KAISER_BETA))
    # Zeros in front make the filter's delay a whole number of output samples.
    taps = np.pad(up * taps, (-reach % down, 0)).astype(np.float32)

    run: Optional[_Run] = None
    for index, samples in chunks:
        if not samples.size:  # The source is waiting, and so must its reader.
            yield index, samples
            continue
        if run and index != run.next_index:
            yield from run.finish()
        if not run or index != run.next_index:
            run = _Run(taps, reach, ratio, index, len(samples))
        yield from run.take(samples)
    if run:
        yield from run.finish()


class _Run:
    """Filters samples that have no break, by overlap-save."""

    def __init__(
        self, taps: np.ndarray, reach: int, ratio: Fraction, index: int, channels: int
    ) -> None:
        self.next_index = index
        self._taps, self._reach = taps, reach
        self._up, self._down = ratio.numerator, ratio.denominator
        self._output_index = round(index * ratio)
        self._held = np.empty((channels, 0), np.complex64)
        self._given = 0  # outputs, counted from the first sample held

    def take(self, samples: np.ndarray) -> Chunks:
        self.next_index += samples.shape[1]
        self._held = np.concatenate([self._held, samples], axis=1)
        return self._give(self._held.shape[1] * self._up - self._reach)

    def finish(self) -> Chunks:
        return self._give(self._held.shape[1] * self._up)

    def _give(self, limit: int) -> Chunks:
        """The outputs before `limit`, which counts at `up` times the input's rate."""
        from scipy import signal

        up, down = self._up, self._down
        count = -(-limit // down) - self._given
        if count <= 0:
            return
        # As pairs of reals, since SciPy would make the taps complex too.
        parts = np.ascontiguousarray(self._held).view(np.float32)
        parts = parts.reshape(len(parts), -1, 2)
        first = self._given - (-self._reach // down)
        filtered = signal.upfirdn(self._taps, parts, up, down, axis=1)
        output = np.ascontiguousarray(filtered[:, first:][:, :count])
        yield self._output_index, output.view(np.complex64)[..., 0]
        self._output_index += count
        self._given += count
        # Only whole periods of `down` inputs may go, or the filter's phase would slip.
        periods = max(self._given * down - self._reach, 0) // (up * down)
        self._held = self._held[:, periods * down:]
        self._given -= periods * up
