# SPDX-License-Identifier: GPL-3.0-or-later
"""Collections, archives, several recordings, and files that are no recordings."""

import bz2
import gzip
import json
import lzma
import os
import struct
import tarfile
import tracemalloc
import zipfile
import zlib

import numpy as np
import pytest
import sigmf_model as model
from gnuradio.stbc.recording.reader import open_recording

SAMPLES = (np.random.default_rng(2).normal(size=(2, 300, 2)) @ [1, 1j]).astype("c8")
PAIR = model.recording("x", SAMPLES)


def samples_of(*paths):
    return np.hstack([chunk for _, chunk in open_recording(paths).chunks()])


@pytest.mark.parametrize("style", [{}, {"as_tuples": True}, {"in_folders": True}])
def test_a_collection_gives_its_channels_in_its_own_order(tmp_path, style):
    paths = model.save(tmp_path, model.collection(SAMPLES, **style))
    assert np.array_equal(samples_of(paths[-1]), SAMPLES)
    assert np.array_equal(samples_of(tmp_path / "array"), SAMPLES)
    assert np.array_equal(samples_of(*paths), SAMPLES)


@pytest.mark.parametrize("suffix", model.PACKERS)
def test_an_archive_is_read_in_place_whatever_paths_it_names(tmp_path, suffix):
    for files in [
        model.collection(SAMPLES, in_folders=True),
        model.recording("../escaped", SAMPLES),
        {**model.recording(f"{tmp_path}/b", SAMPLES[1:]), "/._a.sigmf-meta": b"\0\5",
         **model.recording(f"{tmp_path}/a", SAMPLES[:1])},
    ]:
        name = "in/x" + suffix
        (path,) = model.save(tmp_path, {name: model.PACKERS[suffix](files)})
        assert np.array_equal(samples_of(path), SAMPLES)
        assert sorted(tmp_path.rglob("*")) == [path.parent, path]


def test_an_xz_file_of_several_streams(tmp_path):
    tar = model.tar(PAIR)
    data = bytes(8).join(lzma.compress(part, preset=0) for part in (tar[:999], tar[999:]))
    assert np.array_equal(samples_of(*model.save(tmp_path, {"x.xz": data})), SAMPLES)


@pytest.mark.parametrize("suffix", model.PACKERS)
def test_an_archive_is_never_held_in_memory(tmp_path, suffix):
    files = model.recording("x", np.zeros((1, 3 << 20), "c8"))  # 24 MiB
    paths = model.save(tmp_path, {"x" + suffix: model.PACKERS[suffix](files)})
    tracemalloc.start()
    try:
        assert sum(chunk.size for _, chunk in open_recording(paths).chunks()) == 3 << 20
        assert tracemalloc.get_traced_memory()[1] < 8 << 20
    finally:
        tracemalloc.stop()


def test_recordings_that_lost_different_samples_stay_in_step(tmp_path):
    files = {}
    for name, channel, (start, end) in zip("ab", SAMPLES, [(50, 70), (60, 100)]):
        captures = [{"sample_start": 0}, {"sample_start": start, "global_index": end}]
        kept = np.delete(channel, np.s_[start:end])
        files.update(model.recording(name, [kept], captures=captures))
    recording = open_recording(model.save(tmp_path, files))
    (first, before), (second, after) = recording.chunks()
    assert (first, second) == (0, 100) and "their breaks" in recording.notes[0]
    assert np.array_equal(before, SAMPLES[:, :50])
    assert np.array_equal(after, SAMPLES[:, 100:])


@pytest.mark.parametrize("meta, data", [("SIGMF-META", "sigmf-data"),
                                        ("sigmf-meta", "Sigmf-Data")])
def test_the_suffixes_of_a_pair_may_differ_in_case(tmp_path, meta, data):
    files = {f"x.{meta}": PAIR["x.sigmf-meta"], f"x.{data}": PAIR["x.sigmf-data"]}
    for path in [*model.save(tmp_path, files), tmp_path / "x"]:
        assert np.array_equal(samples_of(path), SAMPLES)


def test_metadata_only_does_not_apply_to_a_named_dataset(tmp_path):
    files = model.recording("x", SAMPLES, metadata_only=True, dataset="raw")
    files["raw"] = files.pop("x.sigmf-data")
    assert np.array_equal(samples_of(model.save(tmp_path, files)[0]), SAMPLES)


def listing(name):
    streams = [{"name": name}]
    return {"x.sigmf-collection": json.dumps({"collection": model.core(streams=streams)})
            .encode()}


@pytest.mark.parametrize("listed, stored", [
    ("\xe9cho", "e\u0301cho"), ("e\u0301cho", "\xe9cho"), ("2\xa0GHz", "2\xa0GHz")])
@pytest.mark.parametrize("place", ["{}", "{0}/{0}"])
def test_a_name_matches_however_its_accents_are_stored(tmp_path, listed, stored, place):
    files = {**model.recording(place.format(stored), SAMPLES), **listing(listed)}
    for path in model.save(tmp_path, {**files, "x.sigmf": model.tar(files)})[-2:]:
        assert np.array_equal(samples_of(path), SAMPLES)


@pytest.mark.parametrize("stored", ["top\\\xe9cho\\\xe9cho".encode(), b"\x82cho"])
def test_a_zip_file_may_have_backslashes_and_names_without_a_flag(tmp_path, stored):
    """Without the flag for UTF-8, a name should be in code page 437, as the second is."""
    blank = "@" * len(stored)
    files = {**model.recording(blank, SAMPLES), **listing("\xe9cho")}
    data = model.zipped(files).replace(blank.encode(), stored)
    assert np.array_equal(samples_of(*model.save(tmp_path, {"x.zip": data})), SAMPLES)


