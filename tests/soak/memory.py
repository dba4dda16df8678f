# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds a leak in this process, from the memory that it holds as a run goes on.

A peak shows no leak that is smaller than the largest passing need, and the resident size
includes what was freed. So the close check is on the bytes that malloc has handed out.
"""

import array
import contextlib
import ctypes
import os
import threading
import time
from pathlib import Path

import numpy as np

MIB = 2**20
INTERVAL = 0.05  # seconds of CPU time, which follows the work done even on a busy machine
FEWEST_SAMPLES = 50
# The shares of a run that are compared. Before the first, buffers and caches still grow
# to their size, and after the second they are freed.
EARLY, LATE = (0.4, 0.6), (0.75, 0.95)
# In MiB over a whole run. Only the resident size shows what bypasses malloc, such as the
# stacks of threads and GNU Radio's buffers. docs/limits.md has what sound runs show.
MOST_GROWTH = {"allocated": 2, "resident": 8}


class MallocInfo(ctypes.Structure):
    _fields_ = [(name, ctypes.c_size_t) for name in (
        "arena ordblks smblks hblks hblkhd usmblks fsmblks uordblks fordblks keepcost"
    ).split()]


mallinfo2 = ctypes.CDLL(None).mallinfo2
mallinfo2.restype = MallocInfo


def sample():
    """MiB, in the order of MOST_GROWTH. Python's objects need PYTHONMALLOC=malloc."""
    heap, pages = mallinfo2(), int(Path("/proc/self/statm").read_text().split()[1])
    return (heap.uordblks + heap.hblkhd) / MIB, pages * os.sysconf("SC_PAGESIZE") / MIB


@contextlib.contextmanager
def watched():
    """Yields samples, end to end in an array, since a list of them would be a leak."""
    samples, ended = array.array("f"), threading.Event()

    def watch():
        due = time.process_time()
        while not ended.wait(INTERVAL):
            now = sample()
            while time.process_time() > due:
                samples.extend(now)
                due += INTERVAL

    thread = threading.Thread(target=watch)
    thread.start()
    try:
        yield samples
    finally:
        ended.set()
        thread.join()


def stays_level(samples):
    """Prints the verdict. A lower quartile leaves out the frames that are in flight."""
    samples = np.reshape(samples, (-1, len(MOST_GROWTH)))
    if len(samples) < FEWEST_SAMPLES:
        print("FAILED: the run was too short to show a leak")
        return False
    early, late = (
        np.quantile(samples[int(first * len(samples)):int(end * len(samples))], 0.25, 0)
        for first, end in (EARLY, LATE))
    growth, is_level = (late - early) / (LATE[0] - EARLY[0]), True
    for (name, most), held, grown in zip(MOST_GROWTH.items(), late, growth):
        verdict = "ok" if grown <= most else "FAILED"
        print(f"{verdict}: {held:.1f} MiB {name}, growing by {grown:+.2f} MiB in the run")
        is_level &= verdict == "ok"
    return is_level
