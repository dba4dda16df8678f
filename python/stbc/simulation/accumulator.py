# SPDX-License-Identifier: GPL-3.0-or-later
"""Cuts a point into batches and adds up their counts, whatever order they return in.

The sum is always that of the first so many trials, and ends where one worker going
through them in order would have ended. So neither the sizes of the batches, which follow
the clock, nor the number of workers can change it.
"""

from typing import Dict, Optional, Tuple

from .points import Batch, Counts, Point

_MOST_GROWTH = 8  # from one batch to the next, since a short one is timed badly


class Accumulator:
    def __init__(self, point: Point, counts: Counts = Counts()) -> None:
        self.point = point
        self.counts = counts
        self.running = 0
        self.seconds = 0.0
        self._next_first = counts.trials
        self._early: Dict[int, Tuple[Batch, Counts]] = {}
        self._last_batch: Optional[Batch] = None
        self._timed = (0, 1.0)  # the trials and seconds of the latest batch

    def progress(self) -> float:
        """From 0 to 1."""
        by_errors = self.counts.errors / (self.point.errors or float("inf"))
        return min(1, max(by_errors, self.counts.trials / self.point.trials))

    def finished(self) -> bool:
        trials, unit = self.counts.trials, self.point.setup.unit
        has_enough = self._ends_with(Counts()) and trials % unit == 0
        return has_enough or trials >= self.point.trials

    def has_work(self) -> bool:
        if self._last_batch:
            return True
        if self.finished() or self._next_first >= self.point.trials:
            return False
        return self.running == 0 or self._next_first < self._expected_end()

    def take_batch(self, seconds: float) -> Batch:
        """The next batch, sized to take about this long. Only if has_work()."""
        self.running += 1
        if self._last_batch:
            batch, self._last_batch = self._last_batch, None
            return batch
        first = self._next_first
        size = self._timed[0] * min(_MOST_GROWTH, seconds / self._timed[1])
        end = int(max(first, min(first + size, self._expected_end())))
        # A batch lies within one unit, which can be very long, or holds whole ones.
        setup = self.point.setup
        unit_end = _next_multiple(first, setup.unit)
        if end < unit_end or first % setup.unit:
            end = min(_next_multiple(end, setup.least_batch), unit_end)
        else:
            end = _next_multiple(end, setup.unit)
        self._next_first = min(end, self.point.trials)
        return Batch(first, self._next_first - first, self._errors_left())

    def add(self, batch: Batch, counts: Counts, seconds: float) -> None:
        self.running -= 1
        self.seconds += seconds
        self._timed = (counts.trials, max(seconds, 1e-6))
        self._early[batch.first] = (batch, counts)
        while not self.finished() and self.counts.trials in self._early:
            batch, counts = self._early.pop(self.counts.trials)
            can_end_early = batch.size > self.point.setup.unit and self._ends_with(counts)
            if can_end_early and batch.max_errors != self._errors_left():
                # It began before its predecessors were counted, and so ran too far.
                self._last_batch = batch._replace(max_errors=self._errors_left())
                self._next_first = self.point.trials
            else:
                self.counts = self.counts.plus(counts)

    def _errors_left(self) -> int:
        return max((self.point.errors or 0) - self.counts.errors, 0)

    def _ends_with(self, more: Counts) -> bool:
        return bool(self.point.errors) and more.errors >= self._errors_left()

    def _expected_end(self) -> int:
        """The last trial of the unit in which the errors should become enough."""
        trials, errors, _ = self.counts
        if not self.point.errors or not errors:
            return self.point.trials
        enough = max(trials, trials * self.point.errors // errors)
        return _next_multiple(enough, self.point.setup.unit) - 1


def _next_multiple(number: int, of: int) -> int:
    return number + of - number % of
