# SPDX-License-Identifier: GPL-3.0-or-later
"""The header of a WAV file whose channels are I and Q.

Python's wave module refuses floats and RF64, and SciPy loads a file whole if it was cut
short or comes through a pipe. Receivers write all of these.
"""

import re
import struct
from typing import Callable, Optional

from .metadata import MAX_CHANNELS, Capture, Metadata
from .sample_format import SampleFormat

MAX_HEADER_BYTES = 1 << 20  # far more than any tags and padding before the samples

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_FORMATS = {
    (_PCM, 8): "cu8", (_PCM, 16): "ci16", (_PCM, 32): "ci32",
    (_FLOAT, 32): "cf32", (_FLOAT, 64): "cf64",
}


def is_wav(head: bytes) -> bool:
    return bool(re.match(rb"(RIFF|RIFX|RF64|BW64)....WAVE", head, re.S))


def parse_wav(head: Callable[[int], bytes], size: Optional[int], source: str) -> Metadata:
    """`head` gives so many of the first bytes, and `size` is None for a pipe.

    ValueError names `source` and what is wrong in it.
    """
    try:
        return _walk(head, size)
    except struct.error:
        raise ValueError(f"{source}: its WAV header is damaged or cut short") from None
    except ValueError as error:
        raise ValueError(f"{source}: {error}") from None


def _walk(head: Callable[[int], bytes], size: Optional[int]) -> Metadata:
    order = ">" if head(4) == b"RIFX" else "<"
    (riff_size,) = struct.unpack_from(order + "I", head(8), 4)
    position, described = 12, None
    while (start := position + 8) <= MAX_HEADER_BYTES:
        name, length = struct.unpack_from(order + "4sI", head(start), position)
        if name == b"fmt ":
            described = _described(head(start + min(length, 26))[start:], order)
        elif name == b"data" and described:
            # A recorder that was killed, or that passed 4 GiB, leaves wrong lengths.
            after = size - start - length if size == riff_size + 8 and length else 0
            return described._replace(
                captures=[Capture(0, 0, start)], trailing_bytes=max(after, 0)
            )
        position = start + length + length % 2
    raise struct.error


def _described(chunk: bytes, order: str) -> Metadata:
    coding, channels, rate, _, _, bits = struct.unpack_from(order + "HHIIHH", chunk)
    if coding == _EXTENSIBLE:
        (coding,) = struct.unpack_from(order + "H", chunk, 24)
    if channels % 2 or not 0 < channels <= 2 * MAX_CHANNELS:
        raise ValueError(
            f"it is a WAV file whose number of channels is {channels}; "
            f"it needs two, I and Q, for each of up to {MAX_CHANNELS} antennas"
        )
    if (coding, bits) not in _FORMATS:
        kind = f"{bits}-bit" if coding in (_PCM, _FLOAT) else "compressed"
        raise ValueError(
            f"it is a WAV file of {kind} samples; "
            "convert them to integers of 8, 16 or 32 bits, or to floats"
        )
    name = _FORMATS[coding, bits] + ("_be" if order == ">" else "_le")
    return Metadata(SampleFormat(name), channels // 2, float(rate) or None, [])
