# SPDX-License-Identifier: GPL-3.0-or-later
import json
import os
import subprocess

import flowgraphs
import numpy as np
import pytest
import sigmf_model as model
from gnuradio import blocks, gr, stbc


@pytest.fixture
def transmit(gr_stbc, sent, tmp_path):
    """Returns what `tx --record` wrote, as (antennas, samples)."""

    def transmit(*options):
        meta = tmp_path / "tx.sigmf-meta"
        assert gr_stbc("tx", sent, "--record", meta, *options).returncode == 0
        fields = json.loads(meta.read_text())["global"]
        assert (
            fields["core:datatype"] == "cf32_le" and fields["core:sample_rate"] == 12.5e6
        )
        samples = np.fromfile(tmp_path / "tx.sigmf-data", "<c8")
        return samples.reshape(-1, fields["core:num_channels"]).T

    return transmit


def numpy_channel(sent, tx_gains=1):
    """Three taps, a carrier offset of 60 kHz and noise; 16-bit, as (samples, 2, IQ)."""
    rng = np.random.default_rng(7)

    def gaussian(*shape):
        return rng.normal(size=(*shape, 2)) @ [1, 1j] / np.sqrt(2)

    taps = gaussian(2, len(sent), 3) * [0.3, 0.15, 0.1]
    sent = np.pad(sent * np.reshape(tx_gains, (-1, 1)), [(0, 0), (777, 0)])
    heard = np.array([sum(map(np.convolve, sent, paths)) for paths in taps])
    heard *= np.exp(2j * np.pi * 60e3 / 12.5e6 * np.arange(heard.shape[1]))
    heard += 0.005 * gaussian(*heard.shape)
    return np.rint(np.stack([heard.real.T, heard.imag.T], -1) * 32767).astype(np.int16)


def save(stem, samples, datatype="ci16_le"):
    order = ">" if datatype.endswith("be") else "<"
    samples.astype(f"{order}i2").tofile(f"{stem}.sigmf-data")
    fields = {
        "core:datatype": datatype,
        "core:num_channels": 2,
        "core:sample_rate": 12.5e6,
    }
    stem.with_suffix(".sigmf-meta").write_text(json.dumps({"global": fields}))
    return stem


@pytest.mark.parametrize(
    "code, datatype",
    [("fgd_rate1", "ci16_le"), ("fgd_rate3_2", "ci16_be"), ("fgd_rate2", "ci16_le")],
)
def test_a_recording_crosses_a_numpy_channel(
    gr_stbc, transmit, sent, out, code, datatype
):
    signals = transmit("--code", code)
    assert len(signals) == 4 and 0.5 < np.abs(signals.ravel().view("f4")).max() < 1
    stem = save(out.parent / "rx", numpy_channel(signals), datatype)
    result = gr_stbc("rx", "-o", out, "--recording", stem)
    assert result.returncode == 0 and out.read_bytes() == sent.read_bytes()
    offset = float(result.stdout.split("frequency offset ")[1].split()[0])
    assert offset == pytest.approx(60e3, abs=500)


def as_complex(heard):
    return (heard @ [1, 1j]).T / 32768


def test_a_file_crosses_each_kind_of_recording(gr_stbc, transmit, sent, out):
    heard = as_complex(numpy_channel(transmit("--code", "fgd_rate2")))
    array, fast = model.collection(heard, in_folders=True), model.at_rate(heard, 20e6)
    raw = {f"{n}.dat": channel.astype("<c8").tobytes() for n, channel in enumerate(fast)}
    kinds = [
        (model.collection(heard), ["array.sigmf-collection"], []),
        (model.collection(heard), ["antenna-1", "antenna-2.sigmf-data"], []),
        *(({"x" + end: pack(array)}, ["x" + end], [])
          for end, pack in model.PACKERS.items()),
        (model.recording("x", heard.imag + 1j * heard.real), ["x"], ["--swap-iq"]),
        (model.recording("x", fast, 20e6), ["x"], ["--rate", "12.5M"]),
        (raw, list(raw), ["--recording-rate", "20M"]),
        # --rate still corrects metadata that is wrong.
        (model.recording("x", heard, 20e6), ["x"], ["--rate", "12.5M"]),
        (model.recording("x", heard, 1), ["x"], ["--rate", "12.5M"]),
    ]
    for number, (files, names, options) in enumerate(kinds):
        folder = out.parent / str(number)
        model.save(folder, files)
        paths = [folder / name for name in names]
        result = gr_stbc("rx", "-o", folder / "out", "--recording", *paths, *options)
        assert result.returncode == 0, (names, options, result)
        assert (folder / "out").read_bytes() == sent.read_bytes()
        offset = float(result.stdout.split("frequency offset ")[1].split()[0])
        assert offset == pytest.approx(60e3, abs=500)


def test_a_file_crosses_gnu_radios_own_sigmf_sinks(gr_stbc, transmit, sent, out):
    top, stems = gr.top_block(), [str(out.parent / name) for name in "ab"]
    for stem, channel in zip(stems, as_complex(numpy_channel(transmit()))):
        sink = blocks.sigmf_sink_minimal(8, stem, 12.5e6, 2.45e9, "", "", "", True)
        top.connect(blocks.vector_source_c(channel), sink)
    flowgraphs.run(top)
    assert gr_stbc("rx", "-o", out, "--recording", *stems).returncode == 0
    assert out.read_bytes() == sent.read_bytes()


