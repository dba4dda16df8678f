# SPDX-License-Identifier: GPL-3.0-or-later
"""A user's own code, from a JSON, NumPy or MATLAB file of weights."""

from __future__ import annotations

import difflib
import os
import re
from pathlib import Path
from typing import Any, Optional, Tuple

import numpy as np
from numpy.typing import NDArray

from .._util.array_file import is_array_file, is_mat, parse_array
from .._util.files import PathLike
from .._util.json_text import parse_json, read_bounded
from .._util.terminal import printable
from ..stbc_python import code, code_names
from .weights import code_in_order

MAX_NAME_LENGTH = 80

_LAYOUT = "[2K][T][Nt][re, im]"
_LEVELS = ("weights", "slots", "antennas", "numbers")


def load_code(
    name_or_path: PathLike,
    num_tx: int = 0,
    stretch: Optional[float] = None,
    phase: Optional[float] = None,
    order: Optional[str] = None,
) -> code:
    """A built-in code, by its name in any letter case, or else the code in a file.

    The settings are those of `stbc.code`. For a file, `num_tx` must be 0 or its own, and
    `order` is as for `code_from_file`.
    """
    text = os.fspath(name_or_path)
    name = text.strip().lower()
    if not 0 <= num_tx < 1 << 32:
        raise ValueError(f"a code cannot have {num_tx} transmit antennas")
    if isinstance(name_or_path, str) and name in code_names():
        return code(name, num_tx=num_tx, stretch=stretch, phase=phase)
    if not os.path.lexists(text):
        raise ValueError(_unknown_code_message(text))
    if stretch is not None or phase is not None:
        raise ValueError(
            f"{text} is a file of weights, and has no stretch or phase to set"
        )
    loaded = code_from_file(text, order)
    if num_tx not in (0, loaded.num_tx()):
        raise ValueError(
            f"{text} is for {loaded.num_tx()} transmit antennas, not {num_tx}"
        )
    return loaded


def code_from_file(path: PathLike, order: Optional[str] = None) -> code:
    """The code whose weights are in a file, rescaled to unit power.

    A JSON file holds a [2K][T][Nt][re, im] list, or an object with that under "weights"
    and perhaps a "name". A .npy file holds an array of shape (2K, T, Nt) or, if real,
    (2K, T, Nt, 2). A .mat file holds an array, or a row of cells, in MATLAB's order:
    (T, Nt, 2K). A code without a name takes the file's.

    order: "numpy" or "matlab", for a file whose axes are not in its format's usual order.

    Raises ValueError, naming the cause, for a file that holds no usable code, and OSError
    for one that cannot be read.
    """
    return parse_code(read_bounded(path), os.fspath(path), order)


def parse_code(data: bytes, source: str, order: Optional[str] = None) -> code:
    """The same from the bytes of a file called `source`. They decide the format."""
    is_array = is_array_file(data)
    document = None if is_array else parse_json(data, source)
    try:
        weights = _array_weights(data) if is_array else _json_weights(document)
        # A file from `gr_stbc info --json` names its antennas, which settles the order.
        if isinstance(document, dict) and document.get("num_tx") == weights.shape[2]:
            order = order or "numpy"
        usual = "matlab" if is_mat(data) else "numpy"
        return code_in_order(weights, _code_name(document, source), order, usual)
    except ValueError as error:
        raise ValueError(f"{source}: {error}") from None


def _unknown_code_message(text: str) -> str:
    def letters(name: str) -> str:
        """A misplaced underscore must not count for more than a wrong digit."""
        return re.sub(r"[\W_]", "", name.lower())

    names = {letters(name): name for name in code_names()}
    close = difflib.get_close_matches(letters(text), names, n=1)
    hint = f" (did you mean {names[close[0]]}?)" if close else ""
    return (
        f"'{text}' is neither a code's name nor a file{hint}; "
        f"the codes are {', '.join(code_names())}"
    )


def _code_name(document: Any, source: str) -> str:
    name = document.get("name") if isinstance(document, dict) else None
    if not isinstance(name, str) or not name.strip():
        name = Path(source).stem
    return printable(name.strip()[:MAX_NAME_LENGTH])[:MAX_NAME_LENGTH] or "custom"


def _json_weights(document: Any) -> NDArray[np.complex128]:
    if isinstance(document, dict):
        if "weights" not in document:
            raise ValueError(f'there is no key "weights" with a {_LAYOUT} list')
        document = document["weights"]
    _check_nested(document, _first_lengths(document), "weights")
    try:
        return np.array(document, np.float64).view(np.complex128)[..., 0]
    except OverflowError:
        raise ValueError("a weight is too large to be finite") from None


def _first_lengths(nested: Any) -> Tuple[int, ...]:
    """The shape that the first entry at each level announces."""
    lengths = []
    for depth, level in enumerate(_LEVELS):
        where = "weights" + "[0]" * depth
        if not isinstance(nested, list) or not nested:
            raise ValueError(
                f"{where} must be a list of {level}, not {_brief(nested)}; "
                f"the layout is {_LAYOUT}"
            )
        lengths.append(len(nested))
        nested = nested[0]
    if lengths[-1] != 2:
        raise ValueError(f"{where} must be a pair [re, im], but has length {lengths[-1]}")
    return tuple(lengths)


def _check_nested(nested: Any, shape: Tuple[int, ...], where: str) -> None:
    if not shape:
        if type(nested) not in (int, float):
            raise ValueError(f"{where} must be a number, not {_brief(nested)}")
        return
    if not isinstance(nested, list) or len(nested) != shape[0]:
        found = (
            f"has {len(nested)}" if isinstance(nested, list) else f"is {_brief(nested)}"
        )
        raise ValueError(
            f"the weights are ragged: {where} should have {shape[0]} "
            f"{_LEVELS[-len(shape)]}, but {found}"
        )
    for index, entry in enumerate(nested):
        _check_nested(entry, shape[1:], f"{where}[{index}]")


def _brief(value: Any) -> str:
    if isinstance(value, str):
        return f'the text "{printable(value[:20])}"'
    if isinstance(value, list):
        return "a list" if value else "an empty list"
    if isinstance(value, bool):
        return str(value).lower()
    return {dict: "an object", type(None): "null"}.get(type(value), "a number")


def _array_weights(data: bytes) -> NDArray[np.complex128]:
    array = parse_array(data, "weights")
    paired = array.dtype.kind != "c" and array.ndim == 4 and array.shape[-1] == 2
    if array.ndim != 3 and not paired:
        due = "(T, Nt, 2K)" if is_mat(data) else "(2K, T, Nt) or, if real, (2K, T, Nt, 2)"
        raise ValueError(f"the array has shape {array.shape}; it must be {due}")
    with np.errstate(all="ignore"):  # What overflows is refused later, as not finite.
        if paired:
            return array.astype(np.float64, order="C").view(np.complex128)[..., 0]
        return array.astype(np.complex128)
