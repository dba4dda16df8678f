# SPDX-License-Identifier: GPL-3.0-or-later
"""How `ber`, `per` and `paper` run an experiment: where, and what is kept of it."""

import argparse
from typing import Callable, List

from .._util.saving import attempt_all
from .._util.signals import INTERRUPTED, HeldSignals
from .._util.terminal import tell
from ..simulation.experiment import Experiment
from .option_group import OptionGroup


def add_run_settings(group: OptionGroup, with_cluster: bool = True) -> None:
    group.count("--seed", "(default: 0)", default=0)
    where = group.one_of()
    where.count("--workers", "threads (default: one for each core)")
    if with_cluster:
        text = "run on the Dask cluster with this scheduler, such as tcp://HOST:8786"
        where.value("--scheduler", str, "ADDRESS", text)


def run_experiment(
    experiment: Experiment,
    args: argparse.Namespace,
    outputs: Callable[[bool], List[Callable[[], object]]],
    keep_checkpoint: bool = False,
) -> int:
    """Runs it, and then the steps of outputs(finished). Returns the exit status.

    The checkpoint stays until a finished run's outputs are all where they belong.
    """
    path = experiment.checkpoint_path

    def keep_counts() -> None:
        experiment.save_checkpoint()
        if not finished and experiment.counted():
            tell(f"interrupted; the same command resumes from {path}")
        elif not finished:
            tell("interrupted before anything was counted")

    if experiment.counted():
        tell(f"resuming from {path}, with {experiment.counted()}")
    with HeldSignals() as signals:
        finished = experiment.run(args.workers, args.scheduler, True, signals.came)
        if keep_checkpoint or not finished:
            attempt_all([*outputs(finished), keep_counts])
        else:
            attempt_all(outputs(finished))
            experiment.drop_checkpoint()
    return 0 if finished else INTERRUPTED
