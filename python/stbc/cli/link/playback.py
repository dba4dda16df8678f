# SPDX-License-Identifier: GPL-3.0-or-later
"""A recording in place of a radio: its options, and playing it into the receiver."""

import argparse
from typing import Iterator

from gnuradio import gr

from ...recording import resampling
from ...recording.reader import open_recording
from ...recording.source import RecordingSource
from ...stbc_python import link_limits
from ..option_group import OptionGroup
from . import options
from .display import StatusLine, counted
from .receiving import ReceivingEnd
from .session import Session

PLAYBACK_OPTIONS = ["recording_rate", "swap_iq"]  #: mean nothing without --recording


def add_playback(group: OptionGroup) -> None:
    group.value("--recording", str, "FILE",
                "read SigMF recordings, a collection or an archive, "
                "or a headerless file for each antenna", nargs="+")
    group.hertz("--recording-rate", options.RATE_LIMITS,
                "its sample rate, if it does not say; it is resampled to --rate")
    group.switch("--swap-iq",
                 "for a recording whose I and Q are swapped, which mirrors the spectrum",
                 default=None)


class Playback:
    """Opens the recording, and lets its rate stand for --rate if no rate was given."""

    def __init__(self, args: argparse.Namespace) -> None:
        self.recording = recording = open_recording(args.recording, args.format)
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
        if args.recording_rate and not resampling.can_resample(self._rate, args.rate):
            raise ValueError(self._describe_misfit())

    def play(self, top: gr.top_block, receiving: ReceivingEnd) -> Session:
        args, recording = self._args, self.recording
        source = RecordingSource(recording, args.rate, swap_iq=bool(args.swap_iq))
        receiving.connect(source)

        def is_done() -> bool:
            receiving.show(status, f"read {100 * source.share_read():.0f}%")
            return receiving.is_finished()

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
        yield f"so must --rate, taken to be {_mega(self._args.rate)}; see also --swap-iq"
        if self.recording.is_headerless:
            assumed = f"{self.recording.metadata.format.name} at {_mega(self._rate)}"
            yield f"the files were read as {assumed}; see --format and --recording-rate"

    def _rates_to_try(self, status: StatusLine) -> Iterator[float]:
        """--rate also serves to correct a wrong core:sample_rate, so that comes next."""
        wanted = self._args.rate
        if self._rate != wanted:
            problem = self._describe_misfit()
            if resampling.can_resample(self._rate, wanted):
                status.say(f"note: resampling {_mega(self._rate)} to {_mega(wanted)}")
                yield self._rate
                problem = "no frame was found"
            if self._args.recording_rate:
                return
            status.say(f"note: {problem}; trying --rate in place of core:sample_rate")
        yield wanted

    def _describe_misfit(self) -> str:
        return (
            f"the recording's {_mega(self._rate)} is not from {resampling.MIN_RATIO} to "
            f"{resampling.MAX_RATIO} times the transmitter's {_mega(self._args.rate)}"
        )


def _mega(rate: float) -> str:
    return f"{rate / 1e6:.9g} MS/s"
