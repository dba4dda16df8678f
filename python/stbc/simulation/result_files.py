# SPDX-License-Identifier: GPL-3.0-or-later
"""Results in a file, as curves or as CSV."""

import csv
from dataclasses import astuple, fields
from pathlib import Path
from typing import Any, Iterable, Optional, Sequence

from .._util.files import PathLike, whole_file
from .._util.terminal import printable
from .ber_setup import ber_result
from .results import Results, field_names

FORMATS = ("png", "pdf", "svg", "eps")


def plot_format(path: PathLike) -> str:
    """From the suffix; PNG if there is none."""
    suffix = Path(path).suffix.lstrip(".").lower() or "png"
    if suffix not in FORMATS:
        raise ValueError(f"cannot plot to {path}: use .{', .'.join(FORMATS)}")
    return suffix


def plot_results(
    results: Sequence[Any],
    path: PathLike,
    quantities: Sequence[str] = ber_result.USUAL_PANELS,
    axis: Optional[str] = None,
) -> Any:
    """Saves and returns a figure with a panel for each quantity, as Results.figure().

    The results of `per` have other quantities by default: "per" and "goodput".
    """
    file_format = plot_format(path)
    if not results:
        raise ValueError(f"cannot plot to {path}: there are no results")
    if quantities is ber_result.USUAL_PANELS:
        quantities = results[0].USUAL_PANELS
    listed = results if isinstance(results, Results) else Results(results)
    figure = listed.figure(quantities, axis)
    with whole_file(path) as temporary:
        figure.savefig(temporary, format=file_format)
    return figure


def write_csv(results: Iterable[Any], path: PathLike) -> None:
    """One row for each result, in UTF-8. The file appears whole or not at all."""
    listed = list(results)
    names = field_names(listed) if listed else [each.name for each in fields(ber_result)]
    write_rows([names, *(map(_cell, astuple(result)) for result in listed)], path)


def write_rows(rows: Iterable[Iterable[str]], path: PathLike) -> None:
    with whole_file(path) as temporary:
        with open(temporary, "w", newline="", encoding="utf-8") as file:
            csv.writer(file, lineterminator="\n").writerows(rows)


def _cell(value: Any) -> str:
    if isinstance(value, str):
        # A spreadsheet would run these as formulas.
        is_formula = value.lstrip().startswith(("=", "+", "-", "@"))
        return "'" * is_formula + printable(value)
    return f"{value:.7g}" if isinstance(value, float) else str(int(value))
