# SPDX-License-Identifier: GPL-3.0-or-later
"""`rx` on samples as other programs give them: pipes, interleaved files and WAV."""

import contextlib
import signal
import subprocess

import link_runs as link
import numpy as np
import pytest
import sigmf_model as model
from flowgraphs import PATIENCE
from scipy.io import wavfile


@pytest.fixture
def heard(gr_stbc, sent, tmp_path):
    """Two antennas that hear the file at 12.5 MS/s and record it at another rate."""

    def heard(rate=12.5e6, offset=0):
        assert gr_stbc("tx", sent, "--record", tmp_path / "tx").returncode == 0
        signals = np.fromfile(tmp_path / "tx.sigmf-data", "<c8").reshape(-1, 4).T
        signals = np.pad(signals, [(0, 0), (5000, -signals.shape[1] % 5000 + 5000)])
        samples = model.at_rate(link.still_channel(signals, snr_db=25), rate) / 4
        return samples * np.exp(2j * np.pi * offset / rate * np.arange(samples.shape[1]))

    return heard


def interleaved(samples):
    return np.ascontiguousarray(samples.T).view(float)


def cu8(samples):
    return np.floor(interleaved(samples) * 128 + 128).clip(0, 255).astype("u1").tobytes()


@contextlib.contextmanager
def listening(out, options):
    """`rx` on a pipe that stays open, as a radio's does."""
    command = ["gr_stbc", "rx", "-o", out, "--recording", "-", *options.split()]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          bufsize=0) as process:
        try:
            yield process
        finally:
            process.kill()


def test_a_file_crosses_an_open_pipe_as_cu8_at_another_rate(heard, sent, out):
    data = cu8(heard(20e6))
    options = "--format cu8 --recording-channels 2 --recording-rate 20M"
    with listening(out, options) as rx:
        with contextlib.suppress(BrokenPipeError):
            for start in range(0, len(data), 10_001):  # which cuts samples in two
                rx.stdin.write(data[start:][:10_001])
        assert rx.wait(PATIENCE) == 0
    assert out.read_bytes() == sent.read_bytes()


@pytest.mark.parametrize("option, verdict", [("", b"INTERRUPTED"),
                                             ("--timeout 1", b"INCOMPLETE")])
def test_a_silent_pipe_does_not_hold_up_the_end(out, option, verdict):
    with listening(out, f"--format cu8 --recording-rate 20M {option}") as rx:
        # This is more than the pipe holds, so it returns only once the flowgraph runs.
        with contextlib.suppress(BrokenPipeError):
            rx.stdin.write(b"\x80" * (2 << 20))
        if not option:
            rx.send_signal(signal.SIGINT)
        assert rx.wait(PATIENCE) == 1 and verdict in rx.stdout.read()


@pytest.mark.parametrize("offset, order", [(1.5e6, 1), (-1.5e6, -1)])
def test_a_file_crosses_a_stereo_wav_file_off_its_centre(
        gr_stbc, heard, sent, out, offset, order):
    path = out.parent / "SDR 2,45 GHz.wav"
    # A receiver's DC offset, here as strong as the signal, then lies among the carriers.
    samples = heard(20e6, 2.5 * offset)[:1]  # The file will say 2.5 times less.
    samples += samples.std()
    parts = np.rint(interleaved(samples) * 32767).astype("i2")
    wavfile.write(path, 8_000_000, parts[:, ::order])
    words = ["rx", "-o", out, "--recording", path, "--rate", "5M"]
    words += ["--swap-iq"] * (order < 0)
    if order > 0:
        without = gr_stbc(*words)
        assert without.returncode == 1 and "--recording-offset" in without.stdout
    result = gr_stbc(*words, "--recording-offset", f"{offset / 1e6}MHz")
    assert result.returncode == 0 and out.read_bytes() == sent.read_bytes()
    left = float(result.stdout.split("frequency offset ")[1].split()[0])
    assert abs(left) < 500
    assert float(result.stdout.split("SNR ")[1].split()[0]) > 11  # as without DC


def test_interleaved_ci16_with_a_quiet_start_and_dc_is_no_text(gr_stbc, heard, sent, out):
    quiet = np.random.default_rng(1).integers(-3, 4, (2000, 4))
    parts = np.vstack([quiet, np.rint(interleaved(heard()) * 8000)]) + [45, 60, 45, 60]
    parts.astype("<i2").tofile(path := out.parent / "both.dat")
    words = ["rx", "-o", out, "--recording", path, "--recording-channels", "2"]
    assert "give their --format" in gr_stbc(*words).stderr
    assert gr_stbc(*words, "--format", "ci16").returncode == 0
    assert out.read_bytes() == sent.read_bytes()


def test_a_comma_in_a_name_does_not_make_it_a_list(gr_stbc, heard, sent, out):
    model.save(out.parent, model.recording("take [1], 2,4 GHz", heard()))
    stem = out.parent / "take [1], 2,4 GHz"
    assert gr_stbc("rx", "-o", out, "--recording", stem).returncode == 0
    assert out.read_bytes() == sent.read_bytes()
