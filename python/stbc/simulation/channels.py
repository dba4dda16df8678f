# SPDX-License-Identifier: GPL-3.0-or-later
"""A user's measured channels, and a channel's description in words."""

import math
import os
from pathlib import Path
from typing import Any, Mapping, Optional, Sequence, Tuple, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._util.array_file import parse_array
from .._util.files import PathLike
from .._util.json_text import read_bounded
from ..stbc_python import code
from .points import Packed

ChannelsLike = Union[PathLike, ArrayLike]

# The options of mimo_channel that fading_text() does not put into its first words.
CHANNEL_DETAILS = {
    "doppler": "{} Hz Doppler",
    "tx_correlation": "tx correlation {}",
    "rx_correlation": "rx correlation {}",
    "freq_offset": "a carrier offset of {} Hz",
    "clock_offset_ppm": "a clock offset of {} ppm",
    "phase_noise": "{} Hz of phase noise",
    "path_delays": "paths at {} s",
    "path_powers_db": "powers of {} dB",
    "tx_delays": "tx delays of {} s",
    "rx_delays": "rx delays of {} s",
    "tx_gains": "tx gains of {}",
    "rx_gains": "rx gains of {}",
    "block_len": "blocks of {} samples",
}


def given_channels(
    source: Optional[ChannelsLike],
    codes: Sequence[code],
    num_rx: int,
    with_taps: bool = False,
) -> Optional[Packed]:
    """Matrices (n, Nt, Nr) for these codes, from an array or a .npy or .mat file.

    with_taps: take (n, taps, Nt, Nr) too, and always give that shape.
    """
    if source is None:
        return None
    path = os.fspath(source) if isinstance(source, (str, os.PathLike)) else None
    try:
        read = source if path is None else parse_array(read_bounded(path), "channels")
        array = np.asarray(read)
        for each in codes:
            _check_shape(array.shape, each, num_rx, with_taps)
        matrices = _finite(array)
    except ValueError as error:
        raise ValueError(f"{path or 'channels'}: {error}") from None
    origin = f"of {Path(path).name}" if path else "given"
    name = f"the {len(matrices)} channels {origin}"
    # The SNR is for gains of mean power 1, which measured ones seldom have.
    power = np.sum(np.abs(matrices) ** 2, dtype=float) / len(matrices) / num_rx
    gain_db = 10 * math.log10(max(power / array.shape[-2], 1e-99))
    if abs(gain_db) >= 0.5:
        name += f" (mean gain {gain_db:+.1f} dB)"
    needs_taps = with_taps and matrices.ndim == 3
    return Packed.of(name, matrices[:, None] if needs_taps else matrices)


def fading_text(options: Mapping[str, Any]) -> str:
    """Words for a title or a label. The options have the names of mimo_channel's."""
    k_factor, profile = options.get("k_factor", 0), options.get("profile", "flat").upper()
    if options.get("channels"):
        kind = options["channels"].name
    elif k_factor == math.inf:
        kind = "no fading"
    elif profile == "FLAT":
        kind = f"Rician fading (K = {k_factor:g})" if k_factor else "Rayleigh fading"
    else:
        kind = f"{profile} fading" + (f" (K = {k_factor:g})" if k_factor else "")
    details = [
        words.format(" ".join(f"{value:g}" for value in np.ravel(options[name])))
        for name, words in CHANNEL_DETAILS.items()
        if options.get(name)
    ]
    if options.get("line_of_sight"):
        details.append("a given line of sight")
    if options.get("block_len") == 0:
        details.append("one draw for many packets")
    return " with ".join([kind, " and ".join(details)]) if details else kind


def _check_shape(shape: Tuple[int, ...], of: code, num_rx: int, with_taps: bool) -> None:
    pair = (of.num_tx(), num_rx)
    has_axes = len(shape) in ((3, 4) if with_taps else (3,))
    if 0 in shape:
        raise ValueError(f"the array has shape {shape}, and so no entries")
    if has_axes and shape[-2:] == pair:
        return
    hint = ""
    if shape == pair:
        hint = "; for one channel, give H[None]"
    elif has_axes and shape[-2:] == pair[::-1]:
        hint = "; if its matrices are (Nr, Nt), save H.swapaxes(-1, -2)"
    elif len(shape) == 3 and shape[:2] in (pair, pair[::-1]):
        axes = "3 1 2" if shape[:2] == pair else "3 2 1"
        hint = f"; if it is in MATLAB's order, save permute(H, [{axes}])"
    elif has_axes and shape[-2] == pair[0]:
        hint = f"; or ask for {shape[-1]} receive antennas"
    due = f"(n, {pair[0]}, {pair[1]})"
    due += f" or (n, taps, {pair[0]}, {pair[1]})" if with_taps else ""
    raise ValueError(
        f"the array has shape {shape}; for {of.name()} on {pair[0]}x{pair[1]} antennas "
        f"it must be {due}{hint}"
    )


def _finite(array: NDArray[Any]) -> NDArray[np.complex64]:
    if array.dtype.kind not in "iufc":
        raise ValueError(f"the array must hold numbers, not {array.dtype.name}")
    with np.errstate(all="ignore"):
        matrices = array.astype(np.complex64)
        is_finite = np.isfinite(np.abs(matrices) ** 2)
    if not is_finite.all():
        index = np.unravel_index(is_finite.argmin(), array.shape)
        cause = "too large" if np.isfinite(array[index]) else "not finite"
        raise ValueError(f"the entry {list(map(int, index))} is {array[index]}: {cause}")
    if not matrices.any():
        raise ValueError("every entry is zero")
    return matrices
