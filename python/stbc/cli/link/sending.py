# SPDX-License-Identifier: GPL-3.0-or-later
"""The sending end of a command: a file into frames."""

import argparse
from typing import Any

from gnuradio import gr

from ... import stbc_python as stbc
from ...codes.code_file import load_code
from ...codes.constellations import qam_name
from ...transfer.outgoing import OutgoingFile
from ...transfer.sender import PieceSource
from .display import Row, counted


class SendingEnd:
    """file_sender and ofdm_tx, connected in `top`."""

    def __init__(
        self, top: gr.top_block, file: OutgoingFile, args: argparse.Namespace
    ) -> None:
        self.file = file
        self.num_pieces = file.manifest.num_pieces
        self.code = load_code(args.code, args.tx or 0)
        self.num_tx: int = self.code.num_tx()
        self.source = PieceSource(file)
        self.link = stbc.ofdm_tx(
            self.code, args.qam, args.fec, args.fft_len, args.cp_len, rolloff=args.rolloff
        )
        self._top, self._args = top, args
        top.connect(self.source, self.link)

    def connect(self, *chain: Any) -> None:
        """Send the frames through blocks that have a port for each antenna."""
        for antenna in range(self.num_tx):
            self._top.connect(*((block, antenna) for block in (self.link, *chain)))

    def raise_error(self) -> None:
        if self.source.error:
            raise self.source.error

    def describe_file(self) -> Row:
        size = counted(self.file.manifest.length, "byte")
        return "file", f"{self.file.name}, {size} in {counted(self.num_pieces, 'piece')}"

    def describe_link(self, antennas: str = "") -> Row:
        args = self._args
        return "link", (
            f"{self.code.name()}, {qam_name(args.qam)}, "
            f"FEC {args.fec}, {antennas or counted(self.num_tx, 'antenna')}, "
            f"{args.fft_len} carriers at {args.rate / 1e6:g} MS/s"
        )
