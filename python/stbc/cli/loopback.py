# SPDX-License-Identifier: GPL-3.0-or-later
"""Send a file through the MIMO-OFDM link and back: over a simulated fading channel, or
with --args between the transmit and receive antennas of one USRP.

The receiver finds each frame and estimates the channel by itself. Pieces that were lost
are sent again, and the result is checked against the file's SHA-256.

Examples:
  gr_stbc loopback
  gr_stbc loopback photo.jpg -o copy.jpg --code fgd_rate2 --qam 16 --snr 30
  gr_stbc loopback --channel etu --doppler 300 --snr 12
  gr_stbc loopback photo.jpg --args addr=192.168.10.2 --freq 2.45e9 --tx-gain 20
"""

import argparse
import os
import random
from typing import Iterable, Iterator

from .. import stbc_python as stbc
from .._util.files import check_output
from ..transfer.assembler import check_room, working_folder
from ..transfer.outgoing import OutgoingFile
from ..transfer.piece import check_limits
from .link import channel_options, options, radio_options
from .link.display import Row, StatusLine, counted
from .link.pipes import input_path, output_name, output_path
from .link.radio_report import describe_transmitter, transmit_alarms
from .link.receiving import ReceivingEnd
from .link.sending import SendingEnd
from .link.session import Session, new_flowgraph
from .option_group import OptionGroup

BUILT_IN_BYTES = 250_000  # 250 packets: enough to show a loss of 1%
# No further pass starts once this many packets in a row have brought nothing new.
HOPELESS_PACKETS = 200


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = OptionGroup(parser)
    group.value("file", input_path, "FILE", "(default: built-in data)", nargs="?")
    group.add("-o", "--output", metavar="OUT", help="where to write what arrives")
    text = "at most; each after the first sends what is missing (default: %(default)s)"
    group.integer("--passes", (1, 10**6), text, default=50)
    options.add_sending(parser)
    options.add_receiving(parser)
    channel_options.add_channel(parser)
    options.add_frame(parser)
    radio_options.add_radio(parser, "tx", "rx")


def run(args: argparse.Namespace) -> int:
    on_radio = radio_options.uses_radio(args)
    channel_options.complete_channel(args, on_radio)
    options.complete_frame(args)
    if args.output is not None:
        args.output = output_path(args.output)
        check_output(args.output, [name for name in (args.file, args.code) if name])
    loop = RadioLoop(args) if on_radio else SimulatedLoop(args)
    with Session() as session:
        with loop.status:
            loop.send_until_whole(session)
        return loop.receiving.conclude(loop.report(session))


