# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples per second of the flat blocks in a flowgraph, beside stock blocks.

    scripts/in-build python3 tests/benchmarks/flowgraph/flowgraph_benchmark.py

The two sides of a comparison have the same sources and sinks, and run in turns. Null
sources cost least, and so are the harder test; vector sources bring a real signal.
"""

import argparse
import statistics
import time
from typing import Any, Callable, Dict, List, Optional

import numpy as np
from gnuradio import blocks, gr, stbc

CODE = stbc.code("fgd_rate1")
QAM = stbc.qam(16)
SNR_DB = 16

# Connects blocks in a flowgraph, and returns the one whose input 0 is counted.
Builder = Callable[[gr.top_block], Any]


def source(samples: Optional[np.ndarray]) -> Any:
    if samples is None:
        return blocks.null_source(gr.sizeof_gr_complex)
    return blocks.vector_source_c(samples, True)


def alone(make: Callable[[], Any], inputs: List[Any], outputs: int = 1) -> Builder:
    def build(top: gr.top_block) -> Any:
        block = make()
        for port, samples in enumerate(inputs):
            top.connect(source(samples), (block, port))
        size = block.output_signature().sizeof_stream_item(0)
        for port in range(outputs):
            top.connect((block, port), blocks.null_sink(size))
        return block

    return build


def four_multipliers(samples: Optional[np.ndarray]) -> Builder:
    def build(top: gr.top_block) -> Any:
        shared = source(samples)
        for _ in range(4):
            block = blocks.multiply_const_cc(0.5 + 0.5j)
            top.connect(shared, block, blocks.null_sink(gr.sizeof_gr_complex))
        return block

    return build


def megasamples_per_second(build: Builder, seconds: float) -> float:
    top = gr.top_block()
    block = build(top)
    top.start()
    time.sleep(0.02)
    items, start = block.nitems_read(0), time.perf_counter()
    time.sleep(seconds)
    rate = (block.nitems_read(0) - items) / (time.perf_counter() - start)
    top.stop()
    top.wait()
    return rate / 1e6


def compare(name: str, ours: Builder, stock: Builder, runs: int, seconds: float) -> None:
    pairs = [[megasamples_per_second(side, seconds) for side in (ours, stock)]
             for _ in range(runs)]
    rates = [statistics.median(side) for side in zip(*pairs)]
    ratios = [mine / theirs for mine, theirs in pairs]
    print(f"{name:52}{rates[0]:7.0f}{rates[1]:7.0f}{statistics.median(ratios):8.2f}"
          f"  ({min(ratios):.2f} to {max(ratios):.2f})", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=7, help="turns of each side")
    parser.add_argument("--seconds", type=float, default=0.25, help="of each turn")
    parser.add_argument("--instruction-set", default="", help="of the decoder")
    options = parser.parse_args()
    timing = options.runs, options.seconds

    rng = np.random.default_rng(1)
    symbols = rng.choice(QAM.points(), 8192)
    csi = rng.normal(scale=0.5**0.5, size=(4, 4)).view(complex)
    sigma = (10 ** (-SNR_DB / 10) / 2) ** 0.5
    noise = rng.normal(scale=sigma, size=(8192, 4)).view(complex)
    received = (CODE.encode(symbols.reshape(-1, 4)).reshape(-1, 4) @ csi + noise).T

    def decoder() -> Any:
        return stbc.decoder_cb(CODE, QAM, 2, csi, instruction_set=options.instruction_set)

    print(f"fgd_rate1, 16-QAM, 4x2, {decoder().instruction_set()}; medians, in MS/s")
    print(f"{'':52}{'ours':>7}{'stock':>7}{'ratio':>8}")
    for kind, sent, heard in [("null", None, [None] * 2),
                              ("vector", symbols, list(received))]:
        compare(f"decoder_cb / add_cc, {kind} sources",
                alone(decoder, heard), alone(blocks.add_cc, heard), *timing)
        compare(f"encoder_cc / four multiply_const_cc, {kind} source",
                alone(lambda: stbc.encoder_cc(CODE), [sent], 4), four_multipliers(sent),
                *timing)

    channels: Dict[str, Dict[str, Any]] = {
        "flat": {},
        "EPA, 50 Hz": {"profile": "epa", "doppler": 50},
        "EPA, 50 Hz, offsets, phase noise": {
            "profile": "epa", "doppler": 50, "freq_offset": 1e5, "clock_offset_ppm": 40,
            "phase_noise": 10},
    }
    for name, settings in channels.items():
        build = alone(lambda: stbc.mimo_channel(4, 2, **settings), [None] * 4, 2)
        rate = statistics.median(
            megasamples_per_second(build, options.seconds) for _ in range(3))
        print(f"{'mimo_channel, ' + name:52}{rate:7.0f}", flush=True)


if __name__ == "__main__":
    main()
