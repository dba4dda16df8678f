# SPDX-License-Identifier: GPL-3.0-or-later
"""The block that plays a recording."""

from typing import List, Optional

import numpy as np
import pmt
from gnuradio import gr

from .reader import Recording


class RecordingSource(gr.sync_block):
    """One output for each channel. As from a USRP, rx_time marks every break."""

    def __init__(self, recording: Recording, samp_rate: float) -> None:
        outputs = [np.complex64] * recording.num_channels
        super().__init__("recording_source", in_sig=None, out_sig=outputs)
        self.samples_read = 0
        self.error: Optional[OSError] = None  #: what ended the stream early
        self._samp_rate = samp_rate
        self._chunks = recording.chunks()
        self._unsent = np.empty((recording.num_channels, 0), np.complex64)
        self._next_index: Optional[int] = None
        self.set_min_output_buffer(1 << 17)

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
        except OSError as error:
            self.error = error
            return False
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
        self.add_item_tag(0, self.nitems_written(0), pmt.intern("rx_time"), time)
