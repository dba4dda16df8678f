# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a compiled graphical example, and works its window as a scenario says:

    python3 example_window.py EXAMPLE.py [ITS ARGUMENTS...]

The scenario is the generator of the same name in example_scenarios.py. It yields whenever
it waits. With SCREENSHOT set to the start of a file name, it saves pictures there.
"""

import os
import re
import runpy
import signal
import sys
import time
import traceback
from pathlib import Path

import example_scenarios
import numpy as np
from gnuradio import blocks
from PyQt5 import Qt

PATIENCE = 20


class Window:
    """What a user can see and do, and the data that reaches the plots."""

    def __init__(self, top):
        self.top = top
        self._samples = blocks.probe_signal_vc(2048)
        if hasattr(top, "constellation_plot"):
            top.connect((top.decoder, 1), blocks.stream_to_vector(8, 2048), self._samples)
        self.curves = []  # what the power plot is given
        for port in [top.db_one, top.db_four] if hasattr(top, "power_plot") else []:
            self.curves.append(blocks.vector_sink_f())
            top.connect(port, self.curves[-1])

    def link(self):
        """What the link display draws."""
        return self.top.display.view()

    def reading(self, name):
        """One of the link display's readings, as it prints it; NaN if it has none."""
        text = self.top.display.widget().readings().get(name, "")
        number = re.match(r"[-+]?[\d.]+", text)
        return float(number[0]) if number else np.nan

    def antenna_powers(self):
        reading = self.link().summary.reading
        return 10 * np.log10(reading.power) if reading else []

    def plots(self):
        """How many the link display shows."""
        views = self.top.display.widget().findChildren(Qt.QGraphicsView)
        return sum(view.isVisible() for view in views)

    def numbers(self, display):
        """The readings of a number sink, as it prints them."""
        labels = getattr(self.top, f"_{display}_win").findChildren(Qt.QLabel)
        values = []
        for label in labels:
            try:
                values.append(float(label.text().split()[0]))
            except (ValueError, IndexError):
                pass
        return np.array(values)

    def slide(self, name, value):
        getattr(self.top, f"_{name}_win").findChild(Qt.QDoubleSpinBox).setValue(value)

    def choose(self, name, label):
        box = getattr(self.top, f"_{name}_combo_box")
        assert box.findText(label) >= 0
        box.setCurrentText(label)

    def symbols(self):
        if hasattr(self.top, "display"):
            return self.link().symbols
        return np.array(self._samples.level())

    def until(self, read, accept):
        deadline = time.monotonic() + PATIENCE
        while not (np.size(value := read()) and np.all(accept(value))):
            assert time.monotonic() < deadline, f"the last reading was {value}"
            yield

    def wait(self, seconds):
        end = time.monotonic() + seconds
        return self.until(time.monotonic, lambda now: now > end)

    def showing(self, display, accept):
        return self.until(lambda: self.numbers(display), accept)

    def after(self, block, items):
        """Waits until a block has put out so many more items."""
        goal = block.nitems_written(0) + items
        return self.until(lambda: block.nitems_written(0), lambda count: count >= goal)

    def reads(self, name, accept):
        return self.until(lambda: self.reading(name), accept)

    def pose(self, state="good"):
        """Checks that the window shows all of itself, at the size that it opened with."""
        area = self.top.top_scroll
        for bar in (area.verticalScrollBar(), area.horizontalScrollBar()):
            yield from self.until(bar.maximum, lambda hidden: hidden == 0)
        if "SCREENSHOT" in os.environ:
            yield from self.wait(2)
            self.top.grab().save(f"{os.environ['SCREENSHOT']}_{state}.png")


def main():
    sys.argv = sys.argv[1:]
    name = Path(sys.argv[0]).stem
    example = runpy.run_path(sys.argv[0])
    status = ["the window closed before the scenario ended"]

    class Driven(example[name]):
        def __init__(self, **arguments):
            super().__init__(**arguments)
            self._steps = getattr(example_scenarios, name)(Window(self))
            self._driver = Qt.QTimer(interval=50, timeout=self._step)
            self._driver.start()

        def _step(self):
            try:
                return next(self._steps)
            except StopIteration:
                status[0] = None
            except Exception:
                status[0] = traceback.format_exc()
            self._driver.stop()
            signal.raise_signal(signal.SIGTERM)  # as GRC's Stop button does

    example["main"](top_block_cls=Driven)
    return status[0]


if __name__ == "__main__":
    sys.exit(main())
