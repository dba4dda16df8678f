# SPDX-License-Identifier: GPL-3.0-or-later
"""Declares the kinds of option that the commands have, each in one way."""

import argparse
from typing import Any, Callable, Dict, Iterable, Tuple

from . import values

Limits = Tuple[float, float]  #: the lowest and the highest value

SEVERAL: Dict[str, Any] = {"nargs": "+", "action": "extend"}


class OptionGroup:
    """Adds to a parser or to a group of one. `more` goes to add_argument()."""

    def __init__(self, parser: argparse._ActionsContainer, title: str = "") -> None:
        """With a title, --help lists the options under a heading of their own."""
        self._group = parser.add_argument_group(title) if title else parser
        self.add = self._group.add_argument

    def one_of(self) -> "OptionGroup":
        """For options that exclude one another."""
        return OptionGroup(self._group.add_mutually_exclusive_group())

    def switch(self, flag: str, text: str, **more: Any) -> None:
        self.add(flag, action="store_true", help=text, **more)

    def choice(self, flag: str, words: Iterable[str], text: str, **more: Any) -> None:
        """One of these words, in any letter case."""
        self.add(flag, type=str.lower, choices=list(words), help=text, **more)

    def value(
        self, flag: str, kind: Callable[[str], Any], metavar: str, text: str, **more: Any
    ) -> None:
        self.add(flag, type=kind, metavar=metavar, help=text, **more)

    def count(self, flag: str, text: str, **more: Any) -> None:
        self.value(flag, values.count, "N", text, **more)

    def integer(self, flag: str, limits: Limits, text: str, **more: Any) -> None:
        self.value(flag, values.ranged(int, *limits), "N", text, **more)

    def hertz(self, flag: str, limits: Limits, text: str) -> None:
        self.value(flag, values.ranged(values.hertz, *limits), "HZ", text)
