# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds how a recording should have been read, by receiving an excerpt in other ways."""

import argparse
import itertools
from typing import Any, Iterator, List, NamedTuple, Sequence, Tuple

import numpy as np
from gnuradio import gr

from ... import stbc_python as stbc
from ...recording import resampling, tuning
from ...recording.excerpt import Excerpt
from ...recording.metadata import Metadata
from ...recording.sample_format import SampleFormat
from ...recording.source import RecordingSource
from . import sample_meters
from .evidence import Cause

_FORMATS = ["cf32", "ci16", "cu8", "ci8", "ci16_be", "cf64", "cf32_be", "cu16", "ci32"]


class Reading(NamedTuple):
    """One way to read the excerpt, and what it would show if it were right."""

    excerpt: Excerpt
    rate: float
    offset: float
    causes: Sequence[Cause] = ()


def misreadings(
    given: Reading,
    layout: Metadata,
    is_headerless: bool,
    args: argparse.Namespace,
    num_tx: int,
    codes: Sequence[Any],
) -> List[Cause]:
    """Those of the readings that give the most packets, or else headers, if that is more
    than the given one does."""

    def arrivals(reading: Reading) -> Tuple[int, int]:
        source = RecordingSource(
            reading.excerpt, args.rate, bool(args.swap_iq), reading.offset)
        source.rewind(reading.rate)
        top, num_rx = gr.top_block(), reading.excerpt.num_channels
        link = stbc.ofdm_rx(num_rx, num_tx, args.fft_len, args.cp_len, args.rate, codes)
        link.set_log_level("error")
        for antenna in range(num_rx):
            top.connect((source, antenna), (link, antenna))
        top.run()
        stats = link.stats()
        return stats.packets, stats.packets + stats.crc_failures

    def best_of(readings: Iterator[Reading]) -> Tuple[Tuple[int, int], Sequence[Cause]]:
        best: Tuple[Tuple[int, int], Sequence[Cause]] = usual, ()
        for reading in readings:
            if (counts := arrivals(reading)) > best[0]:
                best = counts, reading.causes
            if best[1] and best[0][0] == best[0][1]:
                break
        return best

    usual = arrivals(given)
    found = [best_of(_tunings(given, args)), best_of(_lags(given))]
    if not usual[0]:
        # Two channels in turn also pass for one at twice the rate, and the reverse.
        names = [layout.format.name] if found[0][1] else _FORMATS
        if usual[1]:  # Samples that give headers were not cut in the wrong places.
            size = layout.format.sample_bytes
            names = [name for name in names if SampleFormat(name).sample_bytes == size]
        found.append(best_of(_formats(given, layout, is_headerless, names)))
    most = max(counts for counts, _ in found)
    return [cause for counts, causes in found if counts == most for cause in causes]


def _tunings(given: Reading, args: argparse.Namespace) -> Iterator[Reading]:
    samples, causes = given.excerpt.samples, []
    rate, offset = given.rate, given.offset
    lag = sample_meters.symbol_lag(samples, args.fft_len)
    # The lag is good to a few parts in 10,000, and real rates have few digits.
    if lag and abs((measured := lag / args.fft_len * args.rate) / rate - 1) > 1e-3:
        rounded = (float(f"{measured:.{digits}e}") for digits in range(5))
        rate = next(each for each in rounded if abs(each / measured - 1) < 5e-4)
        causes.append(Cause(
            "a wrong sample rate",
            f"frames appear if the recording has {rate / 1e6:g} MS/s, not "
            f"{given.rate / 1e6:.9g}",
            f"give --recording-rate {rate / 1e6:g}e6 --rate {args.rate / 1e6:.9g}e6, or "
            "the transmitter's true --rate"))
    centre = sample_meters.band_centre(samples, args.rate / rate) * rate
    centre *= -1 if args.swap_iq else 1
    # The receiver itself finds an offset of ten carriers.
    if abs(centre - offset) > 8 * args.rate / args.fft_len:
        offset = float(f"{centre:.2e}")
        fits = abs(offset) <= tuning.max_offset(rate, args.rate)
        causes.append(Cause(
            "a signal off the recording's centre",
            f"frames appear about {offset / 1e3:+.0f} kHz from it",
            f"give --recording-offset={offset / 1e3:g}k" if fits else
            "record it again at the signal's frequency, or at a higher rate"))
    if causes and resampling.can_resample(rate, args.rate):
        yield Reading(given.excerpt, rate, offset, causes)


def _lags(given: Reading) -> Iterator[Reading]:
    for lag, late, early in ((1, "Q", "I"), (-1, "I", "Q")):
        samples = given.excerpt.samples.copy()
        samples.imag = np.roll(samples.imag, -lag, axis=1)
        yield given._replace(excerpt=Excerpt(0, samples), causes=[Cause(
            "I and Q out of step",
            f"the frames arrive if {late} is taken to be one sample behind {early}",
            "mend the program or sound card that made the recording. One that starts on "
            "a Q value looks the same with --swap-iq")])


def _formats(
    given: Reading, layout: Metadata, is_headerless: bool, names: Sequence[str]
) -> Iterator[Reading]:
    old = layout.format, layout.num_channels
    files, rest = divmod(given.excerpt.num_channels, old[1])
    for count, name in itertools.product(dict.fromkeys([old[1], 1, 2, 4]), names):
        new = SampleFormat(name), count
        is_old = (new[0].name, count) == (old[0].name, old[1])
        if is_old or rest or files * count > stbc.link_limits.max_rx:
            continue
        several = count != old[1]
        excerpt = given.excerpt.reread(old, new)
        if excerpt.num_samples:
            yield given._replace(excerpt=excerpt, causes=[Cause(
                "a wrong sample format",
                f"the frames appear if the bytes are read as {name}"
                + several * f", with {count} in turn for the antennas",
                f"give --format {name}" + several * f" --recording-channels {count}"
                if is_headerless else "correct the recording's metadata to say so")])
