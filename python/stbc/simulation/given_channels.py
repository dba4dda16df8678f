# SPDX-License-Identifier: GPL-3.0-or-later
"""A user's measured channels: what the axes of their array mean, and what is amiss."""

import os
import warnings
from pathlib import Path
from typing import Any, Iterator, List, NamedTuple, Optional, Sequence, Tuple, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._util.array_file import is_mat, parse_array
from .._util.files import PathLike
from .._util.json_text import read_bounded
from .._util.terminal import tell
from ..stbc_python import code, link_limits
from .channels import mean_gain_db
from .points import Packed

ChannelsLike = Union[PathLike, ArrayLike]
Shape = Tuple[int, ...]

# Power outside the prefix is interference, and this share caps the SINR near 20 dB.
_HARMFUL_SHARE = 0.01


class Taps(NamedTuple):
    """What `per` makes of an axis of taps."""

    cp_len: int
    delays: NDArray[Any]  #: in samples; empty if the taps are one sample apart


class _Layout(NamedTuple):
    """One way to read an array."""

    axes: Tuple[str, ...]  #: without that of [re, im]
    is_paired: bool

    def __str__(self) -> str:
        return f"({', '.join(self.axes + ('[re, im]',) * self.is_paired)})"


def given_channels(
    source: Optional[ChannelsLike],
    codes: Sequence[code],
    num_rx: int,
    taps: Optional[Taps] = None,
) -> Optional[Packed]:
    """Matrices (n, Nt, Nr) for these codes, from an array or a .npy or .mat file.

    With `taps` it takes (n, taps, Nt, Nr) too, and always gives that shape. How a file
    was read is told on standard error, and a doubt is a warning.
    """
    if source is None:
        return None
    path = os.fspath(source) if isinstance(source, (str, os.PathLike)) else None
    title = path or "channels"
    try:
        data = read_bounded(path) if path else b""
        array = np.asarray(source if path is None else parse_array(data, "channels"))
        for each in codes:
            layouts = _layouts(array, each, num_rx, taps is not None, is_mat(data))
        channels = _read(array, layouts[0], (codes[0].num_tx(), num_rx))
    except ValueError as error:
        raise ValueError(f"{title}: {error}") from None
    if layouts[1:]:
        warnings.warn(
            f"{title}: the shape {array.shape} can be read in two ways. It is taken as "
            f"real gains {layouts[0]}. If it is {layouts[1]}, save H[..., 0] + 1j * "
            "H[..., 1]; if not, save it as complex to settle this"
        )
    told = f"{title}: read {array.shape} as {layouts[0]}, with "
    told += "complex gains" if channels.imag.any() else "real gains"
    if taps and not taps.delays.size:
        # A delay that all paths share changes nothing but when a frame arrives.
        if empty := int(channels.any(axis=(0, 2, 3)).argmax()):
            channels = channels[:, empty:]
            told += f"; the first {empty} taps are empty, and are left out"
    if path:
        tell(told)
    if taps:
        _check_spread(channels, taps, title)
    origin = f"of {Path(path).name}" if path else "given"
    name = f"the {len(channels)} channels {origin}"
    # The SNR is for gains of mean power 1, which measured ones seldom have.
    if abs(gain_db := mean_gain_db(channels)) >= 0.5:
        name += f" (mean gain {gain_db:+.1f} dB)"
    return Packed.of(name, channels if taps else channels[:, 0])


def _layouts(
    array: NDArray[Any], of: code, num_rx: int, with_taps: bool, from_matlab: bool
) -> List[_Layout]:
    """Those that fit, the plainest first. Raises ValueError if none does."""
    shape, pair = array.shape, (of.num_tx(), num_rx)
    if 0 in shape:
        raise ValueError(f"the array has shape {shape}, and so no entries")
    usual = [("n", "Nt", "Nr"), ("n", "taps", "Nt", "Nr")][:1 + with_taps]
    found = [_Layout(a, False) for a in usual if shape[len(a) - 2:] == pair]
    if array.dtype.kind != "c":
        found += [_Layout(a, True) for a in usual if shape[len(a) - 2:] == (*pair, 2)]
    if from_matlab and not found:  # It drops the last axes, if their length is 1.
        fitting = (a for a in usual if (*shape, 1, 1)[len(a) - 2:len(a)] == pair)
        found = [_Layout(a, False) for a in fitting if len(a) > len(shape)][:1]
    if found:
        return found
    due = f"(n, {pair[0]}, {pair[1]})"
    due += f" or (n, taps, {pair[0]}, {pair[1]})" if with_taps else ""
    hints = "".join(f"; {hint}" for hint in _hints(shape, pair, with_taps, from_matlab))
    raise ValueError(
        f"the array has shape {shape}; for {of.name()} on {pair[0]}x{pair[1]} antennas "
        f"it must be {due}{hints}"
    )


