# SPDX-License-Identifier: GPL-3.0-or-later
"""Receive a file with a USRP, or from a recording, and stop when it is whole.

The receiver follows whichever code, QAM order and FEC rate the frames name. If it stops
early, it keeps what has arrived in OUT.partial, and the next run goes on from there.

Examples:
  gr_stbc rx -o photo.jpg --args addr=192.168.20.2 --freq 2.45e9 --gain 30
  gr_stbc rx -o photo.jpg --args type=b200 --freq 915e6 --record heard.sigmf-meta
  gr_stbc rx -o photo.jpg --recording heard.sigmf-meta
  gr_stbc rx -o photo.jpg --recording left.dat right.dat --format ci16
  gr_stbc rx -o photo.jpg --recording array.sigmf.gz --rate 12.5e6 --swap-iq
  rtl_sdr -f 915e6 -s 2.4e6 - | gr_stbc rx -o photo.jpg --recording - --format cu8 \\
      --recording-rate 2.4e6 --rate 2e6
"""

import argparse
import contextlib
import math
from pathlib import Path
from typing import Any, ContextManager, Iterator, Optional

from gnuradio import gr

from .._util.files import check_output, refuse_folder_name
from .._util.terminal import tell
from ..blocks.frame_window import TROUBLING_LOSS
from ..codes.code_file import load_code
from ..recording.reader import sigmf_paths
from ..recording.sample_format import SampleFormat
from ..recording.sink import record
from ..stbc_python import link_limits
from .link import options, radio_options
from .link.display import Row, StatusLine, counted
from .link.pipes import output_name, output_path
from .link.playback import PLAYBACK_OPTIONS, Playback, add_playback
from .link.receiving import ReceivingEnd
from .link.session import Session, Stopwatch, new_flowgraph
from .option_group import OptionGroup
from .values import ranged


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = OptionGroup(parser)
    group.add("-o", "--output", metavar="OUT", required=True, help="the file")
    group.value("--timeout", ranged(float, 0, math.inf), "S",
                "give up after this long without a new piece (default: never)")
    group = OptionGroup(parser, "the transmitter")
    group.integer("--tx", (1, link_limits.max_tx), "its antennas, if more than 4")
    group.value("--code", str, "FILE",
                "its code, if that is not built in; may be given several times",
                action="append", default=[])
    group = OptionGroup(parser, "recordings")
    add_playback(group)
    group.value("--record", str, "X.sigmf-meta", "save what the radio hears")
    text = "of headerless files and --record: cf32 (the default), ci16, ci16_be, ..."
    group.value("--format", str, "TYPE", text)
    options.add_receiving(parser)
    options.add_frame(parser)
    radio_options.add_radio(parser, "rx")


def run(args: argparse.Namespace) -> int:
    on_radio = radio_options.uses_radio(args)
    if on_radio == (args.recording is not None):
        raise ValueError("give either --args and --freq for a radio, or --recording")
    if on_radio:
        options.refuse_unused(args, PLAYBACK_OPTIONS, "needs --recording")
    else:
        options.refuse_unused(args, ["record"], "needs --args")
    playback = None if on_radio else Playback(args)
    args.output = output_path(args.output)
    _check_outputs(args, playback)
    options.complete_frame(args)

    codes = [load_code(name) for name in args.code]
    num_tx = args.tx or max([4, *(code.num_tx() for code in codes)])
    num_rx = playback.num_channels if playback else radio_options.receive_antennas(args)
    top = new_flowgraph()
    receiving = ReceivingEnd(
        top, args.output, args, num_tx, num_rx, codes, keep_partial=True
    )
    try:
        if playback:
            session = playback.play(top, receiving)
        else:
            session = _listen(args, top, receiving, num_rx)
    except (OSError, ValueError):
        if receiving.assembler.complete:
            tell(f"wrote {output_name(args.output)}")
        elif receiving.assembler.is_saved:
            tell(f"what has arrived is kept in {receiving.assembler.partial_path}")
        raise
    return receiving.conclude(_report(args, receiving, playback, session))


def _check_outputs(args: argparse.Namespace, playback: Optional[Playback]) -> None:
    inputs = [*args.code, *(playback.recording.files if playback else ())]
    check_output(args.output, inputs)
    if args.record is not None:
        SampleFormat(args.format or "cf32")
        for path in sigmf_paths(args.record):
            check_output(path, inputs)
            if path.resolve() == Path(args.output).resolve():
                raise ValueError(f"-o and --record both name {path}")
        refuse_folder_name(args.record)
    elif not playback:
        options.refuse_unused(args, ["format"], "needs --record or --recording")


def _listen(
    args: argparse.Namespace, top: gr.top_block, receiving: ReceivingEnd, num_rx: int
) -> Session:
    usrp, stopwatch = radio_options.open_receiver(args, num_rx), Stopwatch()
    receiving.connect(usrp)
    receiving.radio.follow(usrp)

    def is_done() -> bool:
        if sink and sink.samples_written:
            sink.publish()
        receiving.radio.check_alive()
        if usrp.stats().samples:
            status.say(f"listening at {args.freq / 1e6:.9g} MHz; Ctrl-C stops")
        receiving.show(status)
        idle = stopwatch.idle_seconds(receiving.assembler.stats.pieces)
        timed_out = args.timeout is not None and idle > args.timeout
        return receiving.is_finished() or timed_out or bool(sink and sink.error)

    with Session() as session, StatusLine() as status, _recorder(args, num_rx) as sink:
        for antenna in range(num_rx if sink else 0):
            top.connect((usrp, antenna), (sink, antenna))
        session.run(top, is_done)
    return session


def _recorder(args: argparse.Namespace, num_rx: int) -> ContextManager[Any]:
    if args.record is None:
        return contextlib.nullcontext()
    sample_format = SampleFormat(args.format or "cf32")
    return record(
        args.record, num_rx, sample_format, args.rate, args.freq, "as received", live=True
    )


def _report(
    args: argparse.Namespace,
    receiving: ReceivingEnd,
    playback: Optional[Playback],
    session: Session,
) -> Iterator[Row]:
    yield from receiving.radio.describe()
    yield from receiving.describe_signal(with_pairs=True)
    yield receiving.describe_frames()
    yield from receiving.describe_pieces()
    assembler, seen = receiving.assembler, receiving.link.stats().frames_seen
    # One lost frame is worth explaining if the file lacks it.
    yield from receiving.describe_causes(seen, TROUBLING_LOSS if assembler.result else 0)
    if args.record is not None:
        yield "recorded", f"{sigmf_paths(args.record)[0]} and its data"
    if assembler.result:
        size = counted(assembler.result.manifest.length, "byte")
        written = output_name(args.output)
        yield "result", f"OK: the SHA-256 matches; wrote {written}, {size}"
        return
    yield from _hints(receiving.link.stats(), playback)
    kept = f"; the rest is kept in {assembler.partial_path}" if assembler.is_saved else ""
    verdict = "INTERRUPTED" if session.interrupted else "INCOMPLETE"
    verdict = "FAILED" if receiving.receiver.error else verdict
    yield "result", f"{verdict}: {receiving.describe_missing()}{kept}"


def _hints(frames: Any, playback: Optional[Playback]) -> Iterator[Row]:
    if frames.unsupported:
        yield "hint", "the code in use may need --code FILE, or more receive antennas"
    elif not frames.packets and not frames.crc_failures:
        yield "hint", "--fft-len, --cp-len and --tx must be those of the transmitter"
        if playback:
            yield from (("", hint) for hint in playback.hints())
        else:
            yield "", "so must --freq and --rate; if they are, raise the gains"
