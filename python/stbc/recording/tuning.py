# SPDX-License-Identifier: GPL-3.0-or-later
"""Brings a signal that was recorded mirrored, or off the centre, to where it was sent."""

import numpy as np

from .channels import Chunks
from .resampling import MIN_RATIO

# The weight of each sample in the running mean. Its error is then 51 dB under the signal.
_DC_WEIGHT = 2.0**-16


def max_offset(recorded_rate: float, signal_rate: float) -> float:
    """In Hz. Any further from the centre, and the recording misses part of the signal."""
    return (recorded_rate - MIN_RATIO * signal_rate) / 2


def swapped(chunks: Chunks) -> Chunks:
    for index, samples in chunks:
        mirrored = np.empty_like(samples)
        mirrored.real, mirrored.imag = samples.imag, samples.real
        yield index, mirrored


def without_dc(chunks: Chunks) -> Chunks:
    """Takes out the running mean. The receiver expects a radio's DC offset at the centre,
    and a shift would move it among the carriers."""
    from scipy import signal  # which takes a while to load

    state, seen, decay = None, 0, 1 - _DC_WEIGHT
    for index, samples in chunks:
        if count := samples.shape[1]:
            state = np.zeros((len(samples), 1), complex) if state is None else state
            finite = np.where(np.isfinite(samples), samples, 0)
            mean, state = signal.lfilter([_DC_WEIGHT], [1, -decay], finite, zi=state)
            if decay**seen > 1e-7:  # At first, the weights do not yet add up to 1.
                mean /= -np.expm1(np.log(decay) * (seen + 1 + np.arange(count)))
            samples, seen = samples - mean.astype(np.complex64), seen + count
        yield index, samples


def centred(chunks: Chunks, offset: float) -> Chunks:
    """Moves `offset`, in cycles a sample, to zero. The phase runs on across a break."""
    turning = np.empty(0, np.complex64)
    for index, samples in chunks:
        count = samples.shape[1]
        if count > len(turning):
            turning = np.exp(-2j * np.pi * offset * np.arange(count)).astype(np.complex64)
        start = np.complex64(np.exp(-2j * np.pi * (offset * index % 1)))
        yield index, samples * (start * turning[:count])