class Loop:
    """Both ends in one flowgraph, which runs once for each pass over the file."""

    def __init__(self, args: argparse.Namespace) -> None:
        self.args, self.top, self.status = args, new_flowgraph(), StatusLine()
        output = os.devnull if args.output is None else args.output
        self.sending = SendingEnd(self.top, _open_input(args, output), args)
        self.num_tx = self.sending.num_tx
        self.num_rx = radio_options.receive_antennas(args)
        code = self.sending.code
        # This also refuses too few receive antennas, before anything is sent.
        detector = stbc.detector(code, stbc.qam(args.qam), self.num_rx)
        self.kernels = detector.instruction_set()
        self.receiving = ReceivingEnd(
            self.top, output, args, self.num_tx, self.num_rx, [code], keep_partial=False
        )
        self.passes = 0
        self.packets_due = 0  #: in all passes, to the end of this one

    def send_until_whole(self, session: Session) -> None:
        assembler, fruitless = self.receiving.assembler, 0
        while self.passes < self.args.passes and fruitless < HOPELESS_PACKETS:
            held, sent = assembler.stats.pieces, self.packets_due
            self.sending.source.send(self._plan_pass())
            session.run(self.top, self.is_pass_over)
            self.sending.raise_error()
            is_over = self.receiving.is_finished() or assembler.stats.hash_failures
            if is_over or session.interrupted:
                return
            in_vain = assembler.stats.pieces == held
            fruitless = fruitless + self.packets_due - sent if in_vain else 0

    def is_pass_over(self) -> bool:
        """For the passes that do not end by themselves. Also shows the status."""
        raise NotImplementedError

    def describe_path(self) -> Iterator[Row]:
        raise NotImplementedError

    def progress(self) -> str:
        if self.passes > 1:
            return f"pass {self.passes}"
        return f"sent {100 * self.sending.link.stats().frames // self.packets_due}%"

    def report(self, session: Session) -> Iterator[Row]:
        yield self.sending.describe_file()
        yield self.sending.describe_link(f"{self.num_tx}x{self.num_rx}")
        yield from self.describe_path()
        yield self.receiving.describe_frames()
        sent, received = self.sending.link.stats().frames, self.receiving.link.stats()
        lost = max(sent - received.packets, 0)
        packets, passes = counted(sent, "packet"), counted(self.passes, "pass")
        yield "errors", (
            f"{lost:,} of {packets} lost in {passes}: "
            f"packet error rate {lost / max(sent, 1):.3g}"
        )
        speed = 8 * self.sending.link.stats().bytes / session.seconds
        yield "speed", (
            f"{speed / 1e6:.3g} Mbit/s sent, in {session.seconds:.2f} s, "
            f"with the {self.kernels} instruction set"
        )
        yield from self.receiving.describe_pieces()
        yield from self.receiving.describe_causes(sent)
        yield "result", self._outcome(session)

    def _plan_pass(self) -> Iterable[int]:
        file, everything = self.receiving.assembler.fullest, self.sending.num_pieces
        self.passes += 1
        self.packets_due += file.num_missing if file else everything
        return file.missing() if file else range(everything)

    def _outcome(self, session: Session) -> str:
        output = self.args.output and output_name(self.args.output)
        if self.receiving.assembler.complete:
            return "OK: the SHA-256 matches" + (f"; wrote {output}" if output else "")
        verdict = "INTERRUPTED" if session.interrupted else "DAMAGED"
        verdict = "FAILED" if self.receiving.receiver.error else verdict
        unwritten = f"; {output} was not written" if output else ""
        return f"{verdict}: {self.receiving.describe_missing()}{unwritten}"


class SimulatedLoop(Loop):
    def __init__(self, args: argparse.Namespace) -> None:
        super().__init__(args)
        self._channel = channel_options.make_channel(args, self.num_tx, self.num_rx)
        self.sending.connect(self._channel)
        self.receiving.connect(self._channel)

    def is_pass_over(self) -> bool:
        self.receiving.show(self.status, self.progress())
        return self.receiving.receiver.error is not None

    def describe_path(self) -> Iterator[Row]:
        yield channel_options.describe_channel(self.args)
        yield from self.receiving.describe_signal(with_pairs=False)


class RadioLoop(Loop):
    def __init__(self, args: argparse.Namespace) -> None:
        super().__init__(args)
        self._usrp_tx = radio_options.open_transmitter(args, self.num_tx)
        self._usrp_rx = radio_options.open_receiver(args, self.num_rx)
        self.sending.connect(self._usrp_tx)
        self.receiving.connect(self._usrp_rx)
        self.receiving.radio.follow(self._usrp_rx)

    def is_pass_over(self) -> bool:
        sent = self._usrp_tx.stats()
        alarms = transmit_alarms(sent, self.status)
        self.receiving.show(self.status, self.progress(), *alarms)
        self.receiving.radio.check_alive()
        if self.sending.source.error or self.receiving.receiver.error:
            return True
        all_sent = sent.bursts + sent.dropped >= self.packets_due
        return all_sent and self._usrp_rx.has_passed(self._usrp_tx.end_time())

    def describe_path(self) -> Iterator[Row]:
        yield from describe_transmitter(self._usrp_tx.final_stats())
        yield from self.receiving.radio.describe()
        yield from self.receiving.describe_signal(with_pairs=True)


def _open_input(args: argparse.Namespace, output: str) -> OutgoingFile:
    """Refuses a file that the receiving end has no room for, if possible unread."""
    folder = working_folder(output)
    if args.file is None:
        data = random.Random(0).randbytes(BUILT_IN_BYTES)
        file = OutgoingFile.from_bytes(data, "built-in data", args.piece_size)
    else:
        length = os.path.getsize(args.file)  # 0 for a pipe
        check_limits(length, args.piece_size)
        check_room(folder, length, args.file)
        file = OutgoingFile.open(args.file, args.piece_size)
    check_room(folder, file.manifest.length, file.name)
    return file
