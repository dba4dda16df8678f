# SPDX-License-Identifier: GPL-3.0-or-later
"""Complex sample formats, by their SigMF names."""

import re

import numpy as np

_NAME = re.compile(r"c(f32|f64|[iu](?:8|16|32))(?:_([lb])e)?")
_UHD_NAMES = {"fc64": "cf64", "fc32": "cf32", "sc16": "ci16", "sc8": "ci8"}


class SampleFormat:
    """Converts between stored bytes and complex64. Integers span -1 to 1."""

    def __init__(self, name: str) -> None:
        """A name without _le or _be is little-endian."""
        plain = name.strip().lower()
        match = _NAME.fullmatch(_UHD_NAMES.get(plain, plain))
        if not match:
            problem = "real, not complex" if re.match(r"r[fiu]\d", plain) else "unknown"
            raise ValueError(
                f"the sample format {name[:40]!r} is {problem}; use cf32, cf64, ci8, "
                "ci16, ci32, cu8, cu16 or cu32, with _le or _be for the byte order"
            )
        kind, bits, order = match[1][0], int(match[1][1:]), match[2] or "l"
        self.name = f"c{match[1]}" + (f"_{order}e" if bits > 8 else "")
        self.sample_bytes = bits // 4
        self._type = np.dtype(f"{'<' if order == 'l' else '>'}{kind}{bits // 8}")
        self._full_scale = 1.0 if kind == "f" else 2.0 ** (bits - 1)
        self._zero = self._full_scale if kind == "u" else 0.0

    def decode(self, data: bytes) -> np.ndarray:
        """The samples in `data`, which holds a whole number of them."""
        with np.errstate(all="ignore"):
            values = np.frombuffer(data, self._type).astype(np.float32)
        if self._type.kind != "f":
            values -= self._zero
            values /= self._full_scale
        return values.view(np.complex64)

    def encode(self, samples: np.ndarray) -> np.ndarray:
        """The stored form of contiguous complex64 samples. Integers saturate."""
        values = samples.view(np.float32)
        if self._type.kind != "f":
            limits = np.iinfo(self._type)
            exact = values.astype("f8" if limits.bits > 16 else "f4", copy=False)
            scaled = np.rint(exact * self._full_scale + self._zero)
            values = np.nan_to_num(scaled.clip(limits.min, limits.max), copy=False)
        return values.astype(self._type, copy=False)
