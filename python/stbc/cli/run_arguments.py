# SPDX-License-Identifier: GPL-3.0-or-later
"""How `ber`, `per` and `paper` run an experiment: where, and what Ctrl-C does."""

import argparse
import contextlib
import signal
import sys
from typing import Iterator

from .._util.files import PathLike
from .._util.signals import HeldSignals, set_handler
from .._util.terminal import printable
from ..simulation.experiment import Experiment
from .option_group import OptionGroup

INTERRUPTED = 128 + signal.SIGINT


def add_run_settings(group: OptionGroup, with_cluster: bool = True) -> None:
    group.count("--seed", "(default: 0)", default=0)
    where = group.one_of()
    where.count("--workers", "threads (default: one for each core)")
    if with_cluster:
        text = "run on the Dask cluster with this scheduler, such as tcp://HOST:8786"
        where.value("--scheduler", str, "ADDRESS", text)


@contextlib.contextmanager
def running(
    experiment: Experiment, checkpoint: PathLike, args: argparse.Namespace
) -> Iterator[bool]:
    """Runs it, and yields False if Ctrl-C or SIGTERM ended it early.

    Signals are still held in the block, so that a second one does not cost the results.
    """
    if experiment.counted():
        _tell(f"resuming from {checkpoint}, with {experiment.counted()}")
    with HeldSignals(signal.SIGTERM) as signals:
        finished = experiment.run(args.workers, args.scheduler, True, signals.came)
        if not finished:
            _tell(f"interrupted; the same command resumes from {checkpoint}")
        yield finished
        if not finished:
            # All is written, so another Ctrl-C need not wait for a slow batch.
            sys.stdout.flush()
            set_handler(signal.SIGINT, signal.SIG_DFL)


def _tell(text: str) -> None:
    print(printable(text), file=sys.stderr)
