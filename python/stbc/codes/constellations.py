# SPDX-License-Identifier: GPL-3.0-or-later
"""Constellations by order or name, as the commands and the simulator take them."""

import numbers
import re
from typing import Any, NamedTuple, Union

import numpy as np
from numpy.typing import NDArray

from ..stbc_python import link_limits, qam_points

Key = Union[int, str]  #: the order of a square QAM, or the name of a PSK

SQUARE_QAM = tuple(link_limits.qam_orders)
_PSK_ORDERS = {"bpsk": 2, "8psk": 8, "16psk": 16, "32psk": 32, "64psk": 64}
NAMED = (*SQUARE_QAM, *_PSK_ORDERS)

_SYNONYMS = {"qpsk": "4", "4psk": "4", "2": "bpsk", "2psk": "bpsk", "2qam": "bpsk"}


class Constellation(NamedTuple):
    """Points of unit mean power. A point's index is its label of log2(order) bits."""

    name: str
    order: int
    own_points: bytes = b""  #: complex64; empty for square QAM

    @property
    def bits(self) -> int:
        return self.order.bit_length() - 1

    @property
    def is_square_qam(self) -> bool:
        return not self.own_points

    def points(self) -> NDArray[np.complex64]:
        if self.is_square_qam:
            return qam_points(self.order)
        return np.frombuffer(self.own_points, "<c8")


def key_of(text: str) -> Key:
    """One of NAMED for any usual spelling, such as 16, 16qam, QAM-16, QPSK or 8-PSK.

    Text that names none of them gives a key that is not in NAMED.
    """
    word = re.sub(r"[\s_-]+(?=[a-z])|(?<=[a-z])[\s_-]+", "", text.strip().lower())
    word = re.sub(r"^(qam|psk)(\d+)$", r"\2\1", word)
    word = _SYNONYMS.get(word, word)
    order = re.fullmatch(r"(\d{1,9})(qam)?", word)
    return int(order[1]) if order else word


def constellation_of(value: Any) -> Constellation:
    """From an order, a name, a digital.constellation or an array of points.

    Named ones have Gray labels. Your own points are scaled to unit mean power.
    """
    if isinstance(value, Constellation):
        return value
    if not isinstance(value, (str, numbers.Real)):
        return _from_points(value.points() if hasattr(value, "points") else value)
    key = key_of(value if isinstance(value, str) else f"{float(value):.17g}")
    if key not in NAMED:
        raise ValueError(
            f"there is no constellation {value!r}; "
            f"the orders and names are {', '.join(map(str, NAMED))}"
        )
    if isinstance(key, int):
        return Constellation(qam_name(key), key)
    order = _PSK_ORDERS[key]
    steps = np.arange(order)
    points = np.empty(order, "<c8")
    # Rounded, so that points on an axis lie on it exactly. Adding 0 turns -0 into 0.
    points[steps ^ (steps >> 1)] = np.exp(2j * np.pi * steps / order).round(12) + 0
    name = "BPSK" if order == 2 else f"{order}-PSK"
    return Constellation(name, order, points.tobytes())


def square_order(value: Any, refusal: str) -> int:
    """The order of a square QAM. For any other constellation, ValueError(refusal)."""
    chosen = constellation_of(value)
    if not chosen.is_square_qam:
        raise ValueError(f"{refusal}, not {chosen.name}")
    return chosen.order


def qam_name(order: int) -> str:
    return "QPSK" if order == 4 else f"{order}-QAM"


def _from_points(values: Any) -> Constellation:
    points = np.asarray(values)
    if points.ndim != 1 or points.dtype.kind not in "iufc":
        raise ValueError(
            f"a constellation is an order, a name or a list of points, not {values!r}"
        )
    order, power = len(points), np.sum(np.abs(points.astype(complex)) ** 2)
    if not 2 <= order <= 256 or order & (order - 1):
        raise ValueError(
            f"the constellation has {order} points; to carry whole bits it must have "
            "2, 4, 8 and so on up to 256"
        )
    if not 0 < power < np.inf:
        raise ValueError("the constellation's points must be finite, and not all zero")
    scaled = (points / np.sqrt(power / order)).astype("<c8")
    return Constellation(f"{order} points", order, scaled.tobytes())
