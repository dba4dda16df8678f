# SPDX-License-Identifier: GPL-3.0-or-later
"""What the latest frames say about a link, from what ofdm_rx measured on them."""

import collections
import threading
from typing import Any, Callable, Deque, Dict, List, NamedTuple, Optional

import numpy as np
import pmt
from numpy.typing import ArrayLike

from ..stbc_python import link_limits
from .pdus import field_of

MAX_FRAMES = 100_000  # in one window, to bound its memory
# Stands for nothing heard. After one NaN, a Qt sink's average would never recover.
FLOOR_DB = -200.0
# A link is usually said to have reached its edge when it loses this share of its packets.
TROUBLING_LOSS = 0.1

#: The metadata that is averaged into Summary.means, each key with its reader.
MEASUREMENTS: Dict[str, Callable[[object], Any]] = {
    "snr_db": pmt.to_double,
    "freq_offset": pmt.to_double,
    "channel_power": pmt.f32vector_elements,
    "tx_delays": pmt.f32vector_elements,
    "rx_snr_db": pmt.f32vector_elements,
    "rx_freq_offset": pmt.f32vector_elements,
    "passes": pmt.to_uint64,
    "doppler": pmt.to_double,
}


class Frame(NamedTuple):
    time: float
    delivered: bool
    missed_before: int  #: frames that the receiver did not even find
    bits: int  #: delivered
    sample_offset: int
    measured: Dict[str, np.ndarray]  #: empty if it ended before its SNR was measured


class Reading(NamedTuple):
    snr_db: float
    freq_offset: float  #: in Hz
    #: the power gain of each antenna pair, [tx][rx]; empty if no payload was read
    power: np.ndarray


class Summary(NamedTuple):
    """None stands for what no frame in the window has measured."""

    loss: float = 1.0  #: the share of the packets that did not arrive
    bits_per_sample: float = 0.0  #: delivered, over all samples from first frame to last
    reading: Optional[Reading] = None
    passes: Optional[float] = None
    doppler: Optional[float] = None  #: in Hz
    means: Dict[str, Any] = {}  #: of those MEASUREMENTS that any frame has
    counts: Dict[str, int] = {}  #: the frames in each of those means


class FrameWindow:
    """Takes the messages of ofdm_rx's port "frames", or "pdus". Safe from any thread."""

    def __init__(self, seconds: float, logger: Any, frames: int = MAX_FRAMES) -> None:
        """A frame leaves after so many seconds, or when so many others have come."""
        self.bad_messages = 0
        self._seconds, self._logger = seconds, logger
        self._frames: Deque[Frame] = collections.deque(maxlen=frames)
        self._deferred: Deque[object] = collections.deque(maxlen=frames)
        self._lock = threading.Lock()
        self._sequence: Optional[int] = None
        self._unnumbered = 0  # frames without a header since that sequence number

    def add(self, now: float, pdu: object) -> bool:
        """Returns whether the message was usable. If not, it is counted."""
        try:
            frame = self._read(now, pmt.car(pdu))
        except (ValueError, TypeError, RuntimeError):
            self.bad_messages += 1
            if self.bad_messages == 1:
                self._logger.warn("dropping messages that are no PDUs of ofdm_rx")
            return False
        with self._lock:
            self._frames.append(frame)
        return True

    def defer(self, pdu: object) -> None:
        """Leaves add() to the next summary(), so most of a fast link goes unread."""
        self._deferred.append(pdu)

    def summary(self, now: float) -> Summary:
        with self._lock:
            deferred = [self._deferred.popleft() for _ in range(len(self._deferred))]
        if len(deferred) == self._deferred.maxlen:
            self._sequence = None  # The frames that went unread were not missed.
        for pdu in deferred:
            self.add(now, pdu)
        with self._lock:
            while self._frames and self._frames[0].time < now - self._seconds:
                self._frames.popleft()
            frames = list(self._frames)
        return _summary_of(frames) if frames else Summary()

    def _read(self, now: float, metadata: object) -> Frame:
        def count(key: str) -> Optional[int]:
            field = field_of(metadata, key)
            return None if pmt.is_null(field) else pmt.to_uint64(field)

        delivered, sequence = is_delivered(metadata), count("sequence")
        measured = _measured(metadata)
        if delivered and (not measured or sequence is None):
            raise ValueError("a packet lacks its measurements")
        bits = 8 * (count("length") or 0) if delivered else 0
        start = count("sample_offset") or 0
        return Frame(now, delivered, self._missed_before(sequence), bits, start, measured)

    def _missed_before(self, sequence: Optional[int]) -> int:
        if sequence is None:
            self._unnumbered += 1
            return 0
        last, unnumbered = self._sequence, self._unnumbered
        self._sequence, self._unnumbered = sequence, 0
        step = 0 if last is None else (sequence - last) % link_limits.num_sequences
        # A step back is a transmitter that has started again.
        follows = step < link_limits.num_sequences // 2
        return max(step - 1 - unnumbered, 0) if follows else 0


def check_monitor_arguments(num_tx: int, num_rx: int, **positive: float) -> None:
    for name, count, most in [("num_tx", num_tx, link_limits.max_tx),
                              ("num_rx", num_rx, link_limits.max_rx)]:
        if not 1 <= count <= most:
            raise ValueError(f"{name} is {count}; it must be from 1 to {most}")
    for name, value in positive.items():
        if not value > 0:
            raise ValueError(f"{name} is {value}; it must be above 0")


def is_delivered(metadata: object) -> bool:
    outcome = field_of(metadata, "outcome")
    return pmt.is_null(outcome) or str(outcome) == "delivered"


def decibels(power: ArrayLike) -> np.ndarray:
    return 10 * np.log10(np.maximum(power, 10 ** (FLOOR_DB / 10)))


def _measured(metadata: object) -> Dict[str, np.ndarray]:
    found = {key: np.array(read(field)) for key, read in MEASUREMENTS.items()
             if not pmt.is_null(field := field_of(metadata, key))}
    if "snr_db" not in found:
        return {}
    if "freq_offset" not in found or not np.isfinite(np.hstack([*found.values()])).all():
        raise ValueError("a measurement is missing or not finite")
    return found


def _summary_of(frames: List[Frame]) -> Summary:
    """Levels are averaged as powers: a mean in dB is 2.5 dB low in Rayleigh fading.

    A vector's mean is over the frames from as many antennas as the last that has any.
    """
    means, counts = {}, {}
    for key in MEASUREMENTS:
        values = [frame.measured[key] for frame in frames if key in frame.measured]
        if size := next((value.size for value in reversed(values) if value.size), 0):
            alike = np.array([value for value in values if value.size == size])
            means[key] = (decibels(np.mean(10 ** (alike / 10), axis=0))
                          if key.endswith("_db") else alike.mean(axis=0))
            counts[key] = len(alike)
    power = means.get("channel_power", np.zeros(0))
    sent = len(frames) + sum(frame.missed_before for frame in frames)
    samples = frames[-1].sample_offset - frames[0].sample_offset
    return Summary(
        (sent - sum(frame.delivered for frame in frames)) / sent,
        sum(frame.bits for frame in frames[:-1]) / samples if samples > 0 else 0.0,
        Reading(means["snr_db"], means["freq_offset"], power) if means else None,
        means.get("passes"), means.get("doppler"), means, counts)
