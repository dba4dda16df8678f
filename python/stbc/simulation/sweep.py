# SPDX-License-Identifier: GPL-3.0-or-later
"""What the sweeps of `ber` and `per` share: their arguments, files and interruption."""

import itertools
import math
import numbers
import os
from dataclasses import replace
from typing import Any, Iterable, List, NamedTuple, Optional, Sequence, TypeVar, Union

from .._util.files import PathLike, check_output
from .._util.signals import HeldSignals
from ..codes.code_file import load_code
from ..stbc_python import code
from .experiment import Experiment
from .points import MAX_TRIALS, Packed, Point
from .result import checked_axis, checked_quantities
from .result_files import plot_format, plot_results, write_csv
from .results import Results

MAX_POINTS = 2000

T = TypeVar("T")
Several = Union[T, Iterable[T]]
CodeLike = Union[code, PathLike]


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended `ber` or `per`. What it had counted is in `results`."""

    def __init__(self, results: List[Any]) -> None:
        super().__init__()
        self.results = results


class Outputs(NamedTuple):
    """The files of a sweep, and how its results are shown."""

    kind: Any  #: the class of the results
    checkpoint: Optional[PathLike]
    csv: Optional[PathLike]
    plot: Optional[PathLike]
    panels: Union[str, Sequence[str], None]
    axis: str

    def check(self, inputs: Iterable[Any]) -> None:
        """Raise ValueError now, and not after hours, if a file could not be written."""
        seen, sources = set(), [each for each in inputs if _is_path(each)]
        for path in (self.checkpoint, self.csv, self.plot):
            if path is None:
                continue
            check_output(path, sources)
            if os.path.realpath(path) in seen:
                raise ValueError(f"cannot write two outputs to {path}")
            seen.add(os.path.realpath(path))
        if self.plot is not None:
            plot_format(self.plot)
            checked_quantities(self.kind, self.panels or self.kind.USUAL_PANELS)
        elif self.panels:
            raise ValueError("panels are those of a plot; name its file too")

    def write(self, results: Results) -> None:
        if results and self.csv is not None:
            write_csv(results, self.csv)
        if results and self.plot is not None:
            plot_results(results, self.plot, self.panels or self.kind.USUAL_PANELS)


def run_sweep(
    experiment: Experiment,
    outputs: Outputs,
    workers: Optional[int],
    scheduler: Optional[str],
    progress: bool,
) -> Results:
    with HeldSignals() as signals:
        finished = experiment.run(workers, scheduler, progress, signals.came)
        results = Results(experiment.results(), outputs.axis)
        outputs.write(results)
    if signals.came() or not finished:
        raise Interrupted(results)
    return results


def loaded_codes(codes: Sequence[CodeLike]) -> List[code]:
    for each in codes:
        if not isinstance(each, code) and not _is_path(each):
            raise ValueError(
                f"a code must be a stbc.code, a name or a file, not {each!r}"
            )
    return [each if isinstance(each, code) else load_code(each) for each in codes]


def named_apart(codes: Sequence[code]) -> List[tuple[str, Packed]]:
    """Different codes of one name and antenna count become NAME, NAME #2 and so on."""
    found = list(dict.fromkeys(map(Packed.of_code, codes)))
    marks = repeat_marks([(each.name, each.shape[2]) for each in found])
    return [(each.name + mark, each) for each, mark in zip(found, marks)]


def repeat_marks(keys: List[Any]) -> List[str]:
    """Nothing for the first use of a key, and then " #2", " #3" and so on."""
    uses = [keys[:place + 1].count(key) for place, key in enumerate(keys)]
    return [f" #{number}" if number > 1 else "" for number in uses]


def combinations(*choices: Sequence[Any]) -> Iterable[tuple[Any, ...]]:
    _check_size(math.prod(map(len, choices)))
    return itertools.product(*choices)


def points_along(
    curves: Sequence[tuple[str, Any]],
    values_db: Several[float],
    axis: str,
    trials: Optional[int],
    errors: Optional[int],
) -> List[Point]:
    """A point for each curve, which is a name and a setup, at each SNR or Eb/N0."""
    values = floats(values_db, "snr_db")
    _check_size(len(curves) * len(values))
    trial_name = curves[0][1].trial_name
    most = MAX_TRIALS if trials is None else whole(trials, trial_name, 1)
    enough = None if errors is None else whole(errors, "errors", 1)
    points = []
    for name, setup in curves:
        offset = -setup.ebn0_db(0) if checked_axis(axis) == "ebn0" else 0
        for value in values:
            snr_db = round(value + offset, 9) if offset else value
            points.append(Point(name, replace(setup, snr_db=snr_db), most, enough))
    return list(dict.fromkeys(points))


def listed(value: Any, what: str) -> List[Any]:
    try:
        values = [value] if isinstance(value, str) else iter(value)
    except TypeError:
        values = [value]
    found = list(itertools.islice(values, MAX_POINTS + 1))
    if not 1 <= len(found) <= MAX_POINTS:
        raise ValueError(f"{what} must have from 1 to {MAX_POINTS} values")
    return found


def floats(values: Several[float], what: str) -> List[float]:
    return [float(value) + 0.0 for value in listed(values, what)]


def whole(value: Any, what: str, least: int, most: int = MAX_TRIALS) -> int:
    """Takes 1e6 too."""
    is_number = isinstance(value, numbers.Real)
    if is_number and least <= value <= most and value % 1 == 0:
        return int(value)
    raise ValueError(f"{what} must be a whole number from {least} to {most}, not {value}")


def _check_size(total: int) -> None:
    if total > MAX_POINTS:
        raise ValueError(f"{total} points are more than the limit of {MAX_POINTS}")


def _is_path(value: Any) -> bool:
    return isinstance(value, (str, os.PathLike))
