# SPDX-License-Identifier: GPL-3.0-or-later
import hashlib

import pytest
from gnuradio.stbc.transfer.piece import MAX_FILE_BYTES, Manifest, Piece, parse

DIGEST = hashlib.sha256(b"hello").digest()
VERSION_1 = b"STF\x01" + bytes.fromhex("0003 00000001 0000000000000005") + DIGEST + b"lo"


def packet(length=5, piece_size=3, number=1, data=b"lo"):
    return Piece(Manifest(length, piece_size, DIGEST), number, data).pack()


def test_version_1_is_laid_out_as_documented():
    assert packet() == VERSION_1
    assert parse(VERSION_1) == (Manifest(5, 3, DIGEST), 1, b"lo")


@pytest.mark.parametrize("length, count", [(0, 1), (1, 1), (3, 1), (4, 2), (6, 2)])
def test_pieces_cover_the_file(length, count):
    manifest = Manifest(length, 3, DIGEST)
    assert manifest.num_pieces == count
    assert sum(map(manifest.size, range(count))) == length


@pytest.mark.parametrize(
    "bad, cause",
    [
        (b"", "no piece"),
        (VERSION_1[:49], "no piece"),
        (b"X" + VERSION_1[1:], "no piece"),
        (b"STF\x02" + VERSION_1[4:], "version 2"),
        (packet(data=b"l"), "should have 2"),
        (packet(data=b"low"), "should have 2"),
        (packet(number=2), "piece 2 of a file of 2"),
        (packet(piece_size=0), "piece size is 0"),
        (packet(length=MAX_FILE_BYTES + 1, piece_size=1000), "limit of 16 GiB"),
        (packet(length=1 << 30, piece_size=1), "33,554,432 pieces"),
    ],
)
def test_a_bad_packet_is_refused_with_the_cause(bad, cause):
    with pytest.raises(ValueError, match=cause):
        parse(bad)
