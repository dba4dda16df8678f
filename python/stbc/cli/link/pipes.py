# SPDX-License-Identifier: GPL-3.0-or-later
"""Standard input and output in the place of files."""

import argparse
import os
from typing import List

_STDOUT, _STDERR = 1, 2
_moved_stdout: List[str] = []


def input_path(name: str) -> str:
    if not name:
        raise argparse.ArgumentTypeError("the file's name is empty")
    return "/dev/stdin" if name == "-" else name


def output_path(name: str) -> str:
    """If the data is to go to standard output, moves all text to standard error."""
    if not name:
        raise ValueError("the output's name is empty")
    if name != "-" and not is_stdout(name):
        return name
    if os.isatty(_STDOUT):
        raise ValueError("received data is not written to a terminal; name a file")
    path = f"/dev/fd/{os.dup(_STDOUT)}"
    os.dup2(_STDERR, _STDOUT)
    _moved_stdout.append(path)
    return path


def output_name(path: str) -> str:
    """What a report calls the path that output_path() gave."""
    return "standard output" if path in _moved_stdout else path


def is_stdout(name: str) -> bool:
    if not os.path.exists(name) or os.path.samefile(name, os.devnull):
        return False
    return os.path.samestat(os.stat(name), os.fstat(_STDOUT))
