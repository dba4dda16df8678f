# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens a radio with the arguments that suit it, and learns what it is."""

from typing import Any, Sequence

from gnuradio import uhd

from .models import model_named
from .settings import RadioError, uhd_errors


class Device:
    """Keeps a radio open, through a usrp_source that never streams.

    A source, since a usrp_sink whose first channel does not exist throws with its thread
    still running, and the process crashes.
    """

    def __init__(self, args: str, samp_rate: float) -> None:
        self._source = _open(args)
        with uhd_errors("open the radio"):
            info = self._source.get_usrp_info(0)
            self.name: str = info["mboard_id"]
            self.serial: str = info["mboard_serial"]  #: of board 0, so of the whole radio
            self.model = model_named(self.name)
            wanted = self.model.wanted_args(samp_rate, self._source.get_clock_rate(0))
        given = {item.partition("=")[0].strip() for item in args.split(",")}
        self.has_given_clock = "master_clock_rate" in given
        more = [f"{key}={value}" for key, value in wanted.items() if key not in given]
        self.args = ",".join(filter(None, [args, *more]))
        if more:
            # They count only as it opens. If another block holds it, nothing changes.
            del self._source
            self._source = _open(self.args)

    def can_transmit(self) -> bool:
        """UHD gives every slot a transmit channel, even an empty one, but a TwinRX's."""
        source, names = self._source, []
        boards = range(source.get_num_mboards())
        for number in range(sum(len(source.get_subdev_spec(b).split()) for b in boards)):
            source.set_stream_args(stream_args([number]))
            names.append(source.get_usrp_info(0)["rx_subdev_name"])
        return not all(name.startswith("TwinRX") for name in names)


def stream_args(numbers: Sequence[int]) -> Any:
    return uhd.stream_args("fc32", "sc16", channels=list(numbers))


def _open(args: str) -> Any:
    try:
        with uhd_errors("open the radio"):
            return uhd.usrp_source(args, stream_args([0]), False)
    except RadioError as error:
        if "No devices found" not in str(error):
            raise
        raise RadioError(
            f"no USRP answers to {args!r}. Check its power, cable and address, and that "
            "no other program has it; uhd_find_devices lists what UHD can see. A B200 or "
            "B210 shows only once uhd_images_downloader has fetched its firmware"
        ) from None
