# SPDX-License-Identifier: GPL-3.0-or-later
"""Packets from Python, as a tagged byte stream."""

from typing import Iterable, List, Optional

import numpy as np
import pmt
from gnuradio import gr


class PacketSource(gr.sync_block):
    """Takes a packet only when the stream has room for it, and ends after the last."""

    def __init__(self, name: str, length_tag: str = "packet_len") -> None:
        super().__init__(name, in_sig=None, out_sig=[np.uint8])
        self.packets_sent = 0
        self.error: Optional[OSError] = None  #: what ended the stream early
        self._key = pmt.intern(length_tag)
        self.send_packets(())

    def send_packets(self, packets: Iterable[bytes]) -> None:
        """Choose the packets of the next run. Not while the flowgraph is running."""
        self._packets = iter(packets)
        self._unsent = memoryview(b"")

    def work(self, input_items: List[np.ndarray], output_items: List[np.ndarray]) -> int:
        """Gives the next bytes, with a length tag on each packet."""
        output, filled = output_items[0], 0
        while filled < len(output) and (self._unsent or self._start_packet(filled)):
            count = min(len(self._unsent), len(output) - filled)
            output.data[filled:][:count] = self._unsent[:count]
            self._unsent = self._unsent[count:]
            filled += count
        return filled or int(gr.WORK_DONE)

    def _start_packet(self, position: int) -> bool:
        try:
            self._unsent = memoryview(next(self._packets))
        except StopIteration:
            return False
        except OSError as error:
            self.error = error
            self.logger.error(f"stopped: {error}")
            return False
        length = pmt.from_long(len(self._unsent))
        self.add_item_tag(0, self.nitems_written(0) + position, self._key, length)
        self.packets_sent += 1
        return True
