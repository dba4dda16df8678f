# SPDX-License-Identifier: GPL-3.0-or-later
"""Search for weights that give a code fewer bit errors, with no larger worst case of
decoding. Then simulate both codes, and report the SNR saved.

If nothing better is found, FILE gets the code unchanged. Ctrl-C ends the search and keeps
its best code; another, 3 s or more later, skips the simulation too.

Examples:
  gr_stbc design fgd_rate2 -o better.json
  gr_stbc design my_code.json --qam 4 16 --rx 4 --effort 10 -o better.json
  gr_stbc design fgd_rate3_2 --snr 14 --max-papr 4 -o low_peaks.npy
"""

import argparse

from .._util.files import check_output, is_stream
from .._util.saving import attempt_all, save
from .._util.signals import INTERRUPTED, HeldSignals
from .._util.terminal import tell
from ..codes.code_writer import write_code
from ..designer.search import DEFAULT_ERRORS, Interrupted, design_and_report
from .code_arguments import add_code_settings, chosen_code
from .console import show_report
from .option_group import OptionGroup
from .run_arguments import add_run_settings
from .values import decibels


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = OptionGroup(parser)
    group.add("code", metavar="CODE", help="a name, or a file of weights")
    group.add("-o", "--output", required=True, metavar="FILE",
              help="the new code: JSON, or NumPy's format if it ends in .npy")
    add_code_settings(group, several=True)
    group.count("--rx", "receive antennas (default: 2, or more if the code needs them)")
    aim = group.one_of()
    aim.value("--snr", decibels, "DB",
              "where to do well: one for each --qam, or several for one", nargs="+")
    aim.value("--ber", float, "RATE",
              "or do well at the SNR where CODE has this bit error rate (default: 1e-3)")
    group.value("--max-papr", decibels, "DB",
                "limit on the single-carrier peak-to-average power, for each --qam")
    group.value("--effort", float, "X", "the search takes X times as long (default: 1)",
                default=1)
    group.count("--errors", "wrong codewords in a point of the last simulation "
                "(default: %(default)s)", default=DEFAULT_ERRORS)
    add_run_settings(group, with_cluster=False)


def run(args: argparse.Namespace) -> int:
    output = "/dev/stdout" if args.output == "-" else args.output
    check_output(output, [args.code])
    beside_data = is_stream(output)
    try:
        report = design_and_report(
            chosen_code(args.code, args),
            args.qam,
            args.rx,
            args.snr,
            ber=args.ber,
            seed=args.seed,
            effort=args.effort,
            max_papr_db=args.max_papr,
            errors=args.errors,
            workers=args.workers,
        )
    except Interrupted as stop:
        report = stop.report

    def keep_code() -> None:
        save(output, lambda path: write_code(report.code, path))
        if report.interrupted and not beside_data:
            tell(f"interrupted; wrote {output}")

    with HeldSignals():
        attempt_all([lambda: show_report(report, beside_data), keep_code])
    return INTERRUPTED if report.interrupted else 0
