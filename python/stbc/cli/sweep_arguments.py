# SPDX-License-Identifier: GPL-3.0-or-later
"""What the commands `ber` and `per` share: their curves, their files and their table."""

import argparse
import contextlib
import hashlib
import math
import os
import sys
import tempfile
from pathlib import Path
from typing import Any, Callable, Dict, List, Optional, Sequence, Type

from .._util.saving import state_folder
from ..codes.constellations import Key
from ..simulation.experiment import Experiment
from ..simulation.points import Point
from ..simulation.results import Results
from ..simulation.sweep import MAX_POINTS, Outputs
from .code_arguments import add_code_settings
from .console import show_report
from .link.pipes import input_path, is_stdout
from .option_group import SEVERAL, OptionGroup
from .run_arguments import add_run_settings, run_experiment
from .values import decibels

USUAL_SNRS = "0:2:16"


def add_curves(group: OptionGroup, constellations: Sequence[Key]) -> None:
    group.add("--code", **SEVERAL, required=True, help="names, or files of weights")
    add_code_settings(group, constellations, several=True)
    group.count("--rx", "receive antennas (default: 2)", default=2)
    axis = group.one_of()
    text = f"per receive antenna: values, or FIRST:STEP:LAST (default: {USUAL_SNRS})"
    axis.value("--snr", _decibel_range, "DB", text, **SEVERAL)
    axis.value("--ebn0", _decibel_range, "DB", "Eb/N0, in place of --snr", **SEVERAL)


def add_fading(group: OptionGroup, shapes: str, **option: Any) -> None:
    group.value("--k-factor", float, "K",
                "line-of-sight over scattered power, linear; inf: no fading", **option)
    for side, kind in (("tx", "transmit"), ("rx", "receive")):
        group.value(f"--{side}-correlation", float, "R",
                    f"of neighbouring {kind} antennas, from 0 to 1", **option)
    group.value("--channels", input_path, "FILE",
                f"your own, in place of the fading: a .npy or .mat array, {shapes}")


def add_outputs(group: OptionGroup, kind: Any) -> None:
    add_run_settings(group)
    group.value("--csv", str, "FILE", "write a row for each point; - for standard output")
    group.value("--plot", str, "FILE", "draw the curves, as .png, .pdf, .svg or .eps")
    text = f"what the plot shows (default: {' '.join(kind.USUAL_PANELS)})"
    group.choice("--panels", kind.QUANTITIES, text, **SEVERAL)
    group.value("--checkpoint", str, "FILE",
                "keep the counts here for good, so that a later run can extend them")


def shared_settings(args: argparse.Namespace) -> Dict[str, Any]:
    """The arguments that ber_points() and per_points() both take, beside the codes."""
    ranges = args.ebn0 or args.snr or [_decibel_range(USUAL_SNRS)]
    fading = ("k_factor", "tx_correlation", "rx_correlation", "channels")
    return {
        "qam_order": args.qam,
        "num_rx": args.rx,
        "snr_db": [value for values in ranges for value in values],
        "axis": "ebn0" if args.ebn0 else "snr",
        "errors": args.errors,
        "seed": args.seed,
        **{name: vars(args)[name] for name in fading if vars(args)[name] is not None},
    }


def run_sweep(
    args: argparse.Namespace,
    kind: Any,
    make_points: Callable[[argparse.Namespace], List[Point]],
    make_experiment: Type[Experiment] = Experiment,
) -> int:
    names = (args.checkpoint, args.csv, args.plot)
    kept, csv, plot = ("/dev/stdout" if name == "-" else name for name in names)
    if args.plot == "-" and sys.stdout.isatty():
        raise ValueError("a plot is not written to a terminal; name a file")
    outputs = Outputs(kind, kept, csv, plot, args.panels, "ebn0" if args.ebn0 else "snr")
    outputs.check([*args.code, args.channels])
    points = make_points(args)
    checkpoint = kept or _passing_checkpoint(args.command, csv, points)
    experiment = make_experiment(points, checkpoint)
    csv_first = csv is not None and is_stdout(csv)  # so that its heading starts the file

    def steps(finished: bool) -> List[Callable[[], object]]:
        results = Results(experiment.results(), outputs.axis)
        found = outputs.writes(results)
        if results:
            found.insert(int(csv_first), lambda: show_report(results, "-" in names))
        return found

    return run_experiment(experiment, args, steps, keep_checkpoint=bool(kept))


def _decibel_range(text: str) -> List[float]:
    try:
        values = [decibels(part) for part in text.split(":")]
    except ValueError:
        values = []
    if len(values) == 1:
        return values
    first, step, last = values if len(values) == 3 else (math.nan,) * 3
    steps = (last - first) / step + 1e-9 if step else math.nan
    found = []
    if 0 <= steps < MAX_POINTS:
        found = [round(first + i * step, 9) for i in range(math.floor(steps) + 1)]
    # NumPy's order is FIRST:LAST:STEP. Read as ours, it seldom arrives at its LAST.
    hint = ""
    if last > 0 and first + last <= step and (len(found) < 2 or found[-1] != last):
        hint = (
            f"; for {first:g} to {step:g} in steps of {last:g}, "
            f"write {first:g}:{last:g}:{step:g}"
        )
    if hint and len(found) == 1:
        raise argparse.ArgumentTypeError(
            f"{text!r} is read as FIRST:STEP:LAST, which gives only {first:g} dB{hint}"
        )
    if not found:
        raise argparse.ArgumentTypeError(
            f"{text!r} is neither a number nor FIRST:STEP:LAST of 1 to {MAX_POINTS} "
            f"values{hint}"
        )
    if hint and last < step:
        print(f"{text!r} is read as FIRST:STEP:LAST{hint}", file=sys.stderr)
    return found


def _passing_checkpoint(
    command: str, csv: Optional[str], points: Sequence[Point]
) -> Path:
    """Where the counts wait until a run has finished: beside its CSV, if it has one."""
    if csv and (not os.path.lexists(csv) or os.path.isfile(csv)):
        beside = Path(f"{csv}.checkpoint")
        if not csv.startswith("/dev/") and os.access(beside.parent, os.W_OK):
            return beside
    # The last name is this version's. A run that an earlier one began keeps its own.
    keys = zip(*([*p.setup.earlier_fingerprints().values(), p.setup.fingerprint()]
                 for p in points))
    hashes = (hashlib.sha256(" ".join(sorted(each)).encode()) for each in keys)
    names = [f"{command}-{each.hexdigest()[:16]}.checkpoint" for each in hashes]
    folder, start = state_folder(), ""
    with contextlib.suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    if not os.access(folder, os.W_OK):
        folder, start = Path(tempfile.gettempdir()), f"gr-stbc-{os.getuid()}-"
    paths = [folder / (start + name) for name in names]
    return next(filter(Path.exists, paths), paths[-1])
