# SPDX-License-Identifier: GPL-3.0-or-later
import io
import os
import struct
import subprocess
import tracemalloc

import numpy as np
import pytest
import sigmf_model as model
from gnuradio.stbc.recording import resampling, tuning
from gnuradio.stbc.recording.metadata import RawLayout
from gnuradio.stbc.recording.pipe import PipedRecording
from gnuradio.stbc.recording.reader import open_recording
from scipy.io import wavfile

# Multiples of 1/128, which every format holds exactly.
VALUES = np.random.default_rng(1).integers(-128, 128, (50, 4)) / 128
SAMPLES = VALUES.view(complex).T
INT16 = (VALUES * 2**15).astype("<i2")


def by_scipy(values):
    wavfile.write(file := io.BytesIO(), 2_400_000, values)
    return file.getvalue()


def by_hand(kind=b"RIFF", coding=1, bits=16, more=b"", before=b"", after=b"", size=None):
    """`size` stands for both lengths."""
    order = ">" if kind == b"RIFX" else "<"
    data = INT16.astype(order + "i2").tobytes()
    fields = struct.pack(order + "HHIIHH", coding, 4, 2_400_000, 0, 8, bits) + more

    def chunk(name, body, size=None):
        return name + struct.pack(order + "I", len(body) if size is None else size) + body

    body = chunk(b"fmt ", fields) + before + chunk(b"data", data, size) + after
    return chunk(kind, b"WAVE" + body, size)


@pytest.fixture(params=["file", "pipe"])
def opened(request, tmp_path):
    def opened(data, *layout):
        if request.param == "file":
            return open_recording(model.save(tmp_path, {"x": data}), *layout)
        reading, writing = os.pipe()
        request.addfinalizer(lambda: os.close(reading))
        with open(writing, "wb") as pipe:
            pipe.write(data)
        return PipedRecording(reading, RawLayout(*layout))

    return opened


def samples_of(recording):
    return np.hstack([chunk for _, chunk in recording.chunks()])


WAV_FILES = {
    "8 bits": by_scipy((VALUES * 128 + 128).astype("u1")),
    "16 bits": by_scipy(INT16),
    "32 bits": by_scipy((VALUES * 2**31).astype("i4")),
    "float": by_scipy(VALUES.astype("f4")),
    "double": by_scipy(VALUES),
    "big-endian": by_hand(b"RIFX"),
    "extensible": by_hand(coding=0xFFFE, more=struct.pack("<HHIH14x", 22, 16, 0, 1)),
    "a long odd chunk": by_hand(before=b"auxi" + struct.pack("<I5002x", 5001)),
    "never closed": by_hand(size=0),
    "stale lengths": by_hand(size=80),
    "RF64": by_hand(b"RF64", size=2**32 - 1),
}


@pytest.mark.parametrize("name", WAV_FILES)
def test_every_kind_of_wav_file_gives_the_same_samples(opened, name):
    recording = opened(WAV_FILES[name])
    assert recording.samp_rate == 2.4e6
    assert np.array_equal(samples_of(recording), SAMPLES)


def test_tags_at_the_end_of_a_wav_file_are_no_samples(tmp_path):
    paths = model.save(tmp_path, {"x": by_hand(after=b"LIST\x08\0\0\0INFOnone")})
    assert np.array_equal(samples_of(open_recording(paths)), SAMPLES)


def test_raw_channels_are_interleaved_sample_by_sample(opened):
    assert np.array_equal(samples_of(opened(INT16.tobytes() + b"x", "ci16", 2)), SAMPLES)


@pytest.mark.parametrize("cause, data, layout", [
    ("number of channels is 1; it needs two", by_scipy(INT16[:, 0]), ()),
    ("24-bit samples", by_hand(bits=24), ()),
    ("compressed samples", by_hand(coding=2), ()),
    ("damaged or cut short", by_hand()[:30], ()),
    ("damaged or cut short", by_hand(before=b"JUNK\xff\xff\xff\xff"), ()),
    ("says ci16_le, not cu8", by_hand(), ("cu8",)),
    ("number of channels is 2, not 1", by_hand(), (None, 1)),
    ("is text", b"0.5, 0.25\n" * 9, ()),
    ("archive", model.zipped({}), ()),
    ("holds no samples", b"", ()),
], ids=lambda value: value if isinstance(value, str) else "")
def test_what_cannot_be_read_is_refused_with_the_cause(opened, cause, data, layout):
    with pytest.raises(ValueError, match=cause):
        opened(data, *layout)


def test_a_long_pipe_takes_little_memory():
    command = ["head", "-c", "16M", "/dev/zero"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as writer:
        chunks = PipedRecording(writer.stdout.fileno(), RawLayout("ci16")).chunks()
        chunks = resampling.resampled(tuning.centred(chunks, 0.1), 4, 1)
        count = next(chunks)[1].size  # which loads SciPy
        tracemalloc.start()
        try:
            assert count + sum(chunk.size for _, chunk in chunks) == 1 << 20
            assert tracemalloc.get_traced_memory()[1] < 6 << 20
        finally:
            tracemalloc.stop()


def test_an_offset_is_removed_however_the_samples_are_cut():
    runs = [(0, 7), (7, 7), (7, 900), (10**9, 10**9 + 50)]
    chunks = ((a, np.exp(0.15j * np.pi * np.arange(a, b))[None]) for a, b in runs)
    centred = np.hstack([chunk for _, chunk in tuning.centred(chunks, 0.075)])
    np.testing.assert_allclose(centred, np.ones((1, 950)), atol=1e-5)


def test_dc_goes_at_once_however_the_samples_are_cut_and_despite_a_nan():
    tone = np.exp(0.5j * np.arange(9000))[None]
    samples = (tone + 3 - 4j).astype("c8")
    samples[0, 4000] = np.nan
    whole, cut = (
        np.hstack([chunk for _, chunk in tuning.without_dc(enumerate(parts))])
        for parts in ([samples], np.split(samples, [1, 1, 700], axis=1))
    )
    np.testing.assert_allclose(whole, cut, atol=1e-6)
    assert np.count_nonzero(~(abs(whole - tone)[0, 500:] < 0.01)) == 1
