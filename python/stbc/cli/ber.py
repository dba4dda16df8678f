# SPDX-License-Identifier: GPL-3.0-or-later
"""Simulate bit and codeword error rates and visited nodes against SNR, with a new
flat channel for each codeword: Rayleigh, Rician, correlated, or your own.

A point stops at --errors wrong codewords or at --codewords, whichever comes first. With
neither, they are 1000 and 1e7. Ctrl-C keeps the results, and the same command resumes.

Examples:
  gr_stbc ber --code fgd_rate2 srinath_rajan_rate2 --snr 0:2:16 --plot rate2.png
  gr_stbc ber --code fgd_rate1 --qam 16 --rx 1 --snr 10 20 --codewords 1e6 --csv r.csv
  gr_stbc ber --code alamouti --qam bpsk 8psk 16 --ebn0 0:2:16 --plot a.pdf --panels ber
  gr_stbc ber --code golden --k-factor 0 4 --tx-correlation 0.7
  gr_stbc ber --code my_code.json --detector ml mmse --csi perfect estimated
  gr_stbc ber --code fgd_rate2 --snr 24 --errors 100 --scheduler tcp://HOST:8786
"""

import argparse
from typing import List

from ..codes.constellations import NAMED
from ..simulation.ber_setup import ber_result
from ..simulation.ber_sweep import ber_points
from ..simulation.points import Point
from . import sweep_arguments as sweep
from .code_arguments import chosen_code
from .option_group import SEVERAL, OptionGroup


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = OptionGroup(parser)
    sweep.add_curves(group, NAMED)
    group.choice("--detector", ["ml", "mmse", "zf"], "(default: ml)", **SEVERAL)
    group.choice("--csi", ["perfect", "estimated"],
                 "what the detector knows of the channel (default: perfect)", **SEVERAL)
    group.count("--pilot-slots",
                "that an estimated channel comes from (default: the transmit antennas)")
    group.count("--codewords", "the most for a point")
    group.count("--errors", "wrong codewords that end a point")
    group.count("--max-nodes", "the budget of a codeword; 0 for none (default: 2^20)",
                default=2**20)
    group.switch("--paper-search", "count nodes with the paper's decoder")
    sweep.add_outputs(group, ber_result)
    fading = OptionGroup(parser, "fading (default: independent Rayleigh)")
    sweep.add_fading(fading, "(n, Nt, Nr)", **SEVERAL)


def run(args: argparse.Namespace) -> int:
    return sweep.run_sweep(args, ber_result, _points)


def _points(args: argparse.Namespace) -> List[Point]:
    codes = [chosen_code(each, args) for each in args.code]
    knowledge = args.csi or ["perfect" if args.pilot_slots is None else "estimated"]
    if args.pilot_slots is not None and "estimated" not in knowledge:
        raise ValueError("--pilot-slots needs --csi estimated")
    if args.pilot_slots == 0:
        raise ValueError("an estimated channel needs --pilot-slots above 0")
    pilots = args.pilot_slots or max(each.num_tx() for each in codes)
    return ber_points(
        codes,
        **sweep.shared_settings(args),
        detectors=args.detector or "ml",
        pilot_slots=[0 if each == "perfect" else pilots for each in knowledge],
        codewords=args.codewords,
        max_nodes=args.max_nodes,
        paper_search=args.paper_search,
    )
