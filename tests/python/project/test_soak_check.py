# SPDX-License-Identifier: GPL-3.0-or-later
"""The soak's check of memory fails on a leak, and on nothing else."""

import mmap
import runpy
from pathlib import Path

import pytest

memory = runpy.run_path(str(Path(__file__).parents[2] / "soak" / "memory.py"))


def mapped(size):
    pages = mmap.mmap(-1, size)
    pages.write(bytes(size))
    return pages


@pytest.mark.parametrize("allocate, mebibytes, is_level", [
    (bytearray, 0, True), (bytearray, 3, False), (mapped, 12, False)])
def test_a_leak_is_found_under_a_larger_passing_need(allocate, mebibytes, is_level):
    leaked, samples = [], []
    for step in range(100):
        leaked.append(allocate(mebibytes * 2**20 // 100))
        passing = bytearray(2**25 if step > 65 and step % 3 == 0 else 0)
        samples.append(memory["sample"]())
        del passing
    assert memory["stays_level"](samples) == is_level


def test_too_short_a_run_does_not_pass():
    assert not memory["stays_level"]([memory["sample"]()] * 10)
