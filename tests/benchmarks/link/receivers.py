# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs and times a receiver on samples: this build's, another build's, or GNU Radio's.

Run as a program, it is the other build's side. So it uses only what release 0.1 has.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pmt
from gnuradio import blocks, digital, gr, stbc


class Recording:
    """Samples in files, which a flowgraph reads at little cost."""

    def __init__(self, samples):
        self._folder = tempfile.TemporaryDirectory()
        self.paths = [f"{self._folder.name}/{port}" for port in range(len(samples))]
        for stream, path in zip(samples, self.paths):
            stream.astype(np.complex64).tofile(path)


def timed(graph, block, paths):
    """Millions of samples for each second of wall time, and of CPU time."""
    for port, path in enumerate(paths):
        graph.connect(blocks.file_source(gr.sizeof_gr_complex, path), (block, port))
    millions = os.path.getsize(paths[0]) / gr.sizeof_gr_complex / 1e6
    wall, cpu = time.perf_counter(), time.process_time()
    graph.run()
    return {
        "speed": millions / (time.perf_counter() - wall),
        "cpu_speed": millions / (time.process_time() - cpu),
    }


def receive(paths, **options):
    """The speeds, and the sample at which each delivered frame starts."""
    graph, store = gr.top_block(), blocks.message_debug()
    rx = stbc.ofdm_rx(len(paths), **options)
    rx.set_log_level("error")
    graph.msg_connect(rx, "pdus", store, "store")
    speeds = timed(graph, rx, paths)
    key = pmt.intern("sample_offset")
    starts = [
        pmt.to_uint64(pmt.dict_ref(pmt.car(store.get_message(i)), key, pmt.PMT_NIL))
        for i in range(store.num_messages())
    ]
    return {**speeds, "starts": starts}


def stock_receive(paths):
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    rx = digital.ofdm_rx(bps_payload=2)
    graph.connect(rx, sink)
    return {**timed(graph, rx, paths), "bytes": len(sink.data())}


def other_build(checkout, program=(__file__,)):
    """Gives a receive() that runs in another checkout, which must have been built.

    With another program and its arguments, it gives the function which that serves.
    """
    ours = ("STBC_BUILD", "PYTHONPATH")
    child = subprocess.Popen(
        [Path(checkout) / "scripts/in-build", "python3", "-B", *program],
        env={name: value for name, value in os.environ.items() if name not in ours},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )

    def receive_there(paths, **options):
        print(json.dumps([paths, options]), file=child.stdin, flush=True)
        return json.loads(child.stdout.readline())

    return receive_there


def serve(function):
    """The other build's side of other_build()."""
    for request in sys.stdin:
        paths, options = json.loads(request)
        print(json.dumps(function(paths, **options)), flush=True)


if __name__ == "__main__":
    serve(receive)
