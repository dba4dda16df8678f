# SPDX-License-Identifier: GPL-3.0-or-later
"""One or several separate radios, used as one array of antennas in one direction."""

import contextlib
import itertools
import warnings
import weakref
from typing import Any, Dict, Iterator, List, Sequence, Tuple

from gnuradio import gr

from ..stbc_python import link_limits
from .channels import Channels, MakeBlock, count_channels
from .device import Device, open_devices
from .device_time import share_time
from .settings import Names, Numbers, RadioError, check_finite, one_for_each, uhd_errors

MAX_CHANNELS = {"transmit": link_limits.max_tx, "receive": link_limits.max_rx}
_JOINING = "separate their device arguments by a semicolon, as in 'serial=A;serial=B'"


class RadioArray:
    """Boards and channels are numbered through the radios, in the order of `args`.

    A radio with no channel in use still gets the references and the time, since the
    other direction may use it.
    """

    _open: "weakref.WeakSet[RadioArray]" = weakref.WeakSet()

    def __init__(
        self,
        direction: str,
        make_block: MakeBlock,
        args: str,
        count: int,
        numbers: Sequence[int],
        subdev: Names,
        samp_rate: float,
    ) -> None:
        """`direction` is "transmit" or "receive"."""
        self._direction, self._count = direction, count
        numbers = _channel_numbers(direction, count, numbers)
        check_finite("samp_rate", samp_rate)
        if samp_rate <= 0:
            raise RadioError(f"samp_rate is {samp_rate:g}; it must be positive")
        self._devices = open_devices(args, samp_rate)
        firsts = [0]
        for device, specs in zip(self._devices, self._by_board("subdev", subdev)):
            with self._naming(device):
                own = count_channels(direction, make_block, device, specs)
            firsts.append(firsts[-1] + own)
        self._check_available(numbers, firsts[-1])

        #: For each radio in use, the antennas that its channels serve.
        self.parts: Dict[Channels, List[int]] = {}
        for device, first, end in zip(self._devices, firsts, firsts[1:]):
            if antennas := [i for i, n in enumerate(numbers) if first <= n < end]:
                local = [numbers[antenna] - first for antenna in antennas]
                with self._naming(device):
                    part = Channels(direction, make_block, device, local, samp_rate)
                self.parts[part] = antennas

    @property
    def samp_rate(self) -> float:
        return next(iter(self.parts)).samp_rate

    def ports(self) -> Iterator[Tuple[int, Tuple[Any, int]]]:
        """Each antenna with its gr-uhd block and port, radio by radio."""
        for part, antennas in self.parts.items():
            for port, antenna in enumerate(antennas):
                yield antenna, (part.usrp, port)

    def set_up(
        self,
        freq: float,
        gain: Numbers,
        antenna: Names,
        lo_offset: float,
        clock_source: Names,
        time_source: Names,
    ) -> None:
        """Clocks come first, since a new one upsets the rates and the tuning. The time
        comes last, since a B210's is upset by its first streamer too."""
        check_finite("lo_offset", lo_offset)
        gains = self._by_part("gain", gain)
        ports = self._by_part("antenna", antenna)
        with uhd_errors("set up the radio"):
            self._set_clocks(clock_source, time_source)
            for part in self.parts:
                with self._naming(part.device):
                    part.set_up(freq, gains[part], ports[part], lo_offset)
            share_time(self._linked_devices())
        self._warn_of_a_twin()
        self._open.add(self)

    def set_freq(self, freq: float) -> None:
        for part in self.parts:
            with self._naming(part.device):
                part.set_freq(freq)

    def set_gain(self, gain: Numbers) -> None:
        for part, gains in self._by_part("gain", gain).items():
            with self._naming(part.device):
                part.set_gain(gains)

    def _set_clocks(self, clock_source: Names, time_source: Names) -> None:
        widest = max(map(len, self.parts.values()))
        is_joined = len(self._devices) > 1
        clocks = self._by_board("clock_source", clock_source)
        times = self._by_board("time_source", time_source)
        for device, *sources in zip(self._devices, clocks, times):
            with self._naming(device):
                own = [part for part in self.parts if part.device is device]
                is_new = any(part.set_master_clock(widest) for part in own)
                is_new |= device.timebase.choose(device.usrp, is_joined, *sources)
                device.wait_for_reference()
                for other in Channels.open_on(device) if is_new else ():
                    other.apply_again()
        if is_joined:
            _check_one_reference(self._devices)

    def _linked_devices(self) -> List[Device]:
        """These radios, and those that another block uses together with any of them."""
        linked = {device.serial: device for device in self._devices}
        others = list(self._open)
        for other in others * len(others):  # as often as a chain of them can be long
            if any(device.serial in linked for device in other._devices):
                linked.update({device.serial: device for device in other._devices})
        return list(linked.values())

    def _warn_of_a_twin(self) -> None:
        """Only a warning, since two blocks may serve two separate links."""
        if any(other._direction == self._direction for other in self._open):
            block = "usrp_tx" if self._direction == "transmit" else "usrp_rx"
            warnings.warn(
                f"another {block} is open, and the two do not {self._direction} in step. "
                f"To use several radios for one code, give them to one {block}: "
                + _JOINING, RuntimeWarning, stacklevel=4)

    def _check_available(self, numbers: List[int], available: int) -> None:
        if max(numbers) < available:
            return
        owner = "this radio has" if len(self._devices) == 1 else "these radios have"
        problem = (f"{owner} {available} {self._direction} "
                   f"channel{'s' * (available != 1)}, and ")
        if len(numbers) <= available:
            raise RadioError(problem + f"so no channel {max(numbers)}")
        problem += f"{len(numbers)} are needed"
        if not available:
            raise RadioError(problem)
        problem += f". To join several radios, {_JOINING}. Or use "
        if self._direction == "receive":
            raise RadioError(problem + "fewer receive antennas", f"--rx {available}")
        code = "alamouti" if available > 1 else "siso"
        raise RadioError(problem + f"the code {code}", f"--code {code}")

    def _by_board(self, name: str, given: Names) -> List[List[Any]]:
        counts = [device.num_boards for device in self._devices]
        values = iter(one_for_each(name, given, sum(counts), "board"))
        return [list(itertools.islice(values, count)) for count in counts]

    def _by_part(self, name: str, given: Any) -> Dict[Channels, List[Any]]:
        values = one_for_each(name, given, self._count, "channel")
        return {part: [values[i] for i in own] for part, own in self.parts.items()}

    @contextlib.contextmanager
    def _naming(self, device: Device) -> Iterator[None]:
        """Says which of several radios an error is about."""
        try:
            with uhd_errors("set up the radio"):
                yield
        except RadioError as error:
            if len(self._devices) == 1:
                raise
            raise RadioError(f"{device}: {error}", error.option) from None


