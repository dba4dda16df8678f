# SPDX-License-Identifier: GPL-3.0-or-later
"""Simulate the packet error rate and goodput of the whole link against SNR: ofdm_tx,
mimo_channel and ofdm_rx, with fading that is drawn anew for each packet.

A point stops at --errors lost packets or at --packets, whichever comes first. With
neither, they are 100 and 2000. Ctrl-C keeps the results, and the same command resumes.
At the end the receiver is timed alone: this computer follows a radio whose --rate is
below the column "rx MS/s".

Examples:
  gr_stbc per --code fgd_rate1 fgd_rate2 --snr 0:2:14 --plot per.png
  gr_stbc per --code fgd_rate1 --qam 4 16 --fec 1/2 3/4 --packets 500 --csv per.csv
  gr_stbc per --code fgd_rate2 --channel eva --doppler 300 --iterations 1 4 --snr 8 10
  gr_stbc per --code alamouti --rx 1 --channels measured.npy
"""

import argparse
from typing import List

from ..codes.constellations import SQUARE_QAM
from ..simulation.experiment import Experiment
from ..simulation.per_setup import per_result
from ..simulation.per_sweep import TimedExperiment, per_points
from ..simulation.points import Point
from ..stbc_python import link_limits
from . import sweep_arguments as sweep
from .code_arguments import chosen_code
from .link import channel_options, options
from .option_group import SEVERAL, OptionGroup

_CHANNEL = {"channel": "epa", "doppler": 0.0, "freq_offset": 0.0, "clock_offset": 0.0}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = OptionGroup(parser)
    sweep.add_curves(group, SQUARE_QAM)
    group.choice("--fec", sorted(link_limits.fec_names),
                 "rates of the convolutional or LDPC code (default: 1/2)", **SEVERAL)
    group.count("--packet-bytes", "(default: 1000)", default=1000)
    group.count("--packets", "the most for a point")
    group.count("--errors", "lost packets that end a point")
    sweep.add_outputs(group, per_result)

    group = channel_options.add_channel(parser, _CHANNEL)
    sweep.add_fading(group, "(n, taps, Nt, Nr) or (n, Nt, Nr)")
    group.value("--path-delays", float, "S", "your own paths, in seconds", **SEVERAL)
    group.value("--path-powers", float, "DB", "of those paths (default: equal)",
                **SEVERAL)
    group.value("--phase-noise", float, "HZ", "the oscillator's 3 dB linewidth")
    options.add_frame(parser)

    group = OptionGroup(parser, "receiver (default: as in ofdm_rx)")
    group.count("--iterations", "the most passes", **SEVERAL)
    group.count("--max-nodes", "a codeword's budget; 0 for none")
    group.count("--threads", "0 for one on each core")
    group.switch("--no-speed", "do not time the receiver")


def run(args: argparse.Namespace) -> int:
    experiment = Experiment if args.no_speed else TimedExperiment
    return sweep.run_sweep(args, per_result, _points, experiment)


def _points(args: argparse.Namespace) -> List[Point]:
    if args.channels or args.path_delays:
        options.refuse_unused(args, ["channel"], "cannot go with your own paths")
        args.channel = "flat"
    if args.channel == "awgn":
        options.refuse_unused(args, ["k_factor", "doppler"], "needs a channel that fades")
    channel_options.complete_channel(args, on_radio=False, defaults=_CHANNEL)
    options.complete_frame(args)
    return per_points(
        [chosen_code(each, args) for each in args.code],
        **{**channel_options.channel_settings(args), **sweep.shared_settings(args)},
        fec=args.fec or "1/2",
        packet_bytes=args.packet_bytes,
        packets=args.packets,
        fft_len=args.fft_len,
        cp_len=args.cp_len,
        samp_rate=args.rate,
        path_delays=args.path_delays or (),
        path_powers_db=args.path_powers or (),
        phase_noise=args.phase_noise,
        iterations=args.iterations,
        max_nodes=args.max_nodes,
        threads=args.threads,
    )
