# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens a radio with the arguments that suit it, and learns what it is."""

import re
from typing import Any, List, Sequence

from gnuradio import uhd

from .models import model_named
from .settings import RadioError, locks, uhd_errors
from .timebase import Timebase


class Device:
    """Keeps a radio open, through a usrp_source that never streams.

    A source, since a usrp_sink whose first channel does not exist throws with its thread
    still running, and the process crashes.
    """

    def __init__(self, args: str, samp_rate: float) -> None:
        self.usrp = _open(args)
        with uhd_errors("open the radio"):
            info = self.usrp.get_usrp_info(0)
            self.name: str = info["mboard_id"]
            self.serial: str = info["mboard_serial"]  #: of board 0, so of the whole radio
            self.model = model_named(self.name)
            wanted = self.model.wanted_args(samp_rate, self.usrp.get_clock_rate(0))
            self.num_boards: int = self.usrp.get_num_mboards()
        self.timebase = Timebase.of(self.serial)
        given = _keys(args)
        self.has_given_clock = "master_clock_rate" in given
        more = [f"{key}={value}" for key, value in wanted.items() if key not in given]
        self.args = ",".join(filter(None, [args, *more]))
        if more:
            # They count only as it opens. If another block holds it, nothing changes.
            del self.usrp
            self.usrp = _open(self.args)

    def __str__(self) -> str:
        return f"{self.name} {self.serial}"

    def upset_time_of_b2xx(self) -> None:
        """UHD sets a B2xx's time again after a new master clock, new subdevices or a
        streamer of another width. With a PPS, that happens a second or two later."""
        if self.model.is_b2xx:
            self.timebase.setting = None

    def wait_for_reference(self) -> None:
        usrp = self.usrp
        for board in range(self.num_boards):
            source = usrp.get_clock_source(board)
            sensor = "mimo_locked" if source == "mimo" else "ref_locked"
            # On its internal clock a B210 has nothing to lock to, and says "unlocked".
            if source == "internal" or sensor not in usrp.get_mboard_sensor_names(board):
                continue
            if locks(lambda: usrp.get_mboard_sensor(sensor, board), self.model.patience):
                continue
            problem = f"board {board} has no lock on its {source} reference: check the "
            if source == "mimo":
                raise RadioError(problem + "MIMO cable")
            problem += "10 MHz cable and its level"
            if "mimo" in usrp.get_clock_sources(board):
                advice = ", or for a MIMO cable choose the clock source mimo"
                raise RadioError(problem + advice, "--clock-source mimo")
            if self.model.is_b2xx:
                problem += ", and that no GPSDO is fitted, which blocks that input"
            raise RadioError(problem)

    def can_transmit(self) -> bool:
        """UHD gives every slot a transmit channel, even an empty one, but a TwinRX's."""
        source, names = self.usrp, []
        boards = range(self.num_boards)
        for number in range(sum(len(source.get_subdev_spec(b).split()) for b in boards)):
            source.set_stream_args(stream_args([number]))
            names.append(source.get_usrp_info(0)["rx_subdev_name"])
        return not all(name.startswith("TwinRX") for name in names)


def open_devices(args: str, samp_rate: float) -> List[Device]:
    """Semicolons separate radios, except in an X440's master_clock_rate=1024e6;1280e6."""
    each = [part.strip() for part in re.split(r";(?!\s*\d)", args)]
    if len(each) > 1 and not all(each):
        raise RadioError(f"{args!r} needs a radio's arguments on each side of a ';'")
    devices = [Device(part, samp_rate) for part in each]
    for number, device in enumerate(devices):
        if any(device.serial == other.serial for other in devices[:number]):
            raise RadioError(
                f"{args!r} names {device} twice: tell the radios apart by serial=, "
                "which uhd_find_devices lists"
            )
    return devices


def stream_args(numbers: Sequence[int]) -> Any:
    return uhd.stream_args("fc32", "sc16", channels=list(numbers))


def _keys(args: str) -> List[str]:
    return [item.partition("=")[0].strip() for item in args.split(",")]


def _open(args: str) -> Any:
    try:
        with uhd_errors("open the radio"):
            return uhd.usrp_source(args, stream_args([0]), False)
    except RadioError as error:
        if "No devices found" not in str(error):
            raise
        if "driver" in _keys(args):
            raise RadioError(
                f"{args!r} are arguments for SoapySDR, and UHD finds no USRP by them. "
                "For such a radio, use the example flowgraphs soapy_*.grc"
            ) from None
        raise RadioError(
            f"no USRP answers to {args!r}. Check its power, cable and address, and that "
            "no other program has it; uhd_find_devices lists what UHD can see. A B200 or "
            "B210 shows only once uhd_images_downloader has fetched its firmware"
        ) from None
