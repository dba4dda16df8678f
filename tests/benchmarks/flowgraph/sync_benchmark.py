# SPDX-License-Identifier: GPL-3.0-or-later
"""pilot_sync_cc on two antennas, beside the stock symbol_sync_cc on one.

    scripts/in-build python3 tests/benchmarks/flowgraph/sync_benchmark.py

Both get the same signal, at 4 samples a symbol, and run in turns. The speeds are per
second of CPU time of the whole flowgraph, so they include its sources and sinks.
"""

import statistics
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, digital, gr, stbc

sys.path.append(str(Path(__file__).parents[2] / "python" / "support"))
import single_carrier as model  # noqa: E402

SPS, TURNS, SAMPLES = 4, 5, 10_000_000


def megasamples_per_second(block: Any, antennas: np.ndarray) -> float:
    top = gr.top_block()
    for port, samples in enumerate(antennas):
        top.connect(blocks.vector_source_c(samples, True), (block, port),
                    blocks.null_sink(gr.sizeof_gr_complex))
    start = time.process_time()
    top.start()
    while (items := block.nitems_read(0)) < SAMPLES:
        time.sleep(0.02)
    seconds = time.process_time() - start
    top.stop()
    top.wait()
    return items / seconds / 1e6


def ours() -> Any:
    return stbc.pilot_sync_cc(4, 2, model.DATA, model.PILOTS, SPS)


def stock() -> Any:
    return digital.symbol_sync_cc(digital.TED_GARDNER, SPS, 0.01)


def main() -> None:
    rng = np.random.default_rng(1)
    symbols = model.frames(rng, 200)[1] @ model.gaussian(rng, 4, 2)
    signal = model.received(rng, symbols, 20, SPS, freq=0.008, ppm=30)
    print(f"{'MS/s on each antenna':24}{'ours':>7}{'stock':>7}{'ratio':>8}")
    for name, samples in [("locked", signal),
                          ("searching in noise", model.noise(rng, signal.shape, 0))]:
        pairs = [(megasamples_per_second(ours(), samples),
                  megasamples_per_second(stock(), samples[:1])) for _ in range(TURNS)]
        mine, theirs = (statistics.median(side) for side in zip(*pairs))
        ratio = statistics.median(a / b for a, b in pairs)
        print(f"{name:24}{mine:7.0f}{theirs:7.0f}{ratio:8.2f}", flush=True)


if __name__ == "__main__":
    main()
