# SPDX-License-Identifier: GPL-3.0-or-later
"""List the codes, or describe one: its codeword, rate, detection plan, worst case,
peak-to-average power, minimum determinant and diversity.

Examples:
  gr_stbc info
  gr_stbc info fgd_rate3_2 --qam 16
  gr_stbc info alamouti --qam 8psk
  gr_stbc info fgd_rate1 --tx 8 --stretch 1
  gr_stbc info golden --json > my_code.json     # a code file to start from
  gr_stbc info my_code.json
"""

import argparse
import json

from tqdm import tqdm

from ..codes.code_report import code_report
from ..codes.code_text import describe, summarise
from ..codes.constellations import NAMED
from ..stbc_python import code, code_names
from .code_arguments import add_code_settings, chosen_code
from .option_group import OptionGroup


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = OptionGroup(parser)
    group.value("code", str, "CODE", "a name, or a JSON or .npy file of weights",
                nargs="?")
    add_code_settings(group, NAMED)
    group.count("--max-differences",
                "bound on the determinant search (default: a few seconds' worth)",
                default=0)
    group.switch("--json", "print JSON, with the weights")


def run(args: argparse.Namespace) -> int:
    if args.code is not None:
        report = code_report(chosen_code(args.code, args), args.qam, args.max_differences)
        print(json.dumps(report) if args.json else describe(report))
        return 0
    if args.tx or args.stretch is not None or args.phase is not None:
        raise ValueError("--tx, --stretch and --phase need a CODE to apply to")
    names = tqdm(code_names(), "determinants", unit="code", leave=False, disable=None)
    reports = [code_report(code(name), args.qam, args.max_differences) for name in names]
    print(json.dumps(reports) if args.json else summarise(reports))
    return 0
