# SPDX-License-Identifier: GPL-3.0-or-later
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.parametrize("harness", ["piece_fuzz.py", "sigmf_fuzz.py"])
def test_a_short_fuzz_finds_nothing(harness):
    path = Path(__file__).parents[2] / "fuzz" / harness
    command = [sys.executable, "-B", path, "--runs", "1000"]
    run = subprocess.run(command, capture_output=True, text=True)
    assert run.stdout.endswith(" 0 findings\n"), run.stdout + run.stderr
