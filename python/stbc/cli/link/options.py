# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that describe the frames, and how a file goes into them."""

import argparse
from typing import Sequence

from ...stbc_python import link_limits, ofdm_rx
from ...transfer.piece import DEFAULT_PIECE_SIZE, MAX_PIECE_SIZE
from ..code_arguments import add_qam
from ..option_group import OptionGroup
from ..values import ranged

DEFAULT_RATE = 12.5e6
DEFAULT_FFT_LEN = 64
RATE_LIMITS = (1e3, 1e10)


def add_sending(parser: argparse.ArgumentParser) -> None:
    group = OptionGroup(parser, "code and modulation")
    text = "a name from `gr_stbc info`, or a file of weights (default: %(default)s)"
    group.add("--code", default="fgd_rate1", help=text)
    group.integer("--tx", (1, link_limits.max_tx),
                  "transmit antennas, for a code that comes in several sizes")
    add_qam(group)
    group.choice("--fec", sorted(link_limits.fec_names),
                 "rate of the convolutional or LDPC code (default: 1/2)", default="1/2")
    group.value("--piece-size", ranged(int, 1, MAX_PIECE_SIZE), "BYTES",
                "of the file in each packet (default: %(default)s)",
                default=DEFAULT_PIECE_SIZE)
    group.integer("--rolloff", (0, link_limits.fft_lens[-1] // 4),
                  "samples of the prefix over which OFDM symbols cross-fade, "
                  "for a cleaner spectrum (default: 0)", default=0)


def add_receiving(parser: argparse.ArgumentParser) -> None:
    group = OptionGroup(parser, "receiver")
    group.integer("--rx", (1, link_limits.max_rx), "receive antennas (default: 2)")
    group.integer("--threads", (0, 256),
                  "frames decoded side by side (default: 0, for one on each core)",
                  default=0)
    group.integer("--iterations", (1, ofdm_rx.max_iterations),
                  "the most passes through detector and decoder for one frame; "
                  "1 gives one pass of exact ML (default: %(default)s)",
                  default=ofdm_rx.default_iterations)


def add_frame(parser: argparse.ArgumentParser) -> None:
    group = OptionGroup(parser, "frame (the same at both ends)")
    group.hertz("--rate", RATE_LIMITS, "samples per second (default: 12.5e6)")
    group.value("--fft-len", int, "N",
                "carriers: 64, 128, 256, 512 or 1024 (default: 64)",
                choices=link_limits.fft_lens)
    group.integer("--cp-len", (link_limits.min_cp_len, link_limits.fft_lens[-1] // 4),
                  "samples of cyclic prefix (default: a quarter of --fft-len)")


def complete_frame(args: argparse.Namespace) -> None:
    """Fill in the frame options that neither the user nor the command has chosen."""
    args.rate = args.rate or DEFAULT_RATE
    args.fft_len = args.fft_len or DEFAULT_FFT_LEN
    args.cp_len = args.cp_len or args.fft_len // 4


def refuse_unused(args: argparse.Namespace, names: Sequence[str], reason: str) -> None:
    """An option that would have no effect is more likely a mistake than a wish."""
    for name in names:
        if getattr(args, name, None) is not None:
            raise ValueError(f"--{name.replace('_', '-')} {reason}")
