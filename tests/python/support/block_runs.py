# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs one block on arrays and tags, with its input cut wherever a test likes."""

import itertools
import time
from typing import NamedTuple

import numpy as np
import pmt
from flowgraphs import finish, tag
from gnuradio import blocks, gr

SINKS = {
    np.uint8: blocks.vector_sink_b,
    np.float32: blocks.vector_sink_f,
    np.complex64: blocks.vector_sink_c,
}


def gaussian(rng, *shape):
    parts = rng.standard_normal((*shape, 2)) / np.sqrt(2)
    return (parts[..., 0] + 1j * parts[..., 1]).astype(np.complex64)


def gr_tags(tags):
    """GNU Radio's tags for (offset, key, value) triples."""
    return [tag(*triple) for triple in tags]


class Stream(NamedTuple):
    data: np.ndarray
    tags: list  # of (offset, key, value)

    @classmethod
    def of(cls, sink, dtype):
        tags = [(tag.offset, str(tag.key), pmt.to_python(tag.value))
                for tag in sink.tags()]
        return cls(np.array(sink.data(), dtype), sorted(tags, key=lambda tag: tag[:2]))

    def tagged(self, key):
        return [(offset, value) for offset, name, value in self.tags if name == key]


def assert_same(actual, expected):
    for one, other in zip(actual, expected, strict=True):
        np.testing.assert_array_equal(one.data, other.data)
        np.testing.assert_equal(one.tags, other.tags)


class CutSource(gr.sync_block):
    """Gives each piece only once the reader has taken the one before it."""

    def __init__(self, streams, tags, sizes, reader, kept):
        super().__init__("cut_source", None, [np.complex64] * len(streams))
        self.streams, self.tags, self.reader = streams, gr_tags(tags), reader
        self.sizes, self.kept = itertools.cycle(sizes), kept

    def work(self, input_items, output_items):
        done = self.nitems_written(0)
        if done == self.streams.shape[1]:
            return -1
        deadline = time.monotonic() + 10
        taken = done - self.kept
        while self.reader.nitems_read(0) < taken and time.monotonic() < deadline:
            time.sleep(1e-5)
        size = min(next(self.sizes), len(output_items[0]), self.streams.shape[1] - done)
        for output, stream in zip(output_items, self.streams):
            output[:size] = stream[done:done + size]
        for each in self.tags:
            if done <= each.offset < done + size:
                self.add_item_tag(0, each)
        return size


def run(block, streams, outputs, tags=(), cuts=None, matrices=None, max_output=None,
        kept=0):
    """The block's outputs, as Streams.

    outputs: a NumPy type for each. cuts: the sizes of the pieces that the input comes in.
    matrices: the items of a last input. max_output: the most items for one call.
    kept: items that the block leaves in its input after it has read them.
    """
    top = gr.top_block()
    streams = np.atleast_2d(np.asarray(streams, np.complex64))
    if cuts is None:
        ports = [blocks.vector_source_c(stream, tags=gr_tags(() if port else tags))
                 for port, stream in enumerate(streams)]
    else:
        source = CutSource(streams, tags, cuts, block, kept)
        ports = [(source, port) for port in range(len(streams))]
    if matrices is not None:
        ports.append(blocks.vector_source_c(matrices.ravel(), vlen=matrices[0].size))
    for number, port in enumerate(ports):
        top.connect(port, (block, number))
    sinks = [SINKS[dtype]() for dtype in outputs]
    for number, sink in enumerate(sinks):
        top.connect((block, number), sink)
    if max_output:
        block.set_max_noutput_items(max_output)
    top.start()
    finish(top)
    return [Stream.of(sink, dtype) for sink, dtype in zip(sinks, outputs)]


def complex_outputs(count):
    return [np.complex64] * count
