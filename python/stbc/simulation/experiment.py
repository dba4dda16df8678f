# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps the workers busy until every point is finished."""

import sys
import time
from concurrent.futures import FIRST_COMPLETED, Future, wait
from functools import partial
from typing import Any, Callable, Dict, List, Optional, Sequence, Tuple

from tqdm import tqdm

from .._util.files import PathLike
from .._util.saving import save
from .._util.terminal import printable, tell
from .accumulator import Accumulator
from .checkpoint import Checkpoint
from .points import Batch, Counts, Outcome, Point, run_batch
from .results import Results
from .workers import Workers, open_workers

SAVE_SECONDS = 5.0  # the most work that a crash loses

BAR_FORMAT = "{percentage:3.0f}%|{bar}| {elapsed}, {desc}"


def progress_bar(shown: bool, *args: Any, **options: Any) -> tqdm:
    """It shows only on a terminal, and goes when it is closed."""
    return tqdm(*args, **options, leave=False, disable=None if shown else True)


class Experiment:
    def __init__(self, points: Sequence[Point], path: Optional[PathLike]) -> None:
        """Resumes from the checkpoint at `path`, if there is one.

        Raises ValueError for a point that cannot be simulated, before any is.
        """
        checkpoint = None if path is None else Checkpoint(path)
        for point in points:
            run_batch(point.setup, Batch(0, 0))
        self.checkpoint_path, self._checkpoint = path, checkpoint
        self._totals = [
            Accumulator(point, checkpoint.counts_of(point) if checkpoint else Counts())
            for point in points
        ]
        self._running: Dict["Future[Outcome]", Tuple[Accumulator, Batch]] = {}
        self._save_failed = False
        if checkpoint:
            _show_earlier_counts(checkpoint, points)

    def counted(self) -> str:
        """The trials so far, in words; empty if there are none."""
        trials = sum(total.counts.trials for total in self._totals)
        return f"{trials:,} {self._totals[0].point.setup.trial_name}" if trials else ""

    def results(self) -> List[Any]:
        """Of the points that have begun."""
        return [self._result(total) for total in self._totals if total.counts.trials]

    def run(
        self,
        workers: Optional[int],
        scheduler: Optional[str],
        progress: bool,
        interrupted: Callable[[], bool],
    ) -> bool:
        """False if it ended early, because interrupted() came true or on Ctrl-C.

        However this ends, the checkpoint and results() have all that was counted.
        """
        bar = progress_bar(progress, total=1, bar_format=BAR_FORMAT)
        try:
            try:
                with bar, open_workers(workers, scheduler) as opened:
                    finished = self._run(opened, bar, progress, interrupted)
            finally:
                self._save()
            return finished and self._finish(progress, interrupted)
        except KeyboardInterrupt:
            return False

    def save_checkpoint(self) -> None:
        """Unlike the saves during a run, this one goes elsewhere if it must."""
        if self._checkpoint:
            save(self._checkpoint.path, partial(self._checkpoint.save, self._totals))

    def drop_checkpoint(self) -> None:
        if self._checkpoint:
            self._checkpoint.forget(self._totals)

    def _result(self, total: Accumulator) -> Any:
        return total.point.setup.result(total.point.name, total.counts, total.finished())

    def _finish(self, progress: bool, interrupted: Callable[[], bool]) -> bool:
        """For a subclass: what follows once every point is counted."""
        return True

    def _run(
        self, workers: Workers, bar: tqdm, progress: bool, interrupted: Callable[[], bool]
    ) -> bool:
        counted = -float("inf")
        saved = time.monotonic()
        count = None
        while not all(total.finished() for total in self._totals):
            if interrupted():
                return False
            now = time.monotonic()
            if now - counted > 1:
                before, count, counted = count, workers.capacity(), now
                if progress and count == 0 and before != 0:
                    bar.write("waiting for the cluster to have a worker", sys.stderr)
            # Twice as many, so that a worker never waits for its next batch.
            self._hand_out(workers, 2 * (count or 1))
            self._collect()
            self._show(bar)
            if now - saved > SAVE_SECONDS:
                self._save()
                saved = now
        return True

    def _hand_out(self, workers: Workers, most_running: int) -> None:
        """Points take turns, so that an interrupted run has whole curves."""
        while len(self._running) < most_running:
            waiting = [total for total in self._totals if total.has_work()]
            if not waiting:
                return
            total = min(waiting, key=lambda each: (each.running, each.seconds))
            batch = total.take_batch(workers.batch_seconds)
            future = workers.executor.submit(run_batch, total.point.setup, batch)
            self._running[future] = (total, batch)

    def _collect(self) -> None:
        """In the order of their start: a batch counts only after those before it."""
        done = wait(self._running, 0.2, FIRST_COMPLETED).done
        for future in [each for each in self._running if each in done]:
            total, batch = self._running.pop(future)
            total.add(batch, *future.result())

    def _show(self, bar: tqdm) -> None:
        if bar.disable:
            return
        totals = self._totals
        finished = sum(total.finished() for total in totals)
        text = f"{finished} of {len(totals)} points, {self.counted()}"
        bar.set_description_str(text, refresh=False)
        bar.n = sum(total.progress() for total in totals) / len(totals)
        bar.miniters = 0
        bar.update(0)

    def _save(self) -> None:
        """A full disk must not end a run whose results can still be shown."""
        if not self._checkpoint:
            return
        try:
            self._checkpoint.save(self._totals)
        except OSError as error:
            if not self._save_failed:
                text = f"cannot save {self._checkpoint.path}: {error.strerror}"
                tqdm.write(printable(text), sys.stderr)
            self._save_failed = True


def _show_earlier_counts(checkpoint: Checkpoint, points: Sequence[Point]) -> None:
    tables: Dict[str, Results] = {}
    for point in points:
        for version, counts in checkpoint.earlier_counts_of(point).items():
            finished = Accumulator(point, counts).finished()
            result = point.setup.result(point.name, counts, finished)
            tables.setdefault(version, Results()).append(result)
    for version, table in tables.items():
        tell(f"{checkpoint.path} has these counts from the receiver of gr-stbc "
             f"{version}. They stay there, and this run counts its own:\n{table}")
