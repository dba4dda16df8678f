# SPDX-License-Identifier: GPL-3.0-or-later
"""Reproduce the paper: its four figures (bit error rate and average complexity, for rate
3/2 and for rate 2, on 4x2 with QPSK) and its complexity table.

DIR gets the figures, their points as CSV, and report.md, which sets the paper's claims
beside the measurements. After Ctrl-C, the same command resumes.

Examples:
  gr_stbc paper -o figures
  gr_stbc paper -o figures --codewords 2e5 --format pdf     # a quick, rough look
"""

import argparse
import textwrap
from functools import partial
from pathlib import Path
from typing import Callable, Dict, List

from .._util.files import PathLike, check_output, whole_file
from .._util.saving import save
from .._util.text_table import aligned, markdown
from ..codes.code_report import NOTES
from ..simulation.experiment import Experiment
from ..simulation.paper.curves import RATE_2, RATE_3_2, Curves, paper_points, select
from ..simulation.paper.report import Table, tables, worst_cases
from ..simulation.result_files import FORMATS, plot_results, write_csv, write_rows
from .console import show_report
from .option_group import OptionGroup
from .run_arguments import add_run_settings, run_experiment

_FIGURES = {
    "fig1_rate3_2_ber": (RATE_3_2, "ber"),
    "fig2_rate3_2_nodes": (RATE_3_2, "mean_nodes"),
    "fig3_rate2_ber": (RATE_2, "ber"),
    "fig4_rate2_nodes": (RATE_2, "mean_nodes"),
}
_OTHER_FILES = ("error_rates.csv", "nodes.csv", "complexity.csv", "report.md")
_NOTE = textwrap.fill(NOTES["multiplexed_ostbc"], 90)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = OptionGroup(parser)
    add = group.add
    add("-o", "--output", type=Path, required=True, metavar="DIR", help="made if missing")
    group.count("--codewords",
                "the most for a point; the other stops scale with it (default: 1e7)",
                default=10**7)
    add("--format", choices=FORMATS, default="png", help="of the figures (default: png)")
    add_run_settings(group)


def run(args: argparse.Namespace) -> int:
    folder = args.output
    points = paper_points(args.codewords, args.seed)
    if str(folder) == "-":
        raise ValueError("the figures need a folder, not standard output")
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"cannot write into {folder}: it is not a folder")
    folder.mkdir(parents=True, exist_ok=True)
    for name in (*_OTHER_FILES, *(f"{stem}.{args.format}" for stem in _FIGURES)):
        check_output(folder / name)
    experiment = Experiment(points, folder / "paper.checkpoint")

    def outputs(finished: bool) -> List[Callable[[], object]]:
        if not finished:
            return []
        curves = Curves.of(points, experiment.results())
        found = tables(curves)
        files = _writers(curves, found, args.format)
        steps = [partial(save, folder / name, write) for name, write in files.items()]
        return [partial(show_report, _as_text(found)), *steps]

    return run_experiment(experiment, args, outputs)


def _as_text(found: Dict[str, Table]) -> str:
    parts = (f"{t}\n{textwrap.indent(aligned(rows), '  ')}" for t, rows in found.items())
    return "\n\n".join([*parts, _NOTE])


def _writers(
    curves: Curves, found: Dict[str, Table], suffix: str
) -> Dict[str, Callable[[PathLike], object]]:
    """By the name of the file. The figures are last, since they are slow."""
    error_rates, nodes, complexity, report = _OTHER_FILES
    writers: Dict[str, Callable[[PathLike], object]] = {
        error_rates: partial(write_csv, curves.error_rates),
        nodes: partial(write_csv, curves.nodes),
        complexity: partial(write_rows, worst_cases()),
        report: partial(_write_report, found, suffix),
    }
    for stem, (names, quantity) in _FIGURES.items():
        results = select(curves.error_rates if quantity == "ber" else curves.nodes, names)
        writers[f"{stem}.{suffix}"] = partial(plot_results, results, quantities=quantity)
    return writers


def _write_report(found: Dict[str, Table], suffix: str, path: PathLike) -> None:
    sections = [
        "# The paper's results, measured again",
        *(f"## {title}\n\n{markdown(rows)}" for title, rows in found.items()),
        _NOTE,
        "## Figures",
        *(f"![{stem}]({stem}.{suffix})" for stem in _FIGURES),
    ]
    with whole_file(path) as temporary:
        temporary.write_text("\n\n".join(sections) + "\n")
