# SPDX-License-Identifier: GPL-3.0-or-later
"""Chooses where the boards of a radio take their reference and their PPS from."""

import weakref
from typing import Any, Dict, Optional, Sequence

from .settings import RadioError, check_choice

_Sources = Sequence[Optional[str]]  # one for each board


class Timebase:
    """A radio's transmitter and receiver share one."""

    _of_serial: "weakref.WeakValueDictionary[str, Timebase]" = (
        weakref.WeakValueDictionary()
    )

    def __init__(self) -> None:
        self._chosen: Dict[str, _Sources] = {}
        #: One object for all radios whose time was set together. None once it is upset.
        self.setting: Optional[object] = None

    @property
    def time_sources(self) -> _Sources:
        return self._chosen["time"]

    @classmethod
    def of(cls, serial: str) -> "Timebase":
        return cls._of_serial.setdefault(serial, cls())

    def choose(
        self, usrp: Any, is_joined: bool, clocks: _Sources, times: _Sources
    ) -> bool:
        """Does nothing that the radio's other half has done already. Returns whether it
        has set a source, which makes some devices start afresh."""
        clocks, times = _with_master(clocks), _with_master(times)
        # An N310 sets both sources as a pair, and the clock decides which pairs exist.
        is_new = self._choose(usrp, is_joined, "clock", clocks, times)
        is_new |= self._choose(usrp, is_joined, "time", times, clocks)
        if is_new:
            self.setting = None
        return is_new

    def _choose(
        self, usrp: Any, is_joined: bool, kind: str, sources: _Sources, others: _Sources
    ) -> bool:
        """`others` are the sources of the other kind."""
        earlier = self._chosen.setdefault(kind, [None] * len(sources))
        if any(earlier):
            if any(new and new != old for new, old in zip(sources, earlier)):
                raise RadioError(
                    f"the transmitter and receiver of one radio differ in {kind}_source"
                )
            return False
        if "mimo" in (*sources, *others):
            # The cable carries both, and its master may keep its own.
            sources = [
                source or ("mimo" if other == "mimo" else None)
                for source, other in zip(sources, others)
            ]
        if is_joined or (len(sources) > 1 and "mimo" not in sources):
            sources = [source or "external" for source in sources]
            if len(sources) > 1 and set(sources) == {"internal"}:
                raise RadioError(
                    f"several boards cannot each use their internal {kind} source: "
                    "give them one 10 MHz reference and one PPS, and choose external"
                )
        for board, source in enumerate(sources):
            if source:
                allowed = getattr(usrp, f"get_{kind}_sources")(board)
                check_choice(f"board {board}'s {kind} source", source, allowed)
                getattr(usrp, f"set_{kind}_source")(source, board)
        self._chosen[kind] = sources
        return any(sources)


def _with_master(sources: _Sources) -> _Sources:
    """Of two boards on a MIMO cable only one can follow it: the second."""
    return [None, "mimo"] if list(sources) == ["mimo", "mimo"] else sources
