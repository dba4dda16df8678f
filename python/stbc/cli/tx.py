# SPDX-License-Identifier: GPL-3.0-or-later
"""Send a file from the antennas of a USRP, or write the signal to a SigMF recording.

There is no return channel. With --repeat the file goes out again and again, so that a
receiver can start at any time and fill its holes. An antenna may need a licence.

Examples:
  gr_stbc tx photo.jpg --args addr=192.168.10.2 --freq 2.45e9 --gain 20 --repeat
  gr_stbc tx photo.jpg --args type=b200 --freq 915e6 --gain 50 --code alamouti
  gr_stbc tx photo.jpg --record signal.sigmf-meta --code fgd_rate2 --qam 16
"""

import argparse
from typing import Any, Iterator

from gnuradio import gr

from .._util.files import check_output, refuse_folder_name
from ..radio.bursts import BACKOFF_DB, burst_timer
from ..recording.reader import sigmf_paths
from ..recording.sample_format import SampleFormat
from ..recording.sink import record
from ..transfer.outgoing import OutgoingFile
from ..transfer.sender import carousel
from .link import options, radio_options
from .link.display import Row, StatusLine, counted, print_report
from .link.pipes import input_path
from .link.radio_report import describe_transmitter, transmit_alarms, transmit_losses
from .link.sending import SendingEnd
from .link.session import Session, Stopwatch, new_flowgraph
from .option_group import OptionGroup


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = OptionGroup(parser)
    group.add("file", type=input_path, metavar="FILE")
    group.integer("--repeat", (0, 10**9),
                  "send the file N times in all; with no N, until Ctrl-C",
                  nargs="?", const=0, default=1)
    group = OptionGroup(parser, "recording, in place of a radio")
    group.value("--record", str, "X.sigmf-meta", "a channel for each antenna")
    group.value("--format", str, "TYPE", "cf32 (the default), ci16, ...")
    options.add_sending(parser)
    options.add_frame(parser)
    radio_options.add_radio(parser, "tx")


def run(args: argparse.Namespace) -> int:
    on_radio = radio_options.uses_radio(args, "freq", "backoff")
    if on_radio == (args.record is not None):
        raise ValueError("give either --args and --freq for a radio, or --record")
    if on_radio:
        options.refuse_unused(args, ["format"], "needs --record")
    elif not args.repeat:
        raise ValueError("a recording must end: give --repeat a number")
    else:
        for path in sigmf_paths(args.record):
            check_output(path, [args.file, args.code])
        refuse_folder_name(args.record)
    options.complete_frame(args)
    top = new_flowgraph()
    sending = SendingEnd(top, OutgoingFile.open(args.file, args.piece_size), args)
    sending.source.send(carousel(sending.num_pieces, args.repeat))
    return (_transmit if on_radio else _record)(args, top, sending)


def _transmit(args: argparse.Namespace, top: gr.top_block, sending: SendingEnd) -> int:
    usrp, stopwatch = radio_options.open_transmitter(args, sending.num_tx), Stopwatch()
    sending.connect(usrp)

    def watch() -> bool:
        stats = usrp.stats()
        stopwatch.check_radio(stats.bursts, "the radio has taken no samples")
        if status.is_due():
            status.show(
                [_progress(sending, stats.bursts), *transmit_alarms(stats, status)]
            )
        return False

    with Session() as session:
        with StatusLine() as status:
            status.say(f"sending at {args.freq / 1e6:.9g} MHz; Ctrl-C stops")
            session.run(top, watch)
        sending.raise_error()
        stats = usrp.stats() if session.interrupted else usrp.final_stats()
        # With repeats, only a receiver can tell whether the losses have left a hole.
        is_whole = stats.bursts - transmit_losses(stats) >= sending.num_pieces
        print_report(_report(sending, stats, is_whole, session))
    return 0 if is_whole else 1


def _report(
    sending: SendingEnd, stats: Any, is_whole: bool, session: Session
) -> Iterator[Row]:
    yield sending.describe_file()
    yield sending.describe_link()
    yield from describe_transmitter(stats)
    times = f"{stats.bursts / sending.num_pieces:.3g}"
    if is_whole:
        often = "once" if times == "1" else f"{times} times"
        yield "result", f"sent the file {often} in {session.seconds:.1f} s"
    elif session.interrupted:
        yield "result", "INTERRUPTED before the whole file had gone out"
    else:
        yield "result", "INCOMPLETE: some pieces did not go out; use --repeat"


def _record(args: argparse.Namespace, top: gr.top_block, sending: SendingEnd) -> int:
    sample_format = SampleFormat(args.format or "cf32")
    backoff_db = BACKOFF_DB if args.backoff is None else args.backoff
    link = sending.describe_link()
    description = f"gr-stbc frames as transmitted: {link[1]}, prefix of {args.cp_len}"

    def watch() -> bool:
        if status.is_due():
            status.show([_progress(sending, sending.link.stats().frames)])
        return sink.error is not None

    with Session() as session, StatusLine() as status, record(
        args.record, sending.num_tx, sample_format, args.rate, args.freq, description
    ) as sink:
        timer = burst_timer(sending.num_tx, args.rate, backoff_db=backoff_db)
        sending.connect(timer, sink)
        session.run(top, watch)
        sending.raise_error()
        if session.interrupted:
            raise KeyboardInterrupt
    samples = f"{counted(sink.samples_written, 'sample')} of {sample_format.name}"
    result = (
        f"wrote {sigmf_paths(args.record)[0]} and its data, {samples} on each channel"
    )
    print_report([sending.describe_file(), link, ("result", result)])
    return 0


def _progress(sending: SendingEnd, frames: int) -> str:
    passes, pieces = divmod(frames, sending.num_pieces)
    return f"pass {passes + 1} | {100 * pieces // sending.num_pieces}% | frames {frames}"