def _hints(
    shape: Shape, pair: Shape, with_taps: bool, from_matlab: bool
) -> Iterator[str]:
    counts = (3, 4) if with_taps else (3,)
    if shape == pair:
        one = "reshape(H, [1 size(H)])" if from_matlab else "H[None]"
        yield f"for one channel, give {one}"
    if len(shape) == 4 and not with_taps:
        yield "only `per` takes impulse responses"
    if from_matlab and len(shape) + 1 in counts and shape[-1] == pair[0]:
        yield "if MATLAB has dropped its last axis, ask for 1 receive antenna"
    if len(shape) not in counts:
        return
    if shape[-2:] == pair[::-1]:
        swap = " ".join(map(str, [*range(1, len(shape) - 1), len(shape), len(shape) - 1]))
        turned = f"permute(H, [{swap}])" if from_matlab else "H.swapaxes(-1, -2)"
        yield f"if its matrices are (Nr, Nt), save {turned}"
    if shape[:2] in (pair, pair[::-1]):
        antennas, axes = ("Nt, Nr", "1 2") if shape[:2] == pair else ("Nr, Nt", "2 1")
        rest, first = ("n", "3") if len(shape) == 3 else ("taps, n", "4 3")
        yield (f"if it is ({antennas}, {rest}), in MATLAB's order, "
               f"save permute(H, [{first} {axes}])")
    if shape[-2] == pair[0] and shape[-1] <= link_limits.max_rx:
        yield f"if its last axis is Nr, ask for {shape[-1]} receive antennas"


def _read(array: NDArray[Any], layout: _Layout, pair: Shape) -> NDArray[np.complex64]:
    """As (n, taps, Nt, Nr)."""
    if array.dtype.kind not in "iufc":
        raise ValueError(f"the array must hold numbers, not {array.dtype.name}")
    with np.errstate(all="ignore"):
        gains = array.astype(np.float32 if layout.is_paired else np.complex64, order="C")
        is_finite = np.isfinite(np.abs(gains) ** 2)
    if not is_finite.all():
        index = np.unravel_index(is_finite.argmin(), array.shape)
        cause = "too large" if np.isfinite(array[index]) else "not finite"
        raise ValueError(f"the entry {list(map(int, index))} is {array[index]}: {cause}")
    if not gains.any():
        raise ValueError("every entry is zero")
    return gains.view(np.complex64).reshape(len(array), -1, *pair)


def _check_spread(channels: NDArray[np.complex64], taps: Taps, title: str) -> None:
    """Warns if much of the power lies outside the prefix, wherever that is placed."""
    count = channels.shape[1]
    delays = taps.delays if taps.delays.size else np.arange(count)
    if len(delays) != count or not np.isfinite(delays).all():
        return  # mimo_channel refuses these, and says why.
    order = np.argsort(delays)
    power = np.square(np.abs(channels), dtype=float).sum(axis=(2, 3))[:, order]
    before = np.pad(power.cumsum(axis=1), [(0, 0), (1, 0)])
    ends = np.searchsorted(delays[order], delays[order] + taps.cp_len + 1e-6)
    outside = 1 - (before[:, ends] - before[:, :-1]).max(axis=1).sum() / power.sum()
    if outside > _HARMFUL_SHARE:
        warnings.warn(
            f"{title}: {outside:.0%} of the power of the {count} taps lies outside the "
            f"prefix of {taps.cp_len} samples, which will cost packets. Lengthen the FFT "
            "and its prefix, or, if these are responses per carrier and not taps, save "
            "their inverse FFT: numpy.fft.ifft(H, axis=1), with carrier 0 first"
        )
