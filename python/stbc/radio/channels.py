# SPDX-License-Identifier: GPL-3.0-or-later
"""The channels of a radio in one direction: which they are, their rate and gains."""

import weakref
from typing import Any, Callable, List, Sequence

from gnuradio import gr

from ..stbc_python import link_limits
from .device import Device, stream_args
from .models import b2xx_clock
from .settings import (
    RATE_TOLERANCE,
    Names,
    Numbers,
    RadioError,
    check_choice,
    check_finite,
    one_for_each,
    uhd_errors,
)
from .timebase import Timebase
from .tuning import check_freq, check_lo_offset, tune

MAX_CHANNELS = {"transmit": link_limits.max_tx, "receive": link_limits.max_rx}
GAIN_TOLERANCE_DB = 1.0  # the coarsest step of the usual daughterboards


class Channels:
    """Opens a usrp_sink or usrp_source, and refuses what the device would alter."""

    _open: "weakref.WeakSet[Channels]" = weakref.WeakSet()

    def __init__(
        self,
        direction: str,
        make_block: Callable[[str, Any, bool], Any],
        args: str,
        count: int,
        numbers: Sequence[int],
        subdev: Names,
        samp_rate: float,
    ) -> None:
        """`direction` is "transmit" or "receive". `make_block` takes the device
        arguments, the stream_args, and whether its start() may begin to stream."""
        self.direction = direction
        self.numbers = _channel_numbers(direction, count, numbers)
        check_finite("samp_rate", samp_rate)
        if samp_rate <= 0:
            raise RadioError(f"samp_rate is {samp_rate:g}; it must be positive")
        self.samp_rate = samp_rate
        self._make_block = make_block
        self._device = device = Device(args, samp_rate)
        with uhd_errors(f"choose the {direction} channels"):
            if direction == "transmit" and not device.can_transmit():
                raise RadioError(
                    f"this {device.name} has no transmit channel: "
                    "its TwinRX daughterboards only receive"
                )
            # Channel 0 comes first, since it is sure to exist; see Device.
            self.usrp = make_block(device.args, stream_args(range(count)), True)
            self._choose_subdevices(subdev)
            self.usrp.set_stream_args(stream_args(self.numbers))
        self._timebase = Timebase.of(device.serial)
        self._check_against_other_direction()

    def set_up(
        self,
        freq: float,
        gain: Numbers,
        antenna: Names,
        lo_offset: float,
        clock_source: Names,
        time_source: Names,
    ) -> None:
        check_finite("lo_offset", lo_offset)
        self._lo_offset = lo_offset
        with uhd_errors("set up the radio"):
            # Clocks come first: a new one upsets the rates, the tuning and the time.
            is_new_clock = self._set_master_clock()
            is_new_clock |= self._timebase.set_up(self.usrp, clock_source, time_source)
            for other in self._others() if is_new_clock else ():
                other._apply(other._freq, other._gains)
            self._set_antennas(antenna)
            self._apply(freq, gain)
        self._try_streamer()
        self._open.add(self)

    def set_freq(self, freq: float) -> None:
        self._tune(freq)
        self._check_gains()

    def set_gain(self, gain: Numbers) -> None:
        """With none: the lowest to transmit, and the middle of the range to receive."""
        gains = one_for_each("gain", gain, len(self.numbers), "channel")
        with uhd_errors("set the gain"):
            self._gains = [self._gain_for(*pair) for pair in enumerate(gains)]
            for channel, value in enumerate(self._gains):
                self.usrp.set_gain(value, channel)
        self._check_gains()

    def _apply(self, freq: float, gain: Numbers) -> None:
        self.usrp.set_samp_rate(self.samp_rate)
        self._check_rate()
        check_lo_offset(self._lo_offset, self.samp_rate, self.usrp.get_clock_rate(0))
        self._tune(freq)
        self.set_gain(gain)

    def _tune(self, freq: float) -> None:
        timed = self._device.model.tunes_on_time
        tune(self.usrp, self._names(), freq, self._lo_offset, timed)
        self._freq = freq

    def _try_streamer(self) -> None:
        """Make a streamer now, and see that it leaves the settings as they are.

        gr-uhd makes its own in start(), where an exception hangs the flowgraph.
        """
        with uhd_errors(f"make a {self.direction} streamer"):
            trial = self._make_block(self._device.args, stream_args(self.numbers), False)
            trial.start()
            self._check_rate()
            check_freq(self.usrp, self._names(), self._freq)
            self._check_gains()

    def _others(self) -> List["Channels"]:
        return [each for each in self._open if each._timebase is self._timebase]

    def _set_master_clock(self) -> bool:
        """A B2xx would otherwise choose again when a streamer is made, after tuning."""
        if not self._device.model.is_b2xx or self._device.has_given_clock:
            return False
        rates = [each.samp_rate for each in (self, *self._others())]
        before = self.usrp.get_clock_rate(0)
        self.usrp.set_clock_rate(b2xx_clock(rates, len(self.numbers)), 0)
        return bool(self.usrp.get_clock_rate(0) != before)

    def _choose_subdevices(self, subdev: Names) -> None:
        boards = range(self.usrp.get_num_mboards())
        for board, spec in enumerate(
            one_for_each("subdev", subdev, len(boards), "board")
        ):
            if spec:
                self.usrp.set_subdev_spec(spec, board)
        available = sum(len(self.usrp.get_subdev_spec(board).split()) for board in boards)
        if max(self.numbers) < available:
            return
        problem = f"this radio has {available} {self.direction} channels, and "
        if len(self.numbers) <= available:
            raise RadioError(problem + f"so no channel {max(self.numbers)}")
        problem += f"{len(self.numbers)} are needed"
        if self.direction == "transmit" and available:
            code = "alamouti" if available > 1 else "siso"
            problem += f". Use the code {code} (--code {code}), which needs no more"
        raise RadioError(problem)

    def _check_against_other_direction(self) -> None:
        for other in self._others() if self._device.model.is_b2xx else ():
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
        if clock := self._device.model.clock_for(wanted, self.usrp.get_clock_rate(0)):
            problem += (
                f" on its present clock: put master_clock_rate={clock / 1e6:g}e6 into "
                "the device arguments (--args) of all that use it"
            )
        raise RadioError(
            f"{problem}. The nearest it has is {actual / 1e6:.9g} MS/s "
            f"(--rate {actual:.10g}); both ends need the same"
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

    def _set_antennas(self, antenna: Names) -> None:
        names = one_for_each("antenna", antenna, len(self.numbers), "channel")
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


class RadioBlock(gr.hier_block2):
    """What usrp_tx and usrp_rx share."""

    _radio: Channels

    def set_freq(self, freq: float) -> None:
        """Retune all channels, and wait for the lock."""
        self._radio.set_freq(freq)

    def set_gain(self, gain: Numbers) -> None:
        self._radio.set_gain(gain)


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
