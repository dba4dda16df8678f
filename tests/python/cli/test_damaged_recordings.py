# SPDX-License-Identifier: GPL-3.0-or-later
"""A damaged recording either arrives or gets its true cause, and the advice works."""

import re

import front_faults
import link_edge as edge
import link_runs as link
import numpy as np
import pytest
from gnuradio.stbc.recording.sample_format import SampleFormat
from scipy import signal

QPSK, FRAGILE = "--qam 4", "--code fgd_rate2 --qam 64 --fec 3/4"
ARRIVES = None
SLIP = "samples that are missing or repeated"


def starts(x):
    """Of the frames, which lie between silences."""
    loud = abs(x[0]) > 0.05 * x[0].std()
    busy = np.convolve(np.r_[0, loud], np.ones(40)) > 0
    return np.flatnonzero(np.diff(busy))[::2]


def slipped(count, frames=slice(None), at=1500):
    def damage(x):
        places = np.add.outer(starts(x)[frames] + at, np.arange(abs(count))).ravel()
        if count < 0:
            return np.delete(x, places, axis=1)
        return np.insert(x, np.repeat(places[::count], count), x[:, places], axis=1)
    return damage


def clipped(x, level=0.7):
    limit = level * x.real.std()
    return x.real.clip(-limit, limit) + 1j * x.imag.clip(-limit, limit)


def resampled(up, down, offset=0):
    return lambda x: edge.turned(signal.resample_poly(x, up, down, axis=1), offset)


def pumped(x):
    """As by an AGC that hunts: the gain swings by 30 dB within four OFDM symbols."""
    return x * 10 ** (0.75 * np.sin(np.arange(x.shape[1]) / 90))


def noisy(snr_db):
    return lambda x: x + x.std() * link.noise(x.shape, snr_db)


def same(x):
    return x


# The transmitter's options, the damage, how it is stored, rx's options, and the cause.
TABLE = {
    "clean": (FRAGILE, same, "cf32", "", ARRIVES),
    "impulses": (QPSK, lambda x: front_faults.with_impulses(x / x.std(), 38), "cf32", "",
                 ARRIVES),
    "stock AGC": ("--code fgd_rate2 --qam 16", edge.behind_agc, "cf32", "", ARRIVES),
    "clipped QPSK": (QPSK, clipped, "cf32", "", ARRIVES),
    "clipped": (FRAGILE, clipped, "cf32", "", "clipping"),
    "full scale": (FRAGILE, lambda x: x / x.std(), "ci8", "--format ci8", "clipping"),
    "quiet": (FRAGILE, lambda x: x / x.std() / 250, "ci8", "--format ci8",
              "too few bits"),
    "8 missing": ("--qam 16", slipped(-8), "cf32", "", SLIP),
    "8 missing once": (QPSK, slipped(-8, slice(3, 4), 4000), "cf32", "", SLIP),
    "2 missing": ("--qam 16", slipped(-2), "cf32", "", SLIP),
    "500 missing": (QPSK, slipped(-500), "cf32", "", SLIP),
    "5 repeated": ("--qam 16", slipped(5), "cf32", "", SLIP),
    "Q late": (QPSK, lambda x: x.real + 1j * np.roll(x.imag, 1, 1), "cf32", "",
               "I and Q out of step"),
    "I late": (FRAGILE, lambda x: np.roll(x.real, 1, 1) + 1j * x.imag, "cf32", "",
               "I and Q out of step"),
    "Q weak": (FRAGILE, lambda x: x.real + 0.6j * x.imag, "cf32", "", "I/Q imbalance"),
    "mirrored": (QPSK, np.conj, "cf32", "", "swapped I and Q"),
    "hunting AGC": (FRAGILE, pumped, "cf32", "", "a gain that changes"),
    "cu8 as ci8": ("--qam 16", same, "cu8", "--format ci8", "a wrong sample format"),
    "ci16 as cf32": (QPSK, same, "ci16", "", "a wrong sample format"),
    "cf32 as ci16": (QPSK, same, "cf32", "--format ci16", "a wrong sample format"),
    "big-endian": (QPSK, same, "ci16_be", "--format ci16", "a wrong sample format"),
    "interleaved": (QPSK, lambda x: x.T.reshape(1, -1), "ci16", "--format ci16",
                    "a wrong sample rate & a wrong sample format"),
    "fft_len": ("--fft-len 256", same, "cf32", "", "another frame format"),
    "shorter fft_len": (QPSK, same, "cf32", "--fft-len 128", "another frame format"),
    "cp_len": ("--cp-len 10", same, "cf32", "", "another frame format"),
    "2.048 as 2": (QPSK, resampled(128, 125), "cf32", "--rate 2e6",
                   "a wrong sample rate"),
    "10 as 2": (QPSK, resampled(5, 1), "cf32", "--rate 2e6", "a wrong sample rate"),
    "off centre": (QPSK, resampled(5, 2, 0.3), "cf32", "--rate 2e6 --recording-rate 5e6",
                   "a signal off the recording's centre"),
    "below centre": (QPSK, resampled(4, 1, -0.15), "cf32",
                     "--rate 2.5e6 --recording-rate 10e6",
                     "a signal off the recording's centre"),
    "noisy": (FRAGILE, noisy(14), "cf32", "", "too little SNR for this mode"),
    "noisy QPSK": (QPSK, noisy(-1), "cf32", "", "too little SNR for this mode"),
    "one cable": (FRAGILE, lambda x: noisy(30)(x[[0, 0]]), "cf32", "",
                  "receive antennas that hear the same mixture"),
    "sign flips": ("--fec none", lambda x: x * np.where(
        np.isin(np.arange(x.shape[1]), np.add.outer(starts(x), np.r_[1500:1530])), -1, 1),
        "cf32", "", "not found"),
}


