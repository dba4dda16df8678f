# SPDX-License-Identifier: GPL-3.0-or-later
"""The USRP transmitter block."""

from __future__ import annotations

from typing import NamedTuple, Sequence, Tuple

from gnuradio import gr, uhd

from ..stbc_python import _radio
from .array import RadioArray, RadioBlock
from .bursts import BACKOFF_DB, LEAD_TIME, PADDING, burst_timer
from .settings import Names, Numbers, comes_true


class _TxCounts(NamedTuple):
    bursts: int  #: given to the device
    scaled_down: int  #: of those, sent weaker because a peak would have clipped
    dropped: int  #: bursts that were cut short, too long or not finite
    untagged_samples: int  #: outside any burst, dropped
    # Each burst counts in one of these, by the first fault that the device reports.
    acknowledged: int  #: sent whole
    late_bursts: int  #: reached the device after their time, and were not sent whole
    underflows: int  #: in which the device ran out of samples
    sequence_errors: int  #: of which packets were lost between the host and the device


class TxStats(_TxCounts):
    """What a transmitter has counted since it was made.

    Programs may unpack it, so further counts are attributes and not items.
    """

    retimed: int = 0  #: of the bursts, those whose tx_time could not be met


class usrp_tx(RadioBlock):
    """Sends tagged bursts from several antennas of one or more USRPs, in step.

    The inputs are bursts of total power 1 with a length tag on input 0, as ofdm_tx gives
    them. Once a whole burst has arrived, it is scaled, padded and given a time from the
    device's clock, so a slow source only delays it. A tx_time tag on a burst is kept if
    it can still be met. A setup that the radio cannot follow raises ValueError.

    Args:
        args: UHD's device arguments, such as "addr=192.168.10.2". Separate radios that
            share 10 MHz and PPS go between semicolons, as in "serial=A;serial=B". Their
            boards and channels are numbered through, in that order.
        freq: the centre frequency in Hz
        num_tx: inputs, one for each antenna
        samp_rate: in Hz; refused unless the device has exactly this rate
        gain: in dB, for all channels or a list for each; the lowest if empty
        channels: the device's channel for each input; 0, 1, ... if empty
        subdev: a subdevice specification, for all boards or a list for each
        antenna: the port's name, for all channels or a list for each
        lo_offset: Hz by which the LO is moved away from freq
        clock_source: for all boards or a list for each; if empty, "external" on several
            boards or radios, and otherwise left alone. "mimo" joins two N210s by their
            MIMO cable.
        time_source: likewise. When there is one, the time is set to 0 on a PPS edge.
        backoff_db: how far the mean power of a channel is under full scale. A burst that
            would still clip is scaled down further.
        padding: zeros before and after each burst, and samples between two bursts
        lead_time: seconds that a burst may take to reach the device, up to 1
        length_tag: the key of the length tag. If empty, the input is one endless stream.
            Its peaks are clipped, and scaled_down and dropped then count samples.
    """

    def __init__(
        self,
        args: str,
        freq: float,
        num_tx: int = 4,
        samp_rate: float = 12.5e6,
        gain: Numbers = (),
        channels: Sequence[int] = (),
        subdev: Names = "",
        antenna: Names = "",
        lo_offset: float = 0,
        clock_source: Names = "",
        time_source: Names = "",
        backoff_db: float = BACKOFF_DB,
        padding: int = PADDING,
        lead_time: float = LEAD_TIME,
        length_tag: str = "packet_len",
    ) -> None:
        burst_tag = length_tag or "packet_len"  # a stream is one endless burst
        radio = RadioArray(
            "transmit",
            # With a length tag, a sink's start() sends nothing.
            lambda device, stream, _: uhd.usrp_sink(device, stream, burst_tag),
            args,
            num_tx,
            channels,
            subdev,
            samp_rate,
        )
        radio.set_up(freq, gain, antenna, lo_offset, clock_source, time_source)
        inputs = gr.io_signature(num_tx, num_tx, gr.sizeof_gr_complex)
        super().__init__("usrp_tx", inputs, gr.io_signature(0, 0, 0))
        self._adopt(radio)
        first = self.usrp

        def clock() -> Tuple[int, float]:
            now = first.get_time_now()
            return now.get_full_secs(), now.get_frac_secs()

        self._timer = burst_timer(
            num_tx, radio.samp_rate, clock, backoff_db, padding, lead_time, length_tag
        )
        self._monitor = _radio.tx_monitor(len(self.usrps))
        for channel, port in radio.ports():
            self.connect((self, channel), (self._timer, channel), port)
        for number, sink in enumerate(self.usrps):
            reports = f"async_msgs{number or ''}"
            self.msg_connect(sink, "async_msgs", self._monitor, reports)
        self.msg_connect(self._timer, "bursts", self._monitor, "async_msgs")

    def end_time(self) -> float:
        """The device time at which the last burst so far ends."""
        return float(self._timer.end_time())

    def stats(self) -> TxStats:
        """The counters as they are now."""
        counts = {**self._timer.counts(), **self._monitor.counts()}
        stats = TxStats(*(counts[name] for name in TxStats._fields))
        stats.retimed = counts["retimed"]
        return stats

    def final_stats(self, timeout: float = 2.0) -> TxStats:
        """stats(), once the device has answered for every burst or `timeout` is over.

        gr-uhd passes the answers on up to 0.1 s late.
        """

        def is_answered() -> bool:
            stats = self.stats()
            faults = stats.late_bursts + stats.underflows + stats.sequence_errors
            return stats.acknowledged + faults >= stats.bursts

        comes_true(is_answered, timeout)
        return self.stats()
