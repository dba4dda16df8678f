# SPDX-License-Identifier: GPL-3.0-or-later
"""Fuzzes the pieces of a file, as packets and as a saved OUT.partial.

    scripts/fuzz piece
"""

import hashlib
import random
import sys
import tempfile
from pathlib import Path

import mutation
from gnuradio.stbc.transfer import piece
from gnuradio.stbc.transfer.assembler import Assembler
from gnuradio.stbc.transfer.outgoing import OutgoingFile


def packets_of(data, piece_size):
    file = OutgoingFile.from_bytes(data, "data", piece_size)
    return [file.piece(number).pack() for number in range(file.manifest.num_pieces)]


FILES = [b"", b"x", random.Random(0).randbytes(25)]
PACKETS = [packets_of(data, 10) for data in FILES]
SEEDS = [*(packet for packets in PACKETS for packet in packets), b"".join(PACKETS[-1])]
TOKENS = [b"STF\x01", bytes(4), b"\x00\x01", b"\x1f\x0e", (16 << 30).to_bytes(8, "big")]


def check_output(assembler):
    """Whatever came in, a file is written only if it is one that was really sent."""
    assert assembler.path.exists() == assembler.complete
    if assembler.complete:
        written = assembler.path.read_bytes()
        assert written in FILES
        assert hashlib.sha256(written).digest() == assembler.result.manifest.sha256


def as_packet(data, folder):
    """Among good pieces, the packet can neither spoil the file nor hold it up."""
    assembler = Assembler(folder / "packets")
    for packet in (PACKETS[-1][0], data, *PACKETS[-1] * 2):
        assembler.add(packet)
    assert assembler.complete
    check_output(assembler)


def as_partial(data, folder):
    (folder / "resumed.partial").write_bytes(data)
    try:
        check_output(Assembler(folder / "resumed", keep_partial=True))
    except ValueError as error:
        assert "in the way" in str(error) or "on the disk" in str(error)


def parse(data):
    with tempfile.TemporaryDirectory() as folder:
        as_packet(data, Path(folder))
        as_partial(data, Path(folder))
    assert piece.parse(data).pack() == data


if __name__ == "__main__":
    sys.exit(mutation.main(parse, SEEDS, TOKENS))
