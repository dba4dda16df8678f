# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a compiled graphical example, and works its window as a scenario says:

    python3 example_window.py EXAMPLE.py [ITS ARGUMENTS...]

The scenario is the generator of the same name in example_scenarios.py. It yields whenever
it waits. With SCREENSHOT set to a file, it saves a picture of the window there.
"""

import os
import runpy
import signal
import sys
import time
import traceback
from pathlib import Path

import example_scenarios
import numpy as np
import pmt
from gnuradio import blocks
from PyQt5 import Qt

PATIENCE = 20


class Window:
    """What a user can see and do, and the data that reaches the plots."""

    def __init__(self, top):
        self.top = top
        self._samples, self._messages = blocks.vector_sink_c(), blocks.message_debug()
        if hasattr(top, "receiver"):
            top.msg_connect(top.receiver, "symbols", self._messages, "store")
        elif hasattr(top, "decoder"):
            top.connect((top.decoder, 1), self._samples)
        self.curves = []  # what the power plot is given
        if hasattr(top, "monitor"):
            self._record([(top.monitor, 3), (top.monitor, 4)], 4)
        elif hasattr(top, "power_plot"):
            self._record([top.db_one, top.db_four], 1)

    def _record(self, ports, size):
        for port in ports:
            self.curves.append(blocks.vector_sink_f(size))
            self.top.connect(port, self.curves[-1])

    def antenna_powers(self):
        return np.hstack([curve.data()[-4:] for curve in self.curves])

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

    def last_message(self):
        """The metadata and symbols of the receiver's latest frame."""
        count = self._messages.num_messages()
        if count == 0:
            return {}, np.zeros(0)
        return pmt.to_python(self._messages.get_message(count - 1))

    def symbols(self):
        if hasattr(self.top, "receiver"):
            return self.last_message()[1]
        samples = np.array(self._samples.data())
        self._samples.reset()
        return samples

    def until(self, read, accept):
        deadline = time.monotonic() + PATIENCE
        while not (np.size(value := read()) and np.all(accept(value))):
            assert time.monotonic() < deadline, f"the last reading was {value}"
            yield

    def showing(self, display, accept):
        return self.until(lambda: self.numbers(display), accept)

    def after(self, block, items):
        """Waits until a block has put out so many more items."""
        goal = block.nitems_written(0) + items
        return self.until(lambda: block.nitems_written(0), lambda count: count >= goal)

    def pose(self):
        if "SCREENSHOT" in os.environ:
            self.top.resize(1100, 620)
            end = time.monotonic() + 3
            yield from self.until(time.monotonic, lambda now: now > end)
            self.top.grab().save(os.environ["SCREENSHOT"])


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
