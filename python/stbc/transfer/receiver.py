# SPDX-License-Identifier: GPL-3.0-or-later
"""The block that receives a file."""

import os
from typing import List, Optional

from .._util.files import PathLike, describe_error
from .._util.saving import SavedElsewhere
from ..blocks.pdus import PduSink, payload_of
from .assembler import Assembler, TransferStats


class file_receiver(PduSink):
    """Puts a file together from the PDUs on the message port "pdus".

    Pieces may come in any order and any number of times. The file appears under `path`
    only when it is whole and its SHA-256 matches; later packets are ignored.

    Args:
        path: where to write the file
        keep_partial: when the flowgraph stops early, save the pieces in PATH.partial,
            and start from those the next time
    """

    def __init__(self, path: PathLike, keep_partial: bool = True) -> None:
        super().__init__("file_receiver")
        self.assembler = Assembler(path, keep_partial)
        self.error: Optional[OSError] = None  #: the disk failure that ended reception

    def complete(self) -> bool:
        """Whether the file has been written."""
        return self.assembler.complete

    def missing(self) -> Optional[List[int]]:
        """The numbers of the pieces still needed; None until the first has come."""
        file = self.assembler.fullest
        return list(file.missing()) if file else None

    def stats(self) -> TransferStats:
        """The pieces counted so far."""
        return self.assembler.stats

    def on_pdu(self, pdu: object) -> None:
        if self.error:
            return
        packet = payload_of(pdu)
        try:
            if packet is None:
                self.assembler.refuse("it is no PDU of bytes")
            else:
                self.assembler.add(packet)
        except OSError as error:
            self._fail(error)

    def stop(self) -> bool:
        super().stop()
        try:
            self.assembler.save_partial()
        except OSError as error:
            self._fail(error)
        except ValueError as error:  # Something else has taken the name PATH.partial.
            self._fail(OSError(None, str(error)))
        return True

    def _fail(self, error: OSError) -> None:
        if not isinstance(error, SavedElsewhere):
            error = OSError(error.errno, error.strerror, os.fspath(self.assembler.path))
        self.error = error
        self.logger.error(f"stopped: {describe_error(error)}")
