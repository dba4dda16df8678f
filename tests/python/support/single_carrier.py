# SPDX-License-Identifier: GPL-3.0-or-later
"""A NumPy model of the single-carrier link, up to the matched filters' output."""

import block_runs
import numpy as np
from block_runs import complex_outputs, gaussian
from gnuradio import stbc

DATA, PILOTS = 240, 32
FRAME = DATA + PILOTS
ROLLOFF, REACH = 0.35, 8  # of the raised cosine; symbols on each side of its peak


def pilots(num_tx, length=PILOTS):
    """Shifts of a Zadoff-Chu sequence, of shape (length, Nt)."""
    m = (np.arange(length)[:, None] + np.arange(num_tx) * (length // num_tx)) % length
    return np.exp(-1j * np.pi * m * (m + length % 2) / length) / np.sqrt(num_tx)


def frames(rng, count, code="fgd_rate1", order=16, data_len=DATA, pilot_len=PILOTS):
    """The indices, and what the antennas send for them, of shape (symbols, Nt)."""
    code = stbc.code(code)
    num_tx = code.num_tx()
    indices = rng.integers(
        order, size=(count * data_len // code.num_slots(), code.num_symbols()))
    data = code.encode(stbc.qam_points(order)[indices]).reshape(count, data_len, num_tx)
    known = np.broadcast_to(pilots(num_tx, pilot_len), (count, pilot_len, num_tx))
    return indices.ravel(), np.concatenate([known, data], 1).reshape(-1, num_tx)


def jakes(rng, count, doppler, num_tx=4, num_rx=2):
    """Rayleigh fading of shape (count, Nt, Nr), with doppler in cycles per symbol."""
    coarse = np.arange(0, count + 64, 64)
    shifts = doppler * np.cos(rng.uniform(0, np.pi, (num_tx * num_rx, 16)))
    gains = [np.exp(2j * np.pi * np.outer(coarse, each)) @ gaussian(rng, 16) / 4
             for each in shifts]
    gains = [np.interp(np.arange(count), coarse, each) for each in gains]
    return np.transpose(gains).reshape(count, num_tx, num_rx)


def waveform(symbols, sps=4, delay=0.0, freq=0.0, ppm=0.0):
    """Raised-cosine pulses on the rows of `symbols`, as a receiver samples them.

    delay is in symbols, and freq in cycles per symbol.
    """
    times = np.arange(int((len(symbols) + delay + REACH) * sps * (1 + ppm * 1e-6)))
    times = times / (sps * (1 + ppm * 1e-6)) - delay
    whole = np.floor(times).astype(int)
    steps = 1024
    phase = np.rint((times - whole) * steps).astype(int)
    padded = np.pad(symbols, [(1, 1), (0, 0)]).astype(np.complex64)
    result = np.zeros((len(times), symbols.shape[1]), np.complex64)
    for k in range(1 - REACH, REACH + 1):
        t = np.arange(steps + 1) / steps - k
        pulse = np.sinc(t) * np.cos(np.pi * ROLLOFF * t) / (1 - (2 * ROLLOFF * t) ** 2)
        result += (pulse.astype(np.float32)[phase, None]
                   * padded.take(whole + k + 1, axis=0, mode="clip"))
    return (result * np.exp(2j * np.pi * freq * times)[:, None]).T.astype(np.complex64)


def noise(rng, shape, snr_db, sps=4):
    """White noise behind the matched filter."""
    white = gaussian(rng, shape[0], 1 << (shape[1] - 1).bit_length())
    if sps > 1:
        f = abs(np.fft.fftfreq(white.shape[1], 1 / sps))
        gain = np.cos(np.pi / 2 * np.clip((f - (1 - ROLLOFF) / 2) / ROLLOFF, 0, 1))
        white = np.fft.ifft(np.fft.fft(white) * gain * np.sqrt(sps))
    return white[:, :shape[1]] * 10 ** (-snr_db / 20)


def received(rng, symbols, snr_db, sps=4, **offsets):
    clean = waveform(symbols, sps, **offsets)
    return clean + noise(rng, clean.shape, snr_db, sps)


def synchronise(samples, sps=4, num_tx=4, data_len=DATA, pilot_len=PILOTS, **how):
    """The block's output, of shape (Nr, symbols), and the Stream of its first port."""
    block = stbc.pilot_sync_cc(num_tx, len(samples), data_len, pilot_len, sps)
    streams = block_runs.run(block, samples, complex_outputs(len(samples)), kept=1, **how)
    return np.array([stream.data for stream in streams]), streams[0]


def decide(symbols, code="fgd_rate1", order=16):
    """The released estimator's and decoder's indices for whole frames."""
    code, num_rx = stbc.code(code), len(symbols)
    estimator = stbc.channel_estimator_cc(code.num_tx(), num_rx, DATA, PILOTS)
    data = block_runs.run(estimator, symbols, complex_outputs(num_rx))
    decoder = stbc.decoder_cb(code, stbc.qam(order), num_rx)
    streams = [each.data for each in data]
    return block_runs.run(decoder, streams, [np.uint8], tags=data[0].tags)[0].data
