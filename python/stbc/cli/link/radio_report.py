# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio's counters, put into words with their causes."""

import math
from typing import Any, Iterator, List

from ..diagnosis.evidence import Cause
from .display import Row, StatusLine, counted
from .session import Stopwatch

# The share of I and Q values at full scale from which clipping costs packets.
CLIPPING_SHARE = 1e-4

_OVERFLOW = (
    "an overflow is samples that this computer did not take in time: lower --rate, "
    "use a lighter code or more --threads, or enlarge the network buffers. "
    "A B210 needs USB 3"
)
_TX_FAULTS = {
    "late_bursts": (
        "late burst",
        "a late burst reached the radio after its time, and was not sent whole: "
        "raise --lead-time, or lower --rate",
    ),
    "underflows": (
        "underflow",
        "in an underflow the radio ran out of samples inside a burst: the computer or "
        "its link to the radio is too slow for this --rate. A B210 needs USB 3",
    ),
    "sequence_errors": (
        "sequence error",
        "a sequence error is a packet lost on its way to the radio: check the cable "
        "and the MTU",
    ),
}


def transmit_losses(stats: Any) -> int:
    return int(sum(getattr(stats, name) for name in _TX_FAULTS))


def transmit_alarms(stats: Any, status: StatusLine) -> List[str]:
    """Fields for the status line. Each kind of fault is explained once."""
    fields = []
    for name, (noun, explanation) in _TX_FAULTS.items():
        if count := getattr(stats, name):
            status.say("warning: " + explanation)
            fields.append(counted(count, noun))
    return fields


def describe_transmitter(stats: Any) -> Iterator[Row]:
    faults = [
        counted(getattr(stats, name), noun) for name, (noun, _) in _TX_FAULTS.items()
    ]
    yield "transmit", ", ".join([counted(stats.bursts, "burst"), *faults])
    for name, (_, explanation) in _TX_FAULTS.items():
        if getattr(stats, name):
            yield "", explanation
    if stats.scaled_down:
        yield "", f"{counted(stats.scaled_down, 'burst')} sent weaker, so as not to clip"


class ReceiverWatch:
    """Follows a usrp_rx. Until it is given one, it has nothing to say."""

    def __init__(self) -> None:
        self._usrp: Any = None
        self._stopwatch = Stopwatch()

    def follow(self, usrp: Any) -> None:
        self._usrp = usrp
        self._before = self._now = usrp.stats()

    def check_alive(self) -> None:
        if self._usrp:
            samples = self._usrp.stats().samples
            self._stopwatch.check_radio(samples, "the radio has given no samples")

    def alarms(self, status: StatusLine) -> List[str]:
        """Fields for the status line, about the time since the last call."""
        if not self._usrp:
            return []
        self._before, self._now = self._now, self._usrp.stats()
        clipped = [b - a for a, b in zip(self._before.clipped, self._now.clipped)]
        fields = []
        if channels := _clipping(clipped, self._now.samples - self._before.samples):
            status.say("warning: " + _explain_clipping(channels))
            fields.append("CLIPPING " + " ".join(channels))
        if self._now.overflows:
            status.say("warning: " + _OVERFLOW)
            fields.append(counted(self._now.overflows, "overflow"))
        return fields

    def levels(self) -> List[str]:
        """The input level between the last two calls of alarms(), as a field."""
        samples = self._now.samples - self._before.samples if self._usrp else 0
        if not samples:
            return []
        powers = [
            (b - a) / samples for a, b in zip(self._before.energy, self._now.energy)
        ]
        levels = (f"{10 * math.log10(max(power, 1e-12)):.0f}" for power in powers)
        return [f"input {'/'.join(levels)} dBFS"]

    def faults(self) -> List[Cause]:
        stats = self._usrp.stats() if self._usrp else None
        channels = _clipping(stats.clipped, stats.samples) if stats else []
        if not channels:
            return []
        return [Cause("clipping", f"{', '.join(channels)} reached full scale",
                      "lower the receiver's gain, or add attenuation")]

    def describe(self) -> Iterator[Row]:
        if not self._usrp:
            return
        stats = self._usrp.stats()
        yield "receive", (
            f"{counted(stats.overflows, 'overflow')}, "
            f"{counted(stats.lost_samples, 'sample')} lost"
        )
        if stats.overflows:
            yield "", _OVERFLOW
        if channels := _clipping(stats.clipped, stats.samples):
            yield "warning", _explain_clipping(channels)


def _clipping(clipped: List[int], samples: int) -> List[str]:
    limit = CLIPPING_SHARE * 2 * samples
    return [f"rx{number}" for number, count in enumerate(clipped) if count > limit]


def _explain_clipping(channels: List[str]) -> str:
    return f"clipping on {', '.join(channels)}: lower the gain, or add attenuation"
