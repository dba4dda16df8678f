# SPDX-License-Identifier: GPL-3.0-or-later
"""What the sweeps of `ber` and `per` share: their arguments, files and interruption."""

import itertools
import math
import numbers
import os
from dataclasses import replace
from functools import partial
from typing import (Any, Callable, Iterable, List, NamedTuple, Optional, Sequence,
                    TypeVar, Union)

from .._util.files import PathLike, check_output
from .._util.saving import attempt_all, save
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

    def writes(self, results: Results) -> List[Callable[[], object]]:
        """A step for each file, which saves it elsewhere if it must."""
        panels = self.panels or self.kind.USUAL_PANELS
        files = [(self.csv, partial(write_csv, results)),
                 (self.plot, partial(plot_results, results, quantities=panels))]
        return [partial(save, path, write) for path, write in files if results and path]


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
        attempt_all(outputs.writes(results))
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
    names = distinct_names([(each.name, each.shape[2]) for each in found])
    return list(zip(names, found))


def distinct_names(keys: Sequence[tuple[str, int]]) -> List[str]:
    """A name that recurs with the same size gets the first of #2, #3... that is free."""
    taken, names = set(keys), []
    for place, (name, size) in enumerate(keys):
        if (name, size) in keys[:place]:
            numbered = (f"{name} #{number}" for number in itertools.count(2))
            name = next(each for each in numbered if (each, size) not in taken)
            taken.add((name, size))
        names.append(name)
    return names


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
