# SPDX-License-Identifier: GPL-3.0-or-later
"""The causes that only a recording's own samples show."""

import argparse
import collections
import functools
import math
from typing import Any, Deque, Iterator, List, Sequence, Tuple

import numpy as np

from ... import stbc_python as stbc
from ...blocks.pdus import value_of
from ...recording.excerpt import Excerpt
from ...recording.source import RecordingSource
from . import sample_meters
from .evidence import Cause, Evidence, code_named
from .rereading import Reading, misreadings

# A distortion this far under the noise that a mode stands costs it 1 dB or less.
_HARMLESS_DB = 6
_FRAMES_KEPT = 12  # of those that failed, to look for slips in


class RecordingCheck:
    def __init__(self, source: RecordingSource, recording: Any, args: argparse.Namespace,
                 num_tx: int, codes: Sequence[Any]) -> None:
        self._source, self._recording, self._args = source, recording, args
        self._num_tx, self._codes = num_tx, codes
        self._frames: Deque[Tuple[np.ndarray, float]] = collections.deque(
            maxlen=_FRAMES_KEPT)
        self._study = functools.lru_cache(1)(self._study_anew)
        self._frame_len = functools.lru_cache(16)(self._frame_len_anew)

    def keep(self, metadata: object) -> None:
        """Takes a frame that failed, while its samples are still at hand."""
        if value_of(metadata, "outcome") == "crc_failure":
            keys = "code", "num_tx", "qam_order", "fec", "length"
            length = self._frame_len(*(value_of(metadata, key) for key in keys))
            frame = self._source.recent.take(value_of(metadata, "sample_offset"), length)
            if frame is not None:
                self._frames.append((frame, value_of(metadata, "carrier_offset")))

    def misreadings(self) -> List[Cause]:
        """These are proved by a trial, so they leave room for no other cause."""
        excerpt = self._source.keeper.excerpt()
        return self._study(excerpt, self._source.recorded_rate)[0] if excerpt else []

    def faults(self, evidence: Evidence) -> Iterator[Cause]:
        yield from self._slips()
        excerpt = self._source.keeper.excerpt()
        if not excerpt or not evidence.stats.frames_seen:
            return
        _, clipped, image_db = self._study(excerpt, self._source.recorded_rate)
        least_db = -evidence.needed_snr_db() - _HARMLESS_DB
        if 2 < (levels := len(np.unique(excerpt.samples[:, ::7].real))) < 8:
            yield Cause("too few bits", f"the samples have only {levels} levels",
                        "raise the receiver's gain, or record with more bits")
        # Clipping a share p of a Gaussian signal's values distorts it by about p / 6.
        elif clipped and 10 * math.log10(clipped / 6) > least_db:
            yield Cause("clipping",
                        f"{clipped:.1%} of the I and Q values are at their limit",
                        "lower the receiver's gain, or add attenuation")
        if image_db > max(least_db, -30):  # An excerpt cannot show a weaker one.
            yield Cause(
                "I/Q imbalance",
                f"the signal's mirror image lies only {-image_db:.0f} dB under it",
                "turn on the radio's I/Q correction, or record off the centre so that "
                "the image falls beside the signal")

    def _study_anew(
        self, excerpt: Excerpt, rate: float
    ) -> Tuple[List[Cause], float, float]:
        args, recording, samples = self._args, self._recording, excerpt.samples
        causes = misreadings(
            Reading(excerpt, rate, args.recording_offset or 0), recording.metadata,
            recording.is_headerless, args, self._num_tx, self._codes)
        is_beside = abs(args.recording_offset or 0) > args.rate / 2
        image_db = -math.inf if is_beside else sample_meters.image_db(samples)
        return causes, sample_meters.clipped_share(samples), image_db

    def _slips(self) -> Iterator[Cause]:
        fft_len, cp_len = self._args.fft_len, self._args.cp_len
        slips = [sample_meters.timing_slip(frame, fft_len, cp_len, offset)
                 for frame, offset in self._frames.copy()]
        found = [slip for slip in slips if slip]
        if found and 3 * len(found) >= len(slips):
            usual = collections.Counter(found).most_common(1)[0][0]
            yield Cause(
                "samples that are missing or repeated",
                f"inside {len(found)} of {len(slips)} frames that failed, the symbols' "
                f"timing jumps, most often by {usual:+} samples",
                "the program that recorded them did not keep up: lower its rate, or "
                "give it larger buffers or a faster disk")

    def _frame_len_anew(self, name: str, num_tx: int, qam_order: int, fec: str,
                        length: int) -> int:
        code, args = code_named(name, num_tx, self._codes), self._args
        sender = stbc.ofdm_tx(
            code, qam_order, fec, args.fft_len, args.cp_len, padding=0, num_tx=num_tx)
        return int(sender.burst_length(length))
