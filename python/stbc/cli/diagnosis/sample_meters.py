# SPDX-License-Identifier: GPL-3.0-or-later
"""Measurements on samples as (antennas, n), which need no frame to be decoded."""

from typing import Optional

import numpy as np

_USED_BAND = 53 / 64  # of the transmitter's rate, with the empty carrier at the centre


def cleaned(samples: np.ndarray) -> np.ndarray:
    """Finite, without their mean, and in double precision."""
    finite = np.where(np.isfinite(samples), samples, 0).astype(complex)
    return np.asarray(finite - finite.mean(axis=1, keepdims=True))


def clipped_share(samples: np.ndarray) -> float:
    """The share of I and Q values at the highest or lowest level, where any are."""
    share, block = 0.0, 256
    for antenna in samples[:, : samples.shape[1] // block * block]:
        values = np.stack([antenna.real, antenna.imag], axis=1).reshape(-1, 2 * block)
        if values.size and (top := values.max()) > (bottom := values.min()):
            counts = ((values == top) | (values == bottom)).sum(axis=1)
            # A recording that repeats has its two extremes many times, but far apart.
            if counts.max() > 4:
                share = max(share, counts[counts > 0].mean() / (2 * block))
    return share


def image_db(samples: np.ndarray) -> float:
    """The mirror image over the signal, on the worst antenna. OFDM is circular, so
    E[x^2] / E[|x|^2] is 2 r / (1 + r^2) for an image of amplitude r."""
    x = cleaned(samples)
    ratio = (abs((x * x).sum(1)) / ((abs(x) ** 2).sum(1) + 1e-300)).max().clip(1e-6, 1)
    return float(20 * np.log10((1 - np.sqrt(1 - ratio**2)) / ratio))


def symbol_lag(samples: np.ndarray, fft_len: int) -> Optional[float]:
    """The samples after which a prefix repeats: the autocorrelation's highest peak from
    0.8 to 40 times fft_len. None if none stands out."""
    size, fine = 1 << (160 * fft_len - 1).bit_length(), 32
    x = cleaned(samples)
    blocks = np.pad(x, ((0, 0), (0, -x.shape[1] % size))).reshape(-1, size)
    power = (abs(np.fft.fft(blocks)) ** 2).sum(0)
    # Tones would hide the peak. The zeros go where the spectrum is weakest.
    power = np.minimum(power, 10 * power.mean())
    power = np.roll(power, size // 2 - round(band_centre(samples, 0.5) * size))
    correlation = abs(np.fft.ifft(power, fine * size))
    first = int(0.8 * fft_len * fine)
    lags = correlation[first: 40 * fft_len * fine]
    peak = first + int(lags.argmax())
    if not correlation[peak] > 8 * np.median(lags):
        return None
    left, top, right = correlation[peak - 1: peak + 2]
    return float(peak + (right - left) / (2 * (2 * top - left - right) + 1e-300)) / fine


def band_centre(samples: np.ndarray, rate_share: float) -> float:
    """In cycles a sample, of a signal whose rate is this share of the samples'."""
    size, x = 2048, cleaned(samples)
    blocks = np.pad(x, ((0, 0), (0, -x.shape[1] % size))).reshape(-1, size)
    spectrum = (abs(np.fft.fft(blocks * np.hanning(size))) ** 2).sum(0)
    frequencies = np.fft.fftfreq(size, 1.0)
    band = abs(frequencies) <= min(_USED_BAND * rate_share, 0.95) / 2
    sums = np.fft.ifft(np.fft.fft(np.log(spectrum + 1e-300)) * np.fft.fft(band)).real
    return float(frequencies[sums.argmax()])


def timing_slip(symbols: np.ndarray, fft_len: int, cp_len: int, offset: float) -> int:
    """By how many samples a frame's OFDM symbols suddenly come later, or 0. It is known
    only modulo a symbol's length. `offset` is the carrier's, in carriers.

    Each symbol's prefix is found by its correlation (van de Beek et al.). A slip counts
    if up to twelve symbols on each side all prefer their own timing, which chance does
    once in 2^16 or less. So few are not misled by a clock that drifts.
    """
    x, length, side = cleaned(symbols), fft_len + cp_len, 12
    early, late = x[:, :-fft_len], x[:, fft_len:] * np.exp(-2j * np.pi * offset)
    match, energy = (
        np.convolve(each.sum(0), np.ones(cp_len), "valid")
        for each in (2 * (late * early.conj()).real, abs(early) ** 2 + abs(late) ** 2))
    whole = len(match) // length * length
    fits = (match / (energy + 1e-300))[:whole].reshape(-1, length)
    slip, most = 0, 0.0
    for cut in range(4, len(fits) - 4):
        before, after = fits[max(cut - side, 0): cut], fits[cut + 1: cut + 1 + side]
        old, new = before.sum(0).argmax(), after.sum(0).argmax()
        if old == new or min(before[:, old].mean(), after[:, new].mean()) < 0.5:
            continue
        gains = before[:, old] - before[:, new], after[:, new] - after[:, old]
        both = np.concatenate(gains)
        if len(both) >= 16 and both.min() > 0 and both.sum() > most:
            slip, most = (new - old + length // 2) % length - length // 2, both.sum()
    return int(slip)
