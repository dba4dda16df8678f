# SPDX-License-Identifier: GPL-3.0-or-later
"""One reference and one time for all the boards of a radio."""

import weakref
from typing import Any, Dict, List, Optional

from gnuradio import uhd

from .settings import Names, RadioError, check_choice, locks, one_for_each


class Timebase:
    """Locks the boards and aligns them. A radio's transmitter and receiver share one."""

    _of_serial: "weakref.WeakValueDictionary[str, Timebase]" = (
        weakref.WeakValueDictionary()
    )

    def __init__(self) -> None:
        self._chosen: Dict[str, List[Optional[str]]] = {}

    @classmethod
    def of(cls, serial: str) -> "Timebase":
        return cls._of_serial.setdefault(serial, cls())

    def set_up(self, usrp: Any, clock_source: Names, time_source: Names) -> None:
        """Does nothing that the radio's other half has done already."""
        # An N310 sets both sources as a pair, and the clock decides which pairs exist.
        new_clock = self._choose(usrp, "clock", clock_source)
        new_time = self._choose(usrp, "time", time_source)
        _wait_for_reference(usrp)
        if new_time or (new_clock and any(self._chosen["time"])):
            _align_on_pps(usrp)

    def _choose(self, usrp: Any, kind: str, given: Names) -> bool:
        boards = usrp.get_num_mboards()
        sources = one_for_each(f"{kind}_source", given, boards, "board")
        earlier = self._chosen.setdefault(kind, [None] * boards)
        if any(earlier):
            if any(sources) and sources != earlier:
                raise RadioError(
                    f"the transmitter and receiver of one radio differ in {kind}_source"
                )
            return False
        if boards > 1:
            sources = [source or "external" for source in sources]
            if set(sources) == {"internal"}:
                raise RadioError(
                    f"{boards} boards cannot each use their internal {kind} source: give "
                    "them one 10 MHz reference and one PPS, and choose external"
                )
        for board, source in enumerate(sources):
            if source:
                allowed = getattr(usrp, f"get_{kind}_sources")(board)
                check_choice(f"board {board}'s {kind} source", source, allowed)
                getattr(usrp, f"set_{kind}_source")(source, board)
        self._chosen[kind] = sources
        return any(sources)


def _wait_for_reference(usrp: Any) -> None:
    for board in range(usrp.get_num_mboards()):
        source = usrp.get_clock_source(board)
        sensor = "mimo_locked" if source == "mimo" else "ref_locked"
        # On its internal clock a B210 has nothing to lock to, and says "unlocked".
        if source == "internal" or sensor not in usrp.get_mboard_sensor_names(board):
            continue
        if not locks(lambda: usrp.get_mboard_sensor(sensor, board)):
            raise RadioError(
                f"board {board} has no lock on its {source} reference: "
                "check the 10 MHz cable and its level"
            )


def _align_on_pps(usrp: Any) -> None:
    try:
        usrp.set_time_unknown_pps(uhd.time_spec(0.0))
    except RuntimeError as error:
        if "PPS" not in str(error):
            raise
        raise RadioError("board 0 gets no PPS: check the cable and time_source") from None
    # UHD only warns of a board that missed the edge.
    for board in range(1, usrp.get_num_mboards()):
        before, time, after = (
            usrp.get_time_now(b).get_real_secs() for b in (0, board, 0)
        )
        if not before - 1e-6 <= time <= after + 1e-6:
            raise RadioError(
                f"board {board} is {time - before:+.6f} s from board 0 after both were "
                "set on a PPS: check that they get the same one"
            )
