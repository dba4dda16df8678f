# SPDX-License-Identifier: GPL-3.0-or-later
"""The channels in use on one radio in one direction: their rate, tuning and gains."""

import weakref
from typing import Any, Callable, List, Optional, Sequence

from .device import Device, stream_args
from .models import b2xx_clock
from .settings import RATE_TOLERANCE, RadioError, check_choice, check_finite, uhd_errors
from .tuning import check_freq, check_lo_offset, tune

GAIN_TOLERANCE_DB = 1.0  # the coarsest step of the usual daughterboards

#: Takes the device arguments, the stream_args, and whether start() may begin to stream.
MakeBlock = Callable[[str, Any, bool], Any]


def count_channels(
    direction: str, make_block: MakeBlock, device: Device, subdevs: List[Optional[str]]
) -> int:
    """How many channels a radio has, once its boards have these subdevices."""
    with uhd_errors(f"choose the {direction} channels"):
        if direction == "transmit" and not device.can_transmit():
            raise RadioError(
                f"this {device.name} has no transmit channel: "
                "its TwinRX daughterboards only receive"
            )
        usrp = make_block(device.args, stream_args([0]), False)
        for board, spec in enumerate(subdevs):
            if spec:
                usrp.set_subdev_spec(spec, board)
                device.upset_time_of_b2xx()
        return sum(len(usrp.get_subdev_spec(b).split()) for b in range(len(subdevs)))


class Channels:
    """Opens a usrp_sink or usrp_source, and refuses what the device would alter."""

    _open: "weakref.WeakSet[Channels]" = weakref.WeakSet()

    def __init__(
        self,
        direction: str,
        make_block: MakeBlock,
        device: Device,
        numbers: List[int],
        samp_rate: float,
    ) -> None:
        self.direction, self.device, self.numbers = direction, device, numbers
        self.samp_rate = samp_rate
        self._make_block = make_block
        self._check_against_other_direction()
        self.usrp = make_block(device.args, stream_args(numbers), True)

    @classmethod
    def open_on(cls, device: Device) -> List["Channels"]:
        return [each for each in cls._open if each.device.serial == device.serial]

    def set_master_clock(self, num_channels: int) -> bool:
        """A B2xx would otherwise choose again when a streamer is made, after tuning.
        Returns whether it was set, which upsets the time even if it stays the same."""
        if not self.device.model.is_b2xx or self.device.has_given_clock:
            return False
        others = self.open_on(self.device)
        clock = b2xx_clock([each.samp_rate for each in (self, *others)], num_channels)
        if others and abs(self.usrp.get_clock_rate(0) - clock) <= RATE_TOLERANCE:
            return False
        self.usrp.set_clock_rate(clock, 0)
        self.device.upset_time_of_b2xx()
        return True

    def set_up(
        self, freq: float, gains: Sequence[Any], antennas: Sequence[Any], lo_offset: float
    ) -> None:
        self._lo_offset = lo_offset
        self._set_antennas(antennas)
        self._apply(freq, gains)
        self._try_streamer()
        if not self.open_on(self.device):
            self.device.upset_time_of_b2xx()
        self._open.add(self)

    def apply_again(self) -> None:
        """After the radio has had a new clock."""
        self._apply(self._freq, self._gains)

    def set_freq(self, freq: float) -> None:
        self._tune(freq)
        self._check_gains()

    def set_gain(self, gains: Sequence[Any]) -> None:
        """One for each channel. None is the lowest to transmit, and else mid-range."""
        with uhd_errors("set the gain"):
            self._gains = [self._gain_for(*pair) for pair in enumerate(gains)]
            for channel, value in enumerate(self._gains):
                self.usrp.set_gain(value, channel)
        self._check_gains()

    def _apply(self, freq: float, gains: Sequence[Any]) -> None:
        self.usrp.set_samp_rate(self.samp_rate)
        self._check_rate()
        check_lo_offset(self.usrp, self._lo_offset, self.samp_rate)
        self._tune(freq)
        self.set_gain(gains)

    def _tune(self, freq: float) -> None:
        tune(self.usrp, self._names(), freq, self._lo_offset)
        self._freq = freq

    def _try_streamer(self) -> None:
        """Make a streamer now, and see that it leaves the settings as they are.

        gr-uhd makes its own in start(), where an exception hangs the flowgraph.
        """
        with uhd_errors(f"make a {self.direction} streamer"):
            trial = self._make_block(self.device.args, stream_args(self.numbers), False)
            trial.start()
            self._check_rate()
            check_freq(self.usrp, self._names(), self._freq)
            self._check_gains()

    def _check_against_other_direction(self) -> None:
        for other in self.open_on(self.device) if self.device.model.is_b2xx else ():
            is_pair = other.direction != self.direction
            if is_pair and len(other.numbers) != len(self.numbers):
                raise RadioError(
                    "a B210 needs as many receive channels as transmit channels, "
                    "when it does both"
                )

    def _check_rate(self) -> None:
        wanted, actual = self.samp_rate, self.usrp.get_samp_rate()
        if abs(actual - wanted) <= RATE_TOLERANCE:
            self.samp_rate = actual
            return
        problem = f"this radio cannot {self.direction} at {wanted / 1e6:.9g} MS/s"
        present = self.usrp.get_clock_rate(0)
        problem += f" on its master clock of {present / 1e6:.9g} MHz"
        if clock := self.device.model.clock_for(wanted, present):
            problem += (
                f": put master_clock_rate={clock / 1e6:.12g}e6 into the device arguments "
                "of all that use it"
            )
        raise RadioError(
            f"{problem}. Both ends need the same rate, and the nearest it has is "
            f"{actual / 1e6:.9g} MS/s", f"--rate {actual:.10g}"
        )

    def _check_gains(self) -> None:
        """An X410 has less gain at low frequencies than its range says."""
        with uhd_errors("read the gain"):
            for channel, wanted in enumerate(self._gains):
                actual = self.usrp.get_gain(channel)
                step = self.usrp.get_gain_range(channel).step()
                if abs(actual - wanted) > max(step, GAIN_TOLERANCE_DB):
                    raise RadioError(
                        f"{self._name(channel)} gives a gain of {actual:g} dB at "
                        f"{self._freq / 1e6:.9g} MHz, not {wanted:g} dB"
                    )

    def _set_antennas(self, names: Sequence[Any]) -> None:
        for channel, name in enumerate(names):
            if name:
                what = f"{self._name(channel)}'s antenna"
                check_choice(what, name, self.usrp.get_antennas(channel))
                self.usrp.set_antenna(name, channel)

    def _gain_for(self, channel: int, gain: Any) -> float:
        limits = self.usrp.get_gain_range(channel)
        lowest, highest = limits.start(), limits.stop()
        if gain is None:
            gain = lowest if self.direction == "transmit" else (lowest + highest) / 2
        check_finite("gain", gain)
        if not lowest <= gain <= highest:
            raise RadioError(
                f"the gain {gain:g} dB is outside the range of {self._name(channel)}, "
                f"{lowest:g} to {highest:g} dB"
            )
        return float(gain)

    def _names(self) -> List[str]:
        return [self._name(channel) for channel in range(len(self.numbers))]

    def _name(self, channel: int) -> str:
        return f"{self.direction} channel {self.numbers[channel]}"
