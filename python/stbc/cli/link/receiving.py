# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiving end of a command: frames into a file, and an account of them."""

import argparse
import collections
import itertools
import math
from typing import Any, Deque, Iterable, Iterator, List, Optional, Sequence

import pmt
from gnuradio import gr

from ... import stbc_python as stbc
from ..._util.files import PathLike
from ..._util.saving import attempt_all
from ...blocks.frame_window import (TROUBLING_LOSS, FrameWindow, Reading, decibels,
                                    is_delivered)
from ...blocks.pdus import PduHandler
from ...recording.source import RecordingSource
from ...transfer import file_receiver
from ..diagnosis.causes import WEAK_DB, likely_causes, weak_antennas
from ..diagnosis.evidence import Cause, Evidence
from ..diagnosis.recording_check import RecordingCheck
from .display import Row, StatusLine, counted, print_report
from .radio_report import ReceiverWatch

_LOSSES = {
    "header_failures": "with a bad header",
    "crc_failures": "with a bad CRC",
    "frames_cut": "cut short",
    "unsupported": "in a mode that this receiver cannot take",
}
_WINDOW_FRAMES = 256  # enough to span several fades, and few enough to follow a change
_LEFT_OUT_DB = -99  # the receiver gives -100 dB for an antenna that it did not use
_MISSING_SHOWN = 8
_FEWEST_TO_EXPLAIN = 20  # frames, while running: fewer may all lie in one fade