def test_a_left_over_dataset_gives_way_to_the_usual_data_file(tmp_path):
    files = model.recording("x", SAMPLES, dataset="capture.dat")
    for path in model.save(tmp_path, {**files, "y.sigmf": model.tar(files)})[-2:]:
        assert np.array_equal(samples_of(path), SAMPLES)
        assert "core:dataset names no file" in open_recording([path]).notes[0]


@pytest.mark.parametrize("extensions", [
    [{"name": "antenna", "optional": True}, {"name": "packed", "optional": False}],
    {"antenna": "optional", "packed": "v1.0.0"},
])
def test_a_required_extension_is_noted(tmp_path, extensions):
    paths = model.save(tmp_path, model.recording("x", SAMPLES, extensions=extensions))
    (note,) = open_recording(paths).notes
    assert note.endswith("extensions that are ignored: packed")


def flipped(data, position):
    changed = bytearray(data)
    changed[position] ^= 1
    return bytes(changed)


def endless_name():
    entry = tarfile.TarInfo("name")
    entry.type, entry.size = tarfile.GNUTYPE_LONGNAME, 1 << 32
    return gzip.compress(entry.tobuf(tarfile.GNU_FORMAT) + b"a" * (3 << 20), 1)


def greedy_xz():
    """Its block header asks for a dictionary of 4 GiB."""
    data = bytearray(lzma.compress(model.tar(PAIR), preset=0))
    data[16] = 40
    data[20:24] = struct.pack("<I", zlib.crc32(data[12:20]))
    return bytes(data)


def linked_data():
    entry = tarfile.TarInfo("x.sigmf-data")
    entry.type, entry.linkname = tarfile.SYMTYPE, "elsewhere"
    return entry.tobuf() + model.tar({"x.sigmf-meta": PAIR["x.sigmf-meta"]})


ARRAY = model.collection(SAMPLES)
TWO = {**model.recording("a", SAMPLES[:1]), **model.recording("b", SAMPLES[1:])}
CSV = "temps;I;Q à 20°\r\n" + "0,5;-1,25;3\r\n" * 9
REFUSED = [
    ("does not match its core:sha512",
     {**PAIR, "x.sigmf-data": flipped(PAIR["x.sigmf-data"], 99)}),
    ("128 hexadecimal digits", model.recording("x", SAMPLES, sha512="abc")),
    ("its hash in the collection",
     {**ARRAY, "antenna-1.sigmf-meta": ARRAY["antenna-1.sigmf-meta"] + b" "}),
    ("lists no recordings", {"x.sigmf-collection": b'{"collection": {}}'}),
    ("differ in core:sample_rate", {**TWO, **model.recording("b", SAMPLES[1:], 1e6)}),
    ("different times", {**TWO, **model.recording("b", SAMPLES[1:], offset=300)}),
    ("holds no file NAME.sigmf-meta", {"x.dat": model.tar({"a.dat": bytes(80)})}),
    ("holds no file x.sigmf-data", {"x.sigmf": linked_data()}),
    ("has no recordings of that name",
     {"x.sigmf": model.tar({k: v for k, v in ARRAY.items() if "-1" not in k})}),
    ("cannot read the archive", {"x.dat.gz": gzip.compress(PAIR["x.sigmf-data"])}),
    ("header of a file in it is damaged",
     {"x.sigmf": flipped(model.tar(TWO), model.tar(TWO).index(b"b.sigmf-data"))}),
    ("CRC", {"x.sigmf.gz": flipped(model.PACKERS[".sigmf.gz"](PAIR), -6)}),
    ("over the limit of 2 MiB", {"x.sigmf.gz": endless_name()}),
    ("Memory usage limit", {"x.sigmf.xz": greedy_xz()}),
    ("deflate", {"x.sigmf.zip": model.zipped(PAIR, zipfile.ZIP_BZIP2)}),
    *(("cannot read the archive", {"x" + suffix: pack(PAIR)[:3000]})
      for suffix, pack in model.PACKERS.items()),
    ("is a bzip2", {"x.dat": bz2.compress(PAIR["x.sigmf-data"])}),
    ("is a NumPy file", {"x.dat": b"\x93NUMPY\1\0" + PAIR["x.sigmf-data"]}),
    ("is text", {"x.json": PAIR["x.sigmf-meta"]}),
    *(("is text", {"x.dat": CSV.encode(encoding)})
      for encoding in ["utf-8-sig", "cp1252", "utf-16", "utf-16-be", "utf-32"]),
]


@pytest.mark.parametrize("cause, files", REFUSED, ids=[cause for cause, _ in REFUSED])
def test_what_is_damaged_or_no_recording_is_refused_with_a_cause(tmp_path, cause, files):
    with pytest.raises(ValueError, match=cause):
        samples_of(*model.save(tmp_path, files))
    assert sorted(os.listdir(tmp_path)) == sorted(files)


@pytest.mark.parametrize("name, kind", [("cu8", "u1"), ("ci8", "i1"), ("ci16", "<i2")])
def test_quiet_or_steady_samples_are_not_taken_for_text(tmp_path, name, kind):
    noise = np.random.default_rng(3).normal(size=4096)
    for level in (0, 32, 100, 120, 127):
        for spread in (0, 2, 40) if level != 32 else (0,):
            (level + spread * noise).astype(int).astype(kind).tofile(tmp_path / "x")
            assert open_recording([tmp_path / "x"], name).num_samples == 2048
