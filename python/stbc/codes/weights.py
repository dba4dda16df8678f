# SPDX-License-Identifier: GPL-3.0-or-later
"""A user's own code, from an array of weights or from a function."""

from __future__ import annotations

import warnings
from typing import Any, Callable, Optional

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import stbc_python
from ..stbc_python import code

#: The orders in which the axes of an array of weights can come.
ORDERS = {"numpy": "(2K, T, Nt)", "matlab": "(T, Nt, 2K)"}

_MAX_SYMBOLS = 1024  # far more than a code can have; it only bounds the calls of f
_TOLERANCE = 1e-5  # allows for a function that computes in single precision


def code_from_weights(
    weights: ArrayLike, name: str = "custom", order: Optional[str] = None
) -> code:
    """A code from complex weights of shape (2K, T, Nt), rescaled to unit power.

    With order="matlab" the shape is (T, Nt, 2K). Without `order`, a shape that is
    plausible in both orders gives a warning, which order="numpy" turns off.

    Raises ValueError if the weights are odd in number, too large, not finite or linearly
    dependent.
    """
    return code_in_order(weights, name, order, "numpy")


def code_in_order(
    weights: ArrayLike, name: str, order: Optional[str], usual: str
) -> code:
    """Reads the axes in `order`, or else in the usual one if it leaves no doubt."""
    array = np.asarray(weights)
    if order is not None:
        return _read(array, name, order)
    other = "matlab" if usual == "numpy" else "numpy"
    try:
        found = _read(array, name, usual)
    except ValueError as error:
        if not _is_code(array, other):
            raise
        raise ValueError(f"{error}. {_hint(array, other)}") from None
    # Nearly every code has more weights than antennas, and at least as many as slots.
    count = 2 * found.num_symbols()
    odd = found.num_tx() >= count if usual == "numpy" else found.num_slots() > count
    if odd and _is_code(array, other):
        warnings.warn(
            f"the order of the axes of '{name}' is ambiguous. Read as {ORDERS[usual]}, "
            f"it has {_size(found)}. {_hint(array, other)}, and with "
            f'order="{usual}" to keep this one',
            stacklevel=3,
        )
    return found


def code_from_function(
    f: Callable[[NDArray[np.complex128]], ArrayLike],
    num_symbols: int,
    name: Optional[str] = None,
) -> code:
    """The code whose codeword is f(s), rescaled to unit power.

    f takes an array of `num_symbols` complex symbols, and gives the matrix with a row for
    each slot and a column for each antenna. The code takes the function's name unless it
    is given one.

    Raises ValueError unless f is linear over the reals: it may conjugate symbols or take
    their parts, but not multiply them or add a constant.
    """
    if not isinstance(num_symbols, (int, np.integer)) or num_symbols < 1:
        raise ValueError(f"num_symbols is {num_symbols!r}; it must count from 1")
    if num_symbols > _MAX_SYMBOLS:
        raise ValueError(f"a code cannot have {num_symbols} symbols")
    # Zero shows a constant. The others show products, magnitudes and clipping, at the
    # scale of a constellation and on both sides of it.
    scales = np.repeat([0, 0.1, 1, 10], [1, 4, 8, 4])[:, None]
    probes = scales * np.random.default_rng(0).normal(size=(len(scales), 2 * num_symbols))
    inputs = np.concatenate([np.eye(2 * num_symbols), probes]).view(complex)
    codewords = [_codeword(f, symbols) for symbols in inputs]
    if len({each.shape for each in codewords}) != 1:
        raise ValueError("the function's matrix must have one shape for all symbols")
    weights, found = np.split(np.array(codewords), [2 * num_symbols])
    for parts, codeword in zip(probes, found):
        error = np.abs(codeword - np.tensordot(parts, weights, 1))
        if error.max() > _TOLERANCE * np.abs(weights).max() * np.abs(parts).sum():
            slot, antenna = np.unravel_index(error.argmax(), error.shape)
            cause = "a sum of the symbols' real and imaginary parts times constants"
            raise ValueError(
                f"the function is not linear over the reals: its entry [{slot}]"
                f"[{antenna}] is not {cause if parts.any() else 'zero for zero symbols'}"
            )
    unused = np.flatnonzero(~weights.reshape(num_symbols, -1).any(axis=1))
    if unused.size:
        raise ValueError(f"the function does not use s[{unused[0]}]; check num_symbols")
    own_name = getattr(f, "__name__", "")
    return _read(weights, name or (own_name if own_name.isidentifier() else "custom"))


def _codeword(f: Callable[..., ArrayLike], symbols: NDArray[Any]) -> NDArray[Any]:
    try:
        with np.errstate(all="ignore"):
            value = f(symbols.copy())
    except IndexError as error:
        raise ValueError(f"the function needs more symbols: {error}") from error
    try:
        matrix = np.array(value, complex)
    except (TypeError, ValueError):
        matrix = np.empty(0)
    if matrix.ndim != 2 or matrix.size == 0:
        raise ValueError(
            "the function must give a matrix of numbers, with a row for each slot and a "
            f"column for each antenna, not {value!r:.80}"
        )
    if not np.isfinite(matrix).all():
        raise ValueError(
            f"the function is not linear over the reals: it is not finite at {symbols}"
        )
    return matrix


def _read(array: NDArray[Any], name: str, order: str = "numpy") -> code:
    if order not in ORDERS:
        raise ValueError(f"the order is {order!r}; it must be {' or '.join(ORDERS)}")
    if array.ndim != 3:
        raise ValueError(f"weights has shape {array.shape}; it must be {ORDERS[order]}")
    weights = np.moveaxis(array, 2, 0) if order == "matlab" else array
    return stbc_python.code_from_weights(weights, name)


def _is_code(array: NDArray[Any], order: str) -> bool:
    try:
        return bool(_read(array, "other", order))
    except ValueError:
        return False


def _size(of: code) -> str:
    return f"{of.num_tx()} antennas and rate {of.rate():.3g}"


def _hint(array: NDArray[Any], order: str) -> str:
    return (
        f"Read as {ORDERS[order]}, it is a code of {_size(_read(array, 'other', order))}"
        f': load it with order="{order}" (--order in `gr_stbc info`, `ber` and `per`)'
    )