class ReceivingEnd:
    """ofdm_rx and file_receiver, connected in `top`."""

    def __init__(
        self,
        top: gr.top_block,
        path: PathLike,
        args: argparse.Namespace,
        num_tx: int,
        num_rx: int,
        codes: Sequence[Any],
        keep_partial: bool,
    ) -> None:
        self.link = stbc.ofdm_rx(
            num_rx,
            num_tx,
            args.fft_len,
            args.cp_len,
            args.rate,
            codes,
            threads=args.threads,
            iterations=args.iterations,
        )
        self.link.set_log_level("error")  # The status line counts what it warns of.
        self.receiver = file_receiver(path, keep_partial)
        self.assembler = self.receiver.assembler
        self._window = FrameWindow(math.inf, gr.logger("gr_stbc"), _WINDOW_FRAMES)
        self._failures: Deque[object] = collections.deque(maxlen=_WINDOW_FRAMES)
        self._frames = PduHandler("link_frames", "frames", self._on_frame)
        self.radio = ReceiverWatch()
        self._top, self._num_rx, self._args = top, num_rx, args
        self._num_tx, self._codes = num_tx, codes
        self._check: Optional[RecordingCheck] = None
        top.msg_connect(self.link, "pdus", self.receiver, "pdus")
        top.msg_connect(self.link, "frames", self._frames, "frames")

    def _on_frame(self, pdu: object) -> None:
        self._window.defer(pdu)
        if not is_delivered(metadata := pmt.car(pdu)):
            self._failures.append(pdu)
            if self._check:
                self._check.keep(metadata)

    def connect(self, source: Any) -> None:
        for antenna in range(self._num_rx):
            self._top.connect((source, antenna), (self.link, antenna))

    def examine(self, source: RecordingSource, recording: Any) -> None:
        """Lets the diagnosis look at the samples too."""
        self._check = RecordingCheck(
            source, recording, self._args, self._num_tx, self._codes)

    def is_finished(self) -> bool:
        return self.assembler.complete or self.receiver.error is not None

    def conclude(self, report: Iterable[Row]) -> int:
        """Print the report, even if the disk has failed, and return the exit status."""
        attempt_all([lambda: print_report(report), self._raise_error])
        return 0 if self.assembler.complete else 1

    def _raise_error(self) -> None:
        if self.receiver.error:
            raise self.receiver.error

    def show(self, status: StatusLine, *first_fields: str) -> None:
        """Bring the status line up to date, if that is due."""
        if not status.is_due():
            return
        stats, file = self.link.stats(), self.assembler.fullest
        summary = self._window.summary(0)
        fields = [*first_fields, *self.radio.alarms(status)]
        if weak := weak_antennas(summary, self._num_rx):
            fields.append("WEAK " + " ".join(weak))
            status.say("warning: " + _explain_weak(weak))
        if file:
            fields.append(f"file {100 * file.num_held // file.manifest.num_pieces}%")
        lost = sum(getattr(stats, name) for name in _LOSSES)
        fields.append(f"frames {stats.frames_seen} lost {lost}")
        reading = summary.reading
        fields += _fields_of(reading, self._num_rx) if reading else self.radio.levels()
        if summary.passes:
            fields.append(f"iterations {summary.passes:.1f}")
        survey = self.link.survey()
        heard = stats.frames_seen + survey.stray_preambles
        if heard >= _FEWEST_TO_EXPLAIN or survey.other_fft_len:
            for name, evidence, remedy in self.causes(stats.frames_seen):
                status.say(f"likely cause: {name}: {evidence}; {remedy}", topic=name)
        status.show(fields)

    def causes(self, sent: int, troubling: float = TROUBLING_LOSS) -> List[Cause]:
        """Why packets were lost, if that share of those sent was, or none has come."""
        stats = self.link.stats()
        if stats.packets > (1 - troubling) * sent or 0 < sent <= stats.packets:
            return []
        evidence = Evidence(list(self._failures.copy()), stats, self.link.survey(),
                            self._num_rx, self._codes)
        return likely_causes(evidence, self._args, self.radio.faults(), self._check)

    def describe_causes(
        self, sent: int, troubling: float = TROUBLING_LOSS
    ) -> Iterator[Row]:
        for name, evidence, remedy in self.causes(sent, troubling):
            yield "cause", f"{name}: {evidence}"
            yield "remedy", remedy

    def describe_frames(self) -> Row:
        stats = self.link.stats()
        parts = [f"{stats.frames_seen:,} seen", f"{stats.packets:,} good"]
        for name, fate in _LOSSES.items():
            if count := getattr(stats, name):
                parts.append(f"{count:,} {fate}")
        return "frames", ", ".join(parts)

    def describe_signal(self, with_pairs: bool) -> Iterator[Row]:
        summary = self._window.summary(0)
        reading, iterations = summary.reading, summary.passes
        if not reading:
            return
        offset = round(reading.freq_offset)
        text = f"SNR {reading.snr_db:.1f} dB, frequency offset {offset:+} Hz"
        yield "measured", text + (f", {iterations:.1f} iterations" if iterations else "")
        if self._num_rx > 1 and "rx_snr_db" in summary.means:
            antennas = zip(summary.means["rx_snr_db"], summary.means["rx_freq_offset"])
            for number, (snr_db, hertz) in enumerate(antennas):
                heard = f"SNR {snr_db:.1f} dB, frequency offset {round(hertz):+} Hz"
                state = heard if snr_db > _LEFT_OUT_DB else "left out: no frame in it"
                yield "" if number else "antennas", f"rx{number} {state}"
        if with_pairs:
            pairs = decibels(reading.power).reshape(-1, self._num_rx)
            for number, row in enumerate(pairs):
                gains = ", ".join(f"rx{to} {db:.1f} dB" for to, db in enumerate(row))
                yield "" if number else "pairs", f"tx{number} to {gains}"
            if weak := weak_antennas(summary, self._num_rx):
                yield "warning", _explain_weak(weak)

    def describe_pieces(self) -> Iterator[Row]:
        stats = self.assembler.stats
        if stats.refused:
            refused = counted(stats.refused, "packet")
            yield "refused", f"{refused}; the last because {stats.last_refusal}"
        if stats.hash_failures:
            yield "warning", (
                f"all pieces came {counted(stats.hash_failures, 'time')} with the wrong "
                "SHA-256, and were dropped. Did the file change while it was sent?"
            )

    def describe_missing(self) -> str:
        file = self.assembler.fullest
        if not file:
            return "no piece of a file arrived"
        if not file.num_missing:
            return "the SHA-256 matches, but the output failed"
        first: List[object] = list(itertools.islice(file.missing(), _MISSING_SHOWN))
        more = ["..."] if file.num_missing > len(first) else []
        return (
            f"{file.num_missing:,} of {counted(file.manifest.num_pieces, 'piece')} "
            f"missing ({', '.join(map(str, first + more))})"
        )


def _fields_of(reading: Reading, num_rx: int) -> List[str]:
    fields = [f"SNR {reading.snr_db:.0f} dB", f"offset {round(reading.freq_offset):+} Hz"]
    if reading.power.size:
        gains = decibels(reading.power).reshape(-1, num_rx)
        pairs = ("/".join(str(round(db)) for db in row) for row in gains - gains.max())
        fields.append(f"antennas {' '.join(pairs)} dB")
    return fields


def _explain_weak(antennas: List[str]) -> str:
    return (
        f"weak or dead antenna: {', '.join(antennas)}, over {WEAK_DB} dB under the best. "
        "Check its cable, port and gain"
    )
