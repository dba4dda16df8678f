# SPDX-License-Identifier: GPL-3.0-or-later
"""Types of command-line values, each of which says what it accepts."""

import argparse
import decimal
import re
from typing import Callable, List, TypeVar

T = TypeVar("T")

_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9}
_LARGEST_COUNT = 2**62


def ranged(kind: Callable[[str], T], lowest: float, highest: float) -> Callable[[str], T]:
    """A number of this kind, within these limits."""

    def parse(text: str) -> T:
        try:
            value = kind(text.replace("\N{MINUS SIGN}", "-"))
            if lowest <= value <= highest:  # type: ignore[operator]
                return value
        except ValueError:
            pass
        what = "a whole number" if kind is int else "a number"
        raise argparse.ArgumentTypeError(
            f"{text!r} is not {what} from {lowest:.10g} to {highest:.10g}"
        )

    return parse


def count(text: str) -> int:
    """A whole number, which may be written as 1e6."""
    try:
        value = decimal.Decimal(text)
        if 0 <= value <= _LARGEST_COUNT and value == int(value):
            return int(value)
    except decimal.InvalidOperation:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 0 to 2^62")


def hertz(text: str) -> float:
    """Reads 2.45e9, 2.45G, 915MHz or 12.5MS/s."""
    match = re.fullmatch(r"(.*?)\s*([kmg]?)(?:hz|s/s|sps)?", text.strip().lower(), re.S)
    assert match
    return float(match[1]) * _PREFIXES[match[2]]


def decibels(text: str) -> float:
    """Reads 15 or 15dB."""
    return float(text.replace("\N{MINUS SIGN}", "-").strip().lower().removesuffix("db"))


def plain_text(text: str) -> str:
    """What UHD can be given: it takes neither control characters nor stray bytes."""
    if not text.isprintable():
        raise argparse.ArgumentTypeError(f"{text!a} is not plain text")
    return text


def listed(kind: Callable[[str], T]) -> Callable[[str], List[T]]:
    """Values between commas, so that the option cannot swallow the FILE after it."""
    return lambda text: [kind(item.strip()) for item in text.split(",")]