@pytest.fixture
def receive(gr_stbc, sent, out, tmp_path):
    def receive(sending, damage, stored, skews=(0, 0, 0, 0)):
        meta = tmp_path / "x.sigmf-meta"
        assert gr_stbc("tx", sent, "--record", meta, *sending.split()).returncode == 0
        streams = np.fromfile(meta.with_suffix(".sigmf-data"), "<c8").reshape(-1, 4).T
        late = np.array([np.pad(x, (n, 999 - n)) for x, n in zip(streams, skews)])
        heard = link.still_channel(late / late.std() / 2, snr_db=45)
        paths = []
        for x in damage((0.15 * heard / heard.std()).astype(np.complex64)):
            paths.append(tmp_path / f"{len(paths)}.raw")
            SampleFormat(stored).encode(x.astype(np.complex64)).tofile(paths[-1])
        return lambda *options: gr_stbc("rx", "-o", out, "--recording", *paths, *options)

    return receive


def causes(result):
    return re.findall(r"^cause +([^:]+):", result.stdout, re.M)


def advice(result):
    found = re.search(r"remedy +give ((--[\w.=-]+ ?(\d\S*|c\w+)? ?)+)", result.stdout)
    return found[1].replace(",", "").split() if found else []


@pytest.mark.parametrize("case", TABLE)
def test_it_arrives_or_gets_its_true_cause(receive, sent, out, case):
    sending, damage, stored, options, cause = TABLE[case]
    rx = receive(sending, damage, stored)
    result = rx(*options.split())
    assert causes(result) == (cause.split(" & ") if cause else []), result.stdout
    assert result.returncode == (1 if cause else 0)
    if re.match("a wrong|another|a signal", cause or ""):
        assert rx(*options.split(), *advice(result)).returncode == 0, result.stdout
        assert out.read_bytes() == sent.read_bytes()


@pytest.mark.parametrize("samples, fft_len", [(22, 128), (38, 256), (63, 512)])
def test_a_skew_is_named_with_the_symbols_that_cure_it(receive, samples, fft_len):
    skews = 0, 0, samples, samples
    result = receive(FRAGILE, same, "cf32", skews)()
    assert causes(result) == ["a skew between the transmit antennas"], result.stdout
    measured = float(re.search(r"(\S+) us behind", result.stdout)[1])
    assert measured == pytest.approx(samples / 12.5, abs=0.2)
    assert advice(result) == ["--fft-len", str(fft_len)]
    rx = receive(f"{FRAGILE} --fft-len {fft_len}", same, "cf32", skews)
    assert rx(*advice(result)).returncode == 0
