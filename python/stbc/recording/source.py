# SPDX-License-Identifier: GPL-3.0-or-later
"""The block that plays a recording."""

from typing import List, Optional, Union

import numpy as np
import pmt
from gnuradio import gr

from .channels import Recording
from .excerpt import Excerpt, ExcerptKeeper, RecentSamples
from .pipe import PipedRecording
from .resampling import resampled
from .tuning import centred, swapped, without_dc


class RecordingSource(gr.sync_block):
    """One output for each channel. As from a USRP, rx_time marks every break."""

    def __init__(
        self,
        recording: Union[Recording, PipedRecording, Excerpt],
        samp_rate: float,
        swap_iq: bool = False,
        offset: float = 0,
    ) -> None:
        """`offset` is how many Hz above the recording's centre the signal lies."""
        outputs = [np.complex64] * recording.num_channels
        super().__init__("recording_source", in_sig=None, out_sig=outputs)
        self.error: Optional[Exception] = None  #: what ended the stream early
        self._recording, self._samp_rate, self._swap_iq = recording, samp_rate, swap_iq
        self._offset = offset
        self.rewind(samp_rate)
        self.set_min_output_buffer(1 << 17)

    def rewind(self, recorded_rate: float) -> None:
        """Start again, resampling from this rate. Not while the flowgraph runs."""
        self.samples_read = 0
        self.recorded_rate = recorded_rate
        self.keeper = ExcerptKeeper()  #: of the samples as they are stored
        self.recent = RecentSamples()  #: as they are played
        self._chunks = self.keeper.watch(self._recording.chunks())
        if self._swap_iq:
            self._chunks = swapped(self._chunks)
        if self._offset:
            self._chunks = centred(without_dc(self._chunks), self._offset / recorded_rate)
        if recorded_rate != self._samp_rate:
            self._chunks = resampled(self._chunks, recorded_rate, self._samp_rate)
        self._unsent = np.empty((self._recording.num_channels, 0), np.complex64)
        self._next_index: Optional[int] = None

    def progress(self) -> str:
        """How much has been read: a share of a file, or seconds of a pipe's signal."""
        seconds, total = self.samples_read / self._samp_rate, self._recording.num_samples
        if total is None:
            return f"{seconds:.1f} s"
        return f"{min(seconds * self.recorded_rate / total, 1):.0%}"

    def work(self, input_items: List[np.ndarray], output_items: List[np.ndarray]) -> int:
        if not self._unsent.size and not self._read():
            return int(gr.WORK_DONE)
        count = min(self._unsent.shape[1], len(output_items[0]))
        for output, samples in zip(output_items, self._unsent):
            output[:count] = samples[:count]
        self._unsent = self._unsent[:, count:]
        self.samples_read += count
        return count

    def _read(self) -> bool:
        try:
            index, self._unsent = next(self._chunks)
        except StopIteration:
            return False
        except (OSError, ValueError) as error:
            self.error = error
            return False
        if not self._unsent.size:
            return True
        self.recent.add(self.nitems_written(0), self._unsent)
        if index != self._next_index:
            self._tag_time(index)
        self._next_index = index + self._unsent.shape[1]
        return True

    def _tag_time(self, index: int) -> None:
        seconds, rest = divmod(index, self._samp_rate)
        time = pmt.make_tuple(
            pmt.from_uint64(int(seconds) % 2**64),
            pmt.from_double(rest / self._samp_rate),
        )
        # Without rx_rate, breaks at even intervals would pass for another sample rate.
        rate = pmt.from_double(self._samp_rate)
        for key, value in (("rx_time", time), ("rx_rate", rate)):
            self.add_item_tag(0, self.nitems_written(0), pmt.intern(key), value)