class RadioBlock(gr.hier_block2):
    """What usrp_tx and usrp_rx share."""

    def _adopt(self, radio: RadioArray) -> None:
        self._radio = radio
        #: For any other setting, the gr-uhd block of each radio in use, and the first.
        self.usrps = [part.usrp for part in radio.parts]
        self.usrp = self.usrps[0]

    def set_freq(self, freq: float) -> None:
        """Retune all channels, and wait for the lock."""
        self._radio.set_freq(freq)

    def set_gain(self, gain: Numbers) -> None:
        """With none: the lowest to transmit, and the middle of the range to receive."""
        self._radio.set_gain(gain)


def _check_one_reference(devices: Sequence[Device]) -> None:
    """One radio may keep its own reference and pass it on, but a B2xx has no output."""
    free = [device for device in devices for board in range(device.num_boards)
            if device.usrp.get_clock_source(board) == "internal"]
    if len(free) > 1 or any(device.model.is_b2xx for device in free):
        raise RadioError(
            f"{free[-1]} is on its internal reference, and would drift from the others: "
            "give them one 10 MHz reference and one PPS, and choose external"
        )


def _channel_numbers(direction: str, count: int, numbers: Sequence[int]) -> List[int]:
    most = MAX_CHANNELS[direction]
    if not 1 <= count <= most:
        raise RadioError(f"there are {count} {direction} antennas; use 1 to {most}")
    chosen = list(numbers) or list(range(count))
    if len(chosen) != count or len(set(chosen) & set(range(1024))) != count:
        raise RadioError(
            f"the {direction} channels are {chosen}; give {count} different numbers"
        )
    return chosen
