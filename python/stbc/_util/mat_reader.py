# SPDX-License-Identifier: GPL-3.0-or-later
"""A program that reads a .mat file from its input, and writes one variable as .npy.

Its arguments are the variable's usual name, and the most bytes that it may take.
"""

import io
import math
import struct
import sys
import zlib
from typing import Any, Dict, Iterator, NamedTuple, Tuple

import numpy as np
import scipy.io

_HEADER_BYTES = 128
_COMPRESSED = 15  # the type miCOMPRESSED
_DESCRIPTION_BYTES = 1024  # ample for a variable's class, shape and name


class Variable(NamedTuple):
    shape: Tuple[int, ...]
    kind: str
    size: int  #: in bytes, once inflated
    stored: memoryview
    is_compressed: bool

    def inflated(self, most: int) -> bytes:
        if self.is_compressed:
            return zlib.decompressobj().decompress(self.stored[8:], most)
        return bytes(self.stored[:most])


def _variables(data: bytes) -> Iterator[Tuple[str, Variable]]:
    """Inflates only the start of each. SciPy tells nothing of what cells hold, and a
    compressed file can be a thousand times smaller than that."""
    tag = struct.Struct("<II" if data[126:128] == b"IM" else ">II")
    start = _HEADER_BYTES
    while start < len(data):
        kind, length = tag.unpack_from(data, start)
        stored = memoryview(data)[start:start + tag.size + length]
        unread = Variable((), "", 0, stored, kind == _COMPRESSED)
        first = unread.inflated(_DESCRIPTION_BYTES)
        name, shape, kind = scipy.io.whosmat(io.BytesIO(data[:_HEADER_BYTES] + first))[0]
        size = tag.size + tag.unpack_from(first)[1]
        yield name, unread._replace(shape=shape, kind=kind, size=size)
        start += tag.size + length


def _choose(variables: Dict[str, Variable], usual: str) -> str:
    stacks = [n for n, each in variables.items() if each.shape[2:] or each.kind == "cell"]
    # MATLAB drops a last axis of length 1, which can leave a matrix among scalars.
    arrays = [n for n, v in variables.items() if v.shape[1:] and max(v.shape) > 1]
    for names in ([usual] if usual in variables else [], stacks, arrays, list(variables)):
        if len(names) == 1:
            return names[0]
    if not variables:
        sys.exit("the .mat file has no variables")
    sys.exit(
        f"the .mat file has the variables {', '.join(variables)}; "
        f"save one alone, or name it '{usual}'"
    )


def _check_size(name: str, entries: int, most_bytes: int) -> None:
    if entries > most_bytes // 8:
        sys.exit(f"the variable '{name}' has over {most_bytes // 8} entries")


def _numbers(name: str, value: Any, most_bytes: int) -> Any:
    """A row or column of cells becomes the last axis, as cat(3, C{:}) makes it."""
    is_cell = isinstance(value, np.ndarray) and value.dtype == object
    parts = list(value.flat) if is_cell else [value]
    if not all(type(part) is np.ndarray and part.dtype.kind in "iufc" for part in parts):
        sys.exit(f"the variable '{name}' must be a full array of numbers")
    if not is_cell:
        return value
    if value.size != max(value.shape) or len({part.shape for part in parts}) != 1:
        sys.exit(f"the cells of '{name}' must be one row of matrices of one size")
    _check_size(name, len(parts) * parts[0].size, most_bytes)
    return np.stack(parts, axis=-1)


def main(usual: str, most_bytes: int) -> None:
    data = sys.stdin.buffer.read()
    try:
        variables = dict(_variables(data))
        name = _choose(variables, usual)
        chosen = variables[name]
        _check_size(name, math.prod(chosen.shape), most_bytes)
        # So many entries take twice the bytes as complex doubles. Cells hide theirs.
        room = most_bytes if chosen.kind == "cell" else 2 * most_bytes
        if chosen.size > room + _DESCRIPTION_BYTES:
            sys.exit(f"the variable '{name}' is over the limit of {room >> 20} MiB")
        file = io.BytesIO(data[:_HEADER_BYTES] + chosen.inflated(chosen.size))
        value = scipy.io.loadmat(file, variable_names=[name])[name]
    except Exception:  # SciPy lets nearly every kind through.
        sys.exit("the .mat file is damaged")
    written = io.BytesIO()
    np.save(written, _numbers(name, value, most_bytes))
    sys.stdout.buffer.write(written.getvalue())


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
