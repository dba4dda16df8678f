# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs gr_stbc, and brings a fault on its own process in the middle of the work.

    fault_trial.py FAULT MODULE:FUNCTION WORDS...

The fault comes once the first call of that function has returned, so no test has to guess
how far a run is. The disk that fills up, or goes, is the working folder.
"""

import argparse
import contextlib
import ctypes
import importlib
import os
import runpy
import shutil
import signal
import sys
import time


def send(*numbers):
    for number in numbers:
        try:
            os.kill(os.getpid(), number)
            time.sleep(0.005)
        except KeyboardInterrupt:
            for echo in numbers[1:]:
                os.kill(os.getpid(), echo)
            raise


def fill_disk():
    assert shutil.disk_usage(".").total < 1 << 27, "this is not the test's own small disk"
    with open("filler", "wb", buffering=0) as file, contextlib.suppress(OSError):
        while True:
            file.write(bytes(1 << 16))


def stick():
    """As a driver may: no signal brings Python back to run a handler."""
    sys.modules["gnuradio.stbc._util.signals"].PATIENCE_SECONDS = 0.2
    print("stuck", file=sys.stderr, flush=True)
    libc, mutex = ctypes.CDLL(None), ctypes.create_string_buffer(64)
    libc.pthread_mutex_lock(mutex)
    libc.pthread_mutex_lock(mutex)


FAULTS = {
    "one signal": lambda: send(signal.SIGINT),
    "two signals": lambda: send(signal.SIGTERM, signal.SIGTERM),
    "hang-up": lambda: send(signal.SIGHUP, signal.SIGHUP),
    "closed pipe": lambda: None,  # The caller has closed it.
    "signal and closed pipes": lambda: send(signal.SIGINT),
    "full disk": fill_disk,
    "removed folder": lambda: shutil.rmtree(os.getcwd()),
    "stuck": stick,
    "log": lambda: sys.modules["gnuradio.gr"].logger("trial").error("noise"),
}


def prepare(fault, place):
    module, path = place.split(":")
    owner = importlib.import_module(module)
    *parents, name = path.split(".")
    for parent in parents:
        owner = getattr(owner, parent)
    function, due = getattr(owner, name), [FAULTS[fault]]

    def strike(result):
        if due:
            due.pop()()
        return result

    def with_fault(*arguments):
        if name == "_design_code":  # Its signals come where it asks whether to go on.
            return function(*arguments[:-1], lambda done: strike(arguments[-1](done)))
        return strike(function(*arguments))

    setattr(owner, name, with_fault)


def main(fault, place, *words):
    """Nothing of GNU Radio is imported before the launcher has done so itself."""
    parse = argparse.ArgumentParser.parse_args

    def prepare_and_parse(*arguments):
        prepare(fault, place)
        return parse(*arguments)

    argparse.ArgumentParser.parse_args = prepare_and_parse
    sys.argv = [shutil.which("gr_stbc"), *words]
    runpy.run_path(sys.argv[0], run_name="__main__")


if __name__ == "__main__":
    main(*sys.argv[1:])
