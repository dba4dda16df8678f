# SPDX-License-Identifier: GPL-3.0-or-later
"""Gives all boards of all radios one time, and checks that they have it."""

from typing import Any, List, Sequence, Tuple

from gnuradio import uhd

from .device import Device
from .settings import RadioError, comes_true

PPS_TIMEOUT = 1.5  # seconds; an edge comes in each

_Board = Tuple[Device, int]


def share_time(devices: Sequence[Device]) -> None:
    """Does nothing if they were set together, and nothing has upset one since."""
    settings = {device.timebase.setting for device in devices}
    if len(settings) == 1 and None not in settings:
        return
    sources = [source for device in devices for source in device.timebase.time_sources]
    boards = [(device, n) for device in devices for n in range(device.num_boards)]
    masters = [board for board, source in zip(boards, sources) if source != "mimo"]
    on_cable = len(masters) == 1 and len(boards) > 1
    has_pps = len(devices) > 1 or not set(sources) <= {None, "none", "mimo"}
    silent = _set_on_pps(devices, masters) if has_pps else masters
    if silent and on_cable:  # The other board takes its master's time by itself.
        devices[0].usrp.set_time_now(uhd.time_spec(0.0), masters[0][1])
    elif silent and has_pps:
        raise RadioError(
            f"{_name(silent[0], devices)} gets no PPS: check the cable and time_source"
        )
    for board in boards[1:]:
        if not comes_true(lambda: not _time_error(boards[0], board)):
            raise RadioError(
                f"{_name(board, devices)} is {_time_error(boards[0], board):+.6f} s from "
                f"{_name(boards[0], devices)}: check "
                + ("the MIMO cable" if on_cable else "that they get the same PPS")
            )
    setting = object()
    for device in devices:
        device.timebase.setting = setting


def _set_on_pps(devices: Sequence[Device], boards: List[_Board]) -> List[_Board]:
    """Returns the boards that get no PPS. Just after an edge, there is a whole second
    in which to tell every radio of the next."""
    if silent := _wait_for_edge(boards):
        return silent
    for device in devices:
        device.usrp.set_time_next_pps(uhd.time_spec(0.0))
    return _wait_for_edge(boards)


def _wait_for_edge(boards: List[_Board]) -> List[_Board]:
    """Returns the boards that have seen none."""

    def last_edge(device: Device, number: int) -> Any:
        return device.usrp.get_time_last_pps(number).get_real_secs()

    def silent() -> List[_Board]:
        return [board for board, old in zip(boards, before) if last_edge(*board) == old]

    before = [last_edge(*board) for board in boards]
    return [] if comes_true(lambda: not silent(), PPS_TIMEOUT) else silent()


def _time_error(first: _Board, other: _Board) -> float:
    """Seconds from the first board, or 0 if that is within the time that a reading takes.

    The times of their last edges would agree even if each had a PPS of its own.
    """
    for _ in range(3):  # A reading that the computer holds up proves nothing.
        before, time, after = (device.usrp.get_time_now(number).get_real_secs()
                               for device, number in (first, other, first))
        if not before - 1e-6 <= time <= after + 1e-6:
            return float(time - before)
    return 0.0


def _name(board: _Board, devices: Sequence[Device]) -> str:
    device, number = board
    if len(devices) == 1:
        return f"board {number}"
    return f"board {number} of {device}" if device.num_boards > 1 else str(device)
