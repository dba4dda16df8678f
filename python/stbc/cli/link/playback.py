# SPDX-License-Identifier: GPL-3.0-or-later
"""A recording in place of a radio: its options, and playing it into the receiver."""

import argparse
from typing import Iterator, Union

from gnuradio import gr

from ...recording import resampling, tuning
from ...recording.channels import Recording
from ...recording.metadata import RawLayout
from ...recording.pipe import PipedRecording
from ...recording.reader import open_recording
from ...recording.source import RecordingSource
from ...stbc_python import link_limits
from ..option_group import OptionGroup
from . import options
from .display import StatusLine, counted
from .receiving import ReceivingEnd
from .session import Session, Stopwatch

#: These mean nothing without --recording.
PLAYBACK_OPTIONS = ["recording_rate", "recording_channels", "recording_offset", "swap_iq"]


def add_playback(group: OptionGroup) -> None:
    group.value("--recording", str, "FILE",
                "read SigMF recordings, a collection, an archive, WAV files or "
                "headerless files; - is standard input", nargs="+")
    group.integer("--recording-channels", (1, link_limits.max_rx),
                  "antennas interleaved in each headerless file (default: 1)")
    group.hertz("--recording-rate", options.RATE_LIMITS,
                "its sample rate, if it does not say; it is resampled to --rate")
    group.hertz("--recording-offset", (-options.RATE_LIMITS[1], options.RATE_LIMITS[1]),
                "how far above its centre the signal lies; negative for below")
    group.switch("--swap-iq",
                 "for a recording whose I and Q are swapped, which mirrors the spectrum",
                 default=None)


def _open(args: argparse.Namespace) -> Union[Recording, PipedRecording]:
    if "-" not in args.recording:
        options.refuse_unused(args, ["timeout"], "needs --args or --recording -")
        return open_recording(args.recording, args.format, args.recording_channels)
    if len(args.recording) > 1:
        raise ValueError(
            "--recording - stands alone; for several antennas, see --recording-channels"
        )
    return PipedRecording(0, RawLayout(args.format, args.recording_channels))


class Playback:
    """Opens the recording, and lets its rate stand for --rate if no rate was given."""

    def __init__(self, args: argparse.Namespace) -> None:
        self.recording = recording = _open(args)
        self.num_channels = recording.num_channels
        channels = counted(recording.num_channels, "channel")
        if recording.num_channels > link_limits.max_rx:
            raise ValueError(
                f"the recording has {channels}; the limit is {link_limits.max_rx}"
            )
        if args.rx not in (None, recording.num_channels):
            raise ValueError(f"--rx is {args.rx}, but the recording has {channels}")
        if not args.recording_rate:
            args.rate = args.rate or recording.samp_rate
        options.complete_frame(args)
        self._args = args
        self._rate = args.recording_rate or recording.samp_rate or args.rate
        # A file's own rate may be wrong, but a pipe cannot be read again to find out.
        self._rate_is_final = bool(args.recording_rate) or recording.num_samples is None
        if resampling.can_resample(self._rate, args.rate):
            self._check_offset()
        elif self._rate_is_final:
            raise ValueError(self._describe_misfit())

    def play(self, top: gr.top_block, receiving: ReceivingEnd) -> Session:
        args, recording = self._args, self.recording
        offset, stopwatch = args.recording_offset or 0, Stopwatch()
        source = RecordingSource(recording, args.rate, bool(args.swap_iq), offset)
        receiving.connect(source)
        receiving.examine(source, recording)

        def is_done() -> bool:
            receiving.show(status, f"read {source.progress()}")
            idle = stopwatch.idle_seconds(receiving.assembler.stats.pieces)
            timed_out = args.timeout is not None and idle > args.timeout
            return receiving.is_finished() or timed_out

        with Session() as session, StatusLine() as status:
            for note in recording.notes:
                status.say(f"note: {note}")
            for rate in self._rates_to_try(status):
                source.rewind(rate)
                session.run(top, is_done)
                frames = receiving.link.stats()
                has_frames = frames.packets or frames.crc_failures or frames.unsupported
                if has_frames or session.interrupted or source.error:
                    break
        if source.error and not receiving.assembler.complete:
            raise source.error
        return session

    def hints(self) -> Iterator[str]:
        """For when no frame was found."""
        yield f"so must --rate, taken to be {_mega(self._args.rate)}"
        yield "a signal off the centre needs --recording-offset; see also --swap-iq"
        if self.recording.is_headerless:
            layout = self.recording.metadata
            channels = counted(layout.num_channels, "channel")
            assumed = f"{channels} of {layout.format.name} at {_mega(self._rate)}"
            yield f"each file was read as {assumed};"
            yield "see --format, --recording-channels and --recording-rate"

    def _check_offset(self) -> None:
        offset, rate = self._args.recording_offset or 0, self._args.rate
        if offset and abs(offset) > (most := tuning.max_offset(self._rate, rate)):
            raise ValueError(
                f"--recording-offset is {offset / 1e6:.9g} MHz, but a recording at "
                f"{_mega(self._rate)} holds a signal of {_mega(rate)} only up to "
                f"{most / 1e6:.4g} MHz from its centre. Is --rate the transmitter's?"
            )

    def _rates_to_try(self, status: StatusLine) -> Iterator[float]:
        """--rate also serves to correct a wrong core:sample_rate, so that comes next."""
        wanted = self._args.rate
        if self._rate != wanted:
            problem = self._describe_misfit()
            if resampling.can_resample(self._rate, wanted):
                status.say(f"note: resampling {_mega(self._rate)} to {_mega(wanted)}")
                yield self._rate
                problem = "no frame was found"
            if self._rate_is_final:
                return
            status.say(f"note: {problem}; trying --rate in place of the file's own rate")
        yield wanted

    def _describe_misfit(self) -> str:
        return (
            f"the recording's {_mega(self._rate)} is not from {resampling.MIN_RATIO} to "
            f"{resampling.MAX_RATIO} times the transmitter's {_mega(self._args.rate)}"
        )


def _mega(rate: float) -> str:
    return f"{rate / 1e6:.9g} MS/s"
