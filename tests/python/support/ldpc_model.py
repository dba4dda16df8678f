# SPDX-License-Identifier: GPL-3.0-or-later
"""5G NR's LDPC code in NumPy, as docs/frame-format.md uses it, and a model decoder."""

import functools
import math
import re
from fractions import Fraction
from pathlib import Path

import numpy as np

SETS = [2, 3, 5, 7, 9, 11, 13, 15]
SET_OF = {a << j: i for i, a in enumerate(SETS) for j in range(8) if a << j <= 384}


@functools.cache
def base_graph(number):
    """Row, column and eight shifts. Only this table is shared with the library."""
    source = (Path(__file__).parents[3] / "lib/link/fec/ldpc_graph.cc").read_text()
    table = source.split(f"base_graph_{number}[] =")[1].split(";")[0]
    return np.array(re.findall(r"\d+", table), int).reshape(-1, 10)


class Code:
    def __init__(self, message_bytes, fec):
        rate, bits = Fraction(fec.removeprefix("ldpc-")), 8 * message_bytes
        self.message_bits, self.least_bits = bits, math.ceil(bits / rate)
        self.graph = 2 if bits <= 292 or bits <= 3824 and rate <= 0.67 else 1
        self.blocks = math.ceil(bits / (8448, 3840)[self.graph - 1])
        self.data = math.ceil(bits / self.blocks)
        columns = 10 if bits > 640 else 9 if bits > 560 else 8 if bits > 192 else 6
        columns = 22 if self.graph == 1 else columns
        self.z = z = min(size for size in SET_OF if size * columns >= self.data)
        self.k, self.n = [(22 * z, 68 * z), (10 * z, 52 * z)][self.graph - 1]

        table = base_graph(self.graph)
        edges = table[:, 1:2] * z + (np.arange(z) + table[:, [2 + SET_OF[z]]]) % z
        #: For each row, the bits of its checks: (edges, z).
        self.rows = [edges[table[:, 0] == row] for row in range(table[-1, 0] + 1)]

        buffer = np.r_[2 * z: self.data, self.k: self.n]
        block, place = np.indices((self.blocks, len(buffer))).reshape(2, -1)
        order = np.lexsort((place, block, place // 48))
        #: For each coded bit, its index among the bits of all blocks.
        self.sent = (block * self.n + buffer[place])[order]

    def encode(self, message):
        """Every coded bit, in the order of sending."""
        data = np.zeros(self.blocks * self.data, int)
        data[: self.message_bits] = np.unpackbits(np.frombuffer(message, np.uint8))
        words = np.zeros((self.blocks, self.n), int)
        words[:, : self.data] = data.reshape(self.blocks, -1)

        def sums(row):
            return words[:, row].sum(1) % 2

        # The first parity column is the only one that does not cancel in four rows' sum.
        core = np.concatenate(self.rows[:4])
        first = core[core[:, 0] // self.z == self.k // self.z]
        words[:, np.bitwise_xor.reduce(first)] = sums(core)
        for row in self.rows[:3] + self.rows[4:]:
            words[:, row[-1]] = sums(row)
        assert not any(sums(row).any() for row in self.rows)
        return words.ravel()[self.sent]

    def decode(self, llrs):
        """The message and the extrinsic LLRs. LLRs are in whole sixths."""
        sent = self.sent[: len(llrs)]
        inputs = np.zeros((self.blocks, self.n), int)
        inputs[:, self.data: self.k] = -127
        inputs.ravel()[sent] = llrs
        rows = self.rows[: max(4, ((sent % self.n).max() - self.k) // self.z + 1)]
        totals = np.array([propagate(block.copy(), rows) for block in inputs])
        bits = totals[:, : self.data].ravel()[: self.message_bits] >= 0
        extrinsic = np.clip(totals - inputs, -127, 127)
        return np.packbits(bits).tobytes(), extrinsic.ravel()[sent]


def box_plus(a, b):
    plus, minus = np.rint(6 * np.log1p(np.exp(-np.array([a + b, abs(a - b)]) / 6)))
    return np.minimum(a, b) + (plus - minus).astype(int)


def propagate(totals, rows):
    """Layered approximate-min*, until the syndrome is zero or stops falling."""
    messages = [np.zeros_like(row) for row in rows]
    to_beat, idle = math.inf, 0
    for _ in range(50):
        for row, message in zip(rows, messages):
            llrs = np.clip(totals[row] - message, -128, 127)
            sizes, ones = abs(llrs), llrs >= 0
            least, rest = np.sort(sizes[:2], 0)
            for size in sizes[2:]:
                least, more = np.sort([least, size], 0)
                rest = box_plus(rest, more)
            amounts = np.where(sizes == least, rest, box_plus(rest, least)).clip(0, 56)
            signs = 2 * ((ones.sum(0) - ones) % 2) - 1
            others = totals[row] - message
            totals[row] = np.clip(others + signs * amounts, -128, 127)
            message[:] = totals[row] - others
        failures = sum(((totals[row] >= 0).sum(0) % 2).sum() for row in rows)
        idle += 1
        if failures < to_beat:
            to_beat, idle = failures - failures // 32, 0
        if failures == 0 or idle == 3:
            break
    return totals