def test_rolloff_reaches_the_transmitter(transmit):
    assert transmit("--rolloff", "4").shape[1] == transmit().shape[1] + 3 * 21  # frames


def test_too_many_antennas_are_refused(gr_stbc, out):
    paths = model.save(out.parent, model.collection(np.ones((9, 5))))
    assert "the limit is 8" in gr_stbc("rx", "-o", out, "--recording", paths[-1]).stderr


def test_headerless_files_need_their_format(gr_stbc, transmit, sent, out):
    heard, paths = numpy_channel(transmit()), [out.parent / "a.dat", out.parent / "b.dat"]
    for antenna, path in enumerate(paths):
        heard[:, antenna].tofile(path)
    wrong = gr_stbc("rx", "-o", out, "--recording", *paths)
    assert wrong.returncode == 1 and "see --format" in wrong.stdout
    assert (
        gr_stbc("rx", "-o", out, "--recording", *paths, "--format", "ci16").returncode
        == 0
    )
    assert out.read_bytes() == sent.read_bytes()


def test_two_halves_complete_a_file_between_them(gr_stbc, transmit, sent, out):
    heard = numpy_channel(transmit())
    early = save(out.parent / "early", heard[: len(heard) * 6 // 10])
    late = save(out.parent / "late", np.delete(heard, np.s_[: len(heard) * 4 // 10], 0))
    first = gr_stbc("rx", "-o", out, "--recording", early)
    assert first.returncode == 1 and not out.exists()
    assert "9 of 21 pieces missing (12, 13," in first.stdout
    assert gr_stbc("rx", "-o", out, "--recording", late).returncode == 0
    assert out.read_bytes() == sent.read_bytes()
    assert not list(out.parent.glob("*.partial"))


def test_a_dead_antenna_is_named(gr_stbc, transmit, out):
    stem = save(out.parent / "rx", numpy_channel(transmit(), tx_gains=[1, 1, 0, 1]))
    assert "dead antenna: tx2," in gr_stbc("rx", "-o", out, "--recording", stem).stdout


def test_an_own_code_must_be_given_to_the_receiver(gr_stbc, transmit, sent, out):
    code = out.parent / "code.npy"
    np.save(code, stbc.code("fgd_rate1").weights()[::-1])
    stem = save(out.parent / "rx", numpy_channel(transmit("--code", code)))
    unknown = gr_stbc("rx", "-o", out, "--recording", stem)
    assert unknown.returncode == 1 and "--code FILE" in unknown.stdout
    assert gr_stbc("rx", "-o", out, "--recording", stem, "--code", code).returncode == 0
    assert out.read_bytes() == sent.read_bytes()


@pytest.mark.parametrize(
    "words, cause",
    [
        ("tx x.sigmf-data", "either --args"),
        ("tx x.sigmf-data --record x", "it is the input"),
        ("tx x.sigmf-data --record y --repeat", "must end"),
        ("tx x.sigmf-data --record y --format mp3", "'mp3' is unknown"),
        ("tx x.sigmf-data --record ./", "no name for a recording"),
        ("rx -o y", "either --args"),
        ("rx -o x.sigmf-data --recording x", "it is the input"),
        ("rx -o y --recording z.sigmf-data", "z.sigmf-meta: No such file"),
        ("rx -o y --recording x --rx 4", "has 2 channels"),
        ("rx -o y --recording x --record z", "--record needs --args"),
        ("rx -o y --recording /bin/sh", "/bin/sh is a program, not samples"),
        ("rx -o y --recording x --recording-rate 5e6", "not from 0.8 to 1000 times"),
        ("rx -o y --recording x --recording-offset -2M", "only up to 1.25 MHz"),
        ("rx -o y --recording x --recording-channels 1", "channels is 2, not 1"),
        ("rx -o y --recording x --timeout 1", "--timeout needs --args or --recording -"),
        ("rx -o y --recording x -", "stands alone"),
        ("tx x.sigmf-data --record y --rolloff 17", "rolloff is 17"),
        ("rx -o y --args type=none --freq 1e9 --swap-iq", "--swap-iq needs --recording"),
    ],
)
def test_a_mistake_is_named_and_writes_nothing(
    gr_stbc, tmp_path, monkeypatch, words, cause
):
    monkeypatch.chdir(tmp_path)
    save(tmp_path / "x", np.ones((9, 2, 2)))
    result = gr_stbc(*words.split())
    assert result.returncode == 2 and cause in result.stderr
    assert sorted(os.listdir()) == ["x.sigmf-data", "x.sigmf-meta"]


@pytest.mark.parametrize(
    "command, status, cause",
    [
        ('tx "$1" --record out', 2, "out.sigmf-data: No space left"),
        ('rx -o out --recording "$2"', 1, "its file needs 41,000 bytes"),
    ],
)
def test_on_a_full_disk_no_output_appears(transmit, sent, command, status, cause):
    transmit()
    disk = sent.parent / "disk"
    disk.mkdir()
    mount = ["unshare", "-rm", "sh", "-c"]
    script = 'mount -t tmpfs -o size=16k none "$0" && cd "$0"'
    if subprocess.run([*mount, script, disk], capture_output=True).returncode:
        pytest.skip("this system forbids a private mount namespace (unshare -rm)")
    script += f'; gr_stbc {command} 2>&1; echo "status $?, files: $(ls -A)."'
    words = [*mount, script, disk, sent, sent.parent / "tx"]
    report = subprocess.run(words, capture_output=True, text=True).stdout
    assert cause in report and f"status {status}, files: ." in report
