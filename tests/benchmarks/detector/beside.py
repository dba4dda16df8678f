# SPDX-License-Identifier: GPL-3.0-or-later
"""Times the detector beside that of another built checkout, in turns on the same samples.

Each cell is our CPU time for a codeword in ns, and in brackets how many times as fast as
the other we are: the medians over the turns. The channel is Rayleigh fading.
"""

import argparse
import functools
import os
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from gnuradio import stbc

sys.path.insert(0, str(Path(__file__).parents[1] / "link"))
from receivers import other_build, serve  # noqa: E402

CASES = [
    "fgd_rate1,4,9",
    "fgd_rate1,16,16",
    "fgd_rate3_2,4,5",
    "fgd_rate3_2,4,12",
    "fgd_rate3_2,16,19",
    "fgd_rate2,4,5",
    "fgd_rate2,4,14",
    "fgd_rate2,4,25",
    "fgd_rate2,16,22",
    "fgd_rate2,64,29",
]
OUTPUTS = {"decisions": None, "exact LLRs": 0, "LLRs clipped at 8": 8}
HOLDS = {"new H": 1, "H for 256": 256}
CODEWORDS = 8192

# Planning a code takes longer than a turn.
code_named = functools.cache(stbc.code)


def write_samples(path, name, order, snr_db, hold):
    random, code = np.random.default_rng(1), code_named(name)
    num_rx = max(2, code.min_rx())

    def gaussian(*shape):
        return random.normal(0, np.sqrt(0.5), (*shape, 2)) @ [1, 1j]

    points = np.array(stbc.qam(order).points())
    sent = code.encode(random.choice(points, (CODEWORDS, code.num_symbols())))
    channels = gaussian(CODEWORDS // hold, code.num_tx(), num_rx)
    clean = sent @ np.repeat(channels, hold, axis=0)
    received = clean + 10 ** (-snr_db / 20) * gaussian(*clean.shape)
    np.savez(path, y=received.astype(np.complex64), h=channels.astype(np.complex64))


@functools.lru_cache(maxsize=2)
def calls_in(path):
    """One call for each channel that lasts, or one in all when none does."""
    with np.load(path) as arrays:
        y, h = arrays["y"], arrays["h"]
    return [(y, h)] if len(h) == len(y) else list(zip(np.split(y, len(h)), h))


def nanoseconds(path, name, order, snr_db, clip, instruction_set):
    calls = calls_in(path)
    detector = stbc.detector(
        code_named(name),
        stbc.qam(order),
        calls[0][0].shape[2],
        llr_clip=clip or 0,
        instruction_set=instruction_set,
    )
    detect = detector.decode if clip is None else detector.llrs
    noise_var = 10 ** (-snr_db / 10)
    detect(calls[0][0][:256], calls[0][1][:256], noise_var, transposed=False)
    start = time.thread_time_ns()
    for y, h in calls:
        detect(y, h, noise_var, transposed=False)
    return (time.thread_time_ns() - start) / CODEWORDS


def cell(other, turns, path, **settings):
    # With a tree, exact LLRs of larger constellations would take most of the time.
    if settings["clip"] == 0 and settings["order"] > 4:
        if any(part.searched for part in code_named(settings["name"]).plan().parts):
            return ""
    times = []
    # Short turns are the noisiest, so they get more.
    while len(times) < turns or np.sum(times) * CODEWORDS < turns * 1e7:
        times.append((nanoseconds(path, **settings), other(path, **settings)))
    ours, theirs = np.transpose(times)
    return f"{np.median(ours):.0f} ({np.median(theirs / ours):.2f})"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout")
    parser.add_argument("--cases", nargs="+", default=CASES, metavar="CODE,QAM,SNR")
    parser.add_argument("--sets", nargs="+", default=stbc.instruction_sets()[:2])
    parser.add_argument("--turns", type=int, default=7, help="the fewest for a cell")
    args = parser.parse_args()

    # Cores may differ in speed, so both builds run on the same one.
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    other = other_build(args.checkout, (__file__, "--serve"))
    columns = [f"{output}, {hold}" for output in OUTPUTS for hold in HOLDS]
    with tempfile.TemporaryDirectory() as folder:
        for instruction_set in args.sets:
            print(f"\n| {' | '.join([instruction_set, *columns])} |")
            print("| --- " * (1 + len(columns)) + "|")
            for case in args.cases:
                name, order, snr_db = case.split(",")
                link = {"name": name, "order": int(order), "snr_db": float(snr_db)}
                paths = {hold: f"{folder}/{case},{hold}.npz" for hold in HOLDS.values()}
                for hold, path in paths.items():
                    write_samples(path, hold=hold, **link)
                link["instruction_set"] = instruction_set
                cells = [
                    cell(other, args.turns, path, clip=clip, **link)
                    for clip in OUTPUTS.values()
                    for path in paths.values()
                ]
                print(f"| {' | '.join([case, *cells])} |", flush=True)


if __name__ == "__main__":
    serve(nanoseconds) if sys.argv[1:] == ["--serve"] else main()
