# SPDX-License-Identifier: GPL-3.0-or-later
import collections
import errno
import os
import random
import shutil

import pytest
from gnuradio.stbc.transfer.assembler import MAX_FILES, Assembler
from gnuradio.stbc.transfer.outgoing import OutgoingFile

DATA = random.Random(1).randbytes(1005)


def packets(data=DATA):
    file = OutgoingFile.from_bytes(data, "data", piece_size=100)
    return [file.piece(n).pack() for n in range(file.manifest.num_pieces)]


def feed(assembler, some_packets):
    for packet in some_packets:
        assembler.add(packet)
    return assembler


@pytest.fixture
def out(tmp_path):
    return tmp_path / "reçu 1.bin"


@pytest.mark.parametrize("data", [b"", b"x", DATA[:100], DATA], ids=len)
def test_pieces_in_any_order_and_repeated_give_the_file(out, data):
    twice = packets(data) * 2
    random.Random(2).shuffle(twice)
    assembler = feed(Assembler(out), twice)
    assert out.read_bytes() == data
    assert assembler.stats.pieces == assembler.stats.duplicates == len(twice) // 2
    assert os.listdir(out.parent) == [out.name]


def test_a_late_piece_does_not_shorten_a_pass_that_is_planned(out):
    # A loopback on a radio waits for as many bursts as it has planned.
    assembler = feed(Assembler(out), packets()[3:])
    planned = assembler.fullest.missing()
    feed(assembler, packets()[1:2])
    assert list(planned) == [0, 1, 2]


def test_holes_are_known_and_leave_the_old_output_alone(out):
    out.write_bytes(b"old")
    some = [p for n, p in enumerate(packets()) if n not in (0, 7, 10)]
    assembler = feed(Assembler(out), some)
    assert list(assembler.fullest.missing()) == [0, 7, 10]
    assert not assembler.complete
    assert out.read_bytes() == b"old"
    assert os.listdir(out.parent) == [out.name]


def test_a_wrong_piece_is_caught_by_the_hash_and_a_repeat_mends_it(out):
    damaged = packets()
    damaged[3] = damaged[3][:-1] + bytes([damaged[3][-1] ^ 1])
    assembler = feed(Assembler(out), damaged)
    assert assembler.stats.hash_failures == 1
    assert os.listdir(out.parent) == []
    feed(assembler, packets())
    assert out.read_bytes() == DATA


def test_strays_of_many_other_files_do_not_displace_the_wanted_one(out):
    strays = [packets(bytes([n]) * 500)[0] for n in range(3 * MAX_FILES)]
    wanted = packets()
    assembler = feed(Assembler(out), strays + wanted[:2] + strays + wanted[2:])
    feed(assembler, packets(b"a whole file, too late"))
    assert out.read_bytes() == DATA
    assert assembler.stats.refused == 1


def test_a_partial_file_is_resumed_and_then_removed(out):
    feed(Assembler(out, keep_partial=True), packets()[4:]).save_partial()
    assert os.listdir(out.parent) == [out.name + ".partial"]
    second = Assembler(out, keep_partial=True)
    assert list(second.fullest.missing()) == [0, 1, 2, 3]
    feed(second, packets()[:4])
    assert out.read_bytes() == DATA
    assert os.listdir(out.parent) == [out.name]


def test_a_foreign_file_under_the_partial_name_is_never_overwritten(out):
    out.with_name(out.name + ".partial").write_text("someone's notes")
    with pytest.raises(ValueError, match="in the way"):
        Assembler(out, keep_partial=True)


def test_a_file_too_large_for_the_disk_is_refused(out, monkeypatch):
    usage = collections.namedtuple("usage", "free")
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage(1500))
    assembler = feed(Assembler(out), packets())
    assert not assembler.complete
    assert "which has 1,500 free" in assembler.stats.last_refusal


def run_and_save(out, some_packets):
    assembler = feed(Assembler(out, keep_partial=True), some_packets)
    assembler.save_partial()
    return assembler


@pytest.mark.parametrize("num_old", [1, MAX_FILES])
def test_a_partial_file_of_larger_files_does_not_block_a_new_one(out, num_old):
    old = [packets(bytes([n]) * 5000) for n in range(num_old)]
    for each in old:
        run_and_save(out, each[1:])
    assert list(run_and_save(out, packets()[2:]).fullest.missing()) == [0, 1]
    run_and_save(out, packets()[:2])
    assert out.read_bytes() == DATA
    run_and_save(out, old[-1][:1])
    assert out.read_bytes() == bytes([num_old - 1]) * 5000


def test_two_receivers_of_one_output_add_to_each_others_pieces(out):
    other = packets(b"another file" * 50)
    first = feed(Assembler(out, keep_partial=True), packets()[:6])
    second = feed(Assembler(out, keep_partial=True), packets()[4:10] + other[1:])
    first.save_partial()
    second.save_partial()
    stored = out.with_name(out.name + ".partial").stat().st_size
    assert stored == sum(map(len, packets()[:10] + other[1:]))
    run_and_save(out, packets()[10:])
    assert out.read_bytes() == DATA
    run_and_save(out, other[:1])
    assert out.read_bytes() == b"another file" * 50


@pytest.mark.parametrize("cut", [1, 120])
def test_a_partial_file_whose_last_piece_is_cut_is_resumed(out, cut):
    partial = run_and_save(out, packets()[:5]).partial_path
    os.truncate(partial, partial.stat().st_size - cut)
    assert list(run_and_save(out, packets()[6:]).fullest.missing()) == [4, 5]
    run_and_save(out, packets()[4:6])
    assert out.read_bytes() == DATA


def test_pieces_go_elsewhere_if_their_folder_has_gone(tmp_path):
    (tmp_path / "gone").mkdir()
    assembler = feed(Assembler(tmp_path / "gone/out", keep_partial=True), packets()[1:])
    (tmp_path / "gone").rmdir()
    with pytest.raises(OSError, match="saved as") as failure:
        assembler.save_partial()
    assert failure.value.errno == errno.ENOENT and not assembler.is_saved
    shutil.move(failure.value.strerror.split()[-2], tmp_path / "out.partial")
    run_and_save(tmp_path / "out", packets()[:1])
    assert (tmp_path / "out").read_bytes() == DATA


def test_strays_do_not_cost_the_pieces_of_an_earlier_run(out):
    run_and_save(out, packets()[1:])
    run_and_save(out, [packets(bytes([n]) * 500)[0] for n in range(3 * MAX_FILES)])
    run_and_save(out, packets()[:1])
    assert out.read_bytes() == DATA
