# SPDX-License-Identifier: GPL-3.0-or-later
"""The USRP receiver block."""

from typing import List, NamedTuple, Sequence

from gnuradio import gr, uhd

from ..stbc_python import _radio
from .channels import Channels, RadioBlock
from .settings import Names, Numbers

# How long the blocks behind the source may stall before the device overflows.
BUFFER_SECONDS = 0.05


class RxStats(NamedTuple):
    """What a receiver has counted since it was made."""

    samples: int  #: on each channel
    overflows: int  #: breaks in the samples
    lost_samples: int  #: in those breaks
    time: float  #: of the next sample, on the device's clock
    clipped: List[int]  #: for each channel, the I and Q values at full scale
    energy: List[float]  #: for each channel, the sum of |x|^2; full scale is 1


class usrp_rx(RadioBlock):
    """Receives on several antennas of a USRP, in step.

    The outputs carry rx_time, rx_rate and rx_freq tags at the start, after an overflow
    and after a retune. A setup that the radio cannot follow raises ValueError.

    Args:
        args: UHD's device arguments. A usrp_tx with the same arguments shares the radio.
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
        radio = Channels(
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
        self._radio = radio
        self.usrp = source = radio.usrp  #: the uhd.usrp_source, for any other setting

        self._monitor = _radio.rx_monitor(num_rx, radio.samp_rate)
        buffered = int(min(max(BUFFER_SECONDS * samp_rate, 1 << 16), 1 << 22))
        self._buffered_seconds = buffered / samp_rate
        for channel in range(num_rx):
            source.set_min_output_buffer(channel, buffered)
            self.connect((source, channel), (self, channel))
            self.connect((source, channel), (self._monitor, channel))

    def has_passed(self, time: float) -> bool:
        """Whether every block behind this one has taken the samples to a device time."""
        return self.stats().time > time + 2 * self._buffered_seconds

    def stats(self) -> RxStats:
        return RxStats(**self._monitor.counts())
