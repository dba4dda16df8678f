# SPDX-License-Identifier: GPL-3.0-or-later
"""The USRP receiver block."""

from __future__ import annotations

from typing import Any, List, NamedTuple, Sequence, Tuple

from gnuradio import gr, uhd

from ..stbc_python import _radio
from .array import RadioArray, RadioBlock
from .settings import Names, Numbers

# How long the blocks behind the source may stall before the device overflows.
BUFFER_SECONDS = 0.05
# How long one radio's samples can wait for another's. It must outlast the 0.05 s that UHD
# takes to start again after an overflow, or the two would overflow in turn for ever.
JOIN_SECONDS = 0.15


class RxStats(NamedTuple):
    """What a receiver has counted since it was made."""

    samples: int  #: on each channel
    overflows: int  #: breaks in the samples
    lost_samples: int  #: in those breaks
    time: float  #: of the next sample, on the device's clock
    clipped: List[int]  #: for each channel, the I and Q values at full scale
    energy: List[float]  #: for each channel, the sum of |x|^2; full scale is 1


class usrp_rx(RadioBlock):
    """Receives on several antennas of one or more USRPs, in step.

    The outputs carry rx_time, rx_rate and rx_freq tags at the start, after an overflow
    and after a retune. When one of several radios overflows, all outputs have that gap.
    A setup that the radio cannot follow raises ValueError.

    Args:
        args: as for usrp_tx. A radio that both blocks name is shared.
        freq: the centre frequency in Hz
        num_rx: outputs, one for each antenna
        samp_rate: in Hz; refused unless the device has exactly this rate
        gain: in dB, for all channels or a list for each; mid-range if empty
        channels: the device's channel for each output; 0, 1, ... if empty
        subdev, antenna, lo_offset, clock_source, time_source: as for usrp_tx
    """

    def __init__(
        self,
        args: str,
        freq: float,
        num_rx: int = 2,
        samp_rate: float = 12.5e6,
        gain: Numbers = (),
        channels: Sequence[int] = (),
        subdev: Names = "",
        antenna: Names = "",
        lo_offset: float = 0,
        clock_source: Names = "",
        time_source: Names = "",
    ) -> None:
        radio = RadioArray(
            "receive",
            uhd.usrp_source,
            args,
            num_rx,
            channels,
            subdev,
            samp_rate,
        )
        radio.set_up(freq, gain, antenna, lo_offset, clock_source, time_source)
        outputs = gr.io_signature(num_rx, num_rx, gr.sizeof_gr_complex)
        super().__init__("usrp_rx", gr.io_signature(0, 0, 0), outputs)
        self._adopt(radio)

        self._monitor = _radio.rx_monitor(num_rx, radio.samp_rate)
        self._buffered_seconds = _buffer_size(BUFFER_SECONDS, samp_rate) / samp_rate
        ports = self._joined() if len(self.usrps) > 1 else list(radio.ports())
        for channel, (block, port) in ports:
            block.set_min_output_buffer(port, _buffer_size(BUFFER_SECONDS, samp_rate))
            self.connect((block, port), (self, channel))
            self.connect((block, port), (self._monitor, channel))

    def _joined(self) -> List[Tuple[int, Tuple[Any, int]]]:
        """Each antenna with its port, behind a block that keeps the radios in step."""
        radio, ports = self._radio, []
        counts = [len(antennas) for antennas in radio.parts.values()]
        self._joiner = _radio.stream_joiner(counts, radio.samp_rate)
        for number, (antenna, (source, port)) in enumerate(radio.ports()):
            size = _buffer_size(JOIN_SECONDS, radio.samp_rate)
            source.set_min_output_buffer(port, size)
            self.connect((source, port), (self._joiner, number))
            ports.append((antenna, (self._joiner, number)))
        return ports

    def has_passed(self, time: float) -> bool:
        """Whether every block behind this one has taken the samples to a device time."""
        return self.stats().time > time + 2 * self._buffered_seconds

    def stats(self) -> RxStats:
        """The counters as they are now."""
        return RxStats(**self._monitor.counts())


def _buffer_size(seconds: float, samp_rate: float) -> int:
    """The bounds keep a channel's buffer from 0.5 to 32 MB."""
    return int(min(max(seconds * samp_rate, 1 << 16), 1 << 22))
