# SPDX-License-Identifier: GPL-3.0-or-later
"""Long runs, each in a process of its own, whose memory must stay level."""

import argparse
import filecmp
import multiprocessing
import os
import random
import sys
import tempfile
from pathlib import Path

import damage
import memory
from gnuradio.stbc.cli.main import main as gr_stbc

# A few packets in a hundred are lost, so the file needs several passes.
LOSSY_LINK = "--code fgd_rate3_2 --qam 16 --fec 3/4 --channel flat --snr 17".split()


def send_packets(count):
    with memory.watched() as samples:
        status = damage.main(count)
    sys.exit(not memory.stays_level(samples) or status)


def send_file(megabytes):
    with tempfile.TemporaryDirectory() as folder:
        sent, received, rng = Path(folder, "sent"), Path(folder, "got"), random.Random(1)
        with open(sent, "wb") as file:
            file.writelines(rng.randbytes(1000) for _ in range(1000 * megabytes))
        with memory.watched() as samples:
            status = gr_stbc(["loopback", str(sent), "-o", str(received), *LOSSY_LINK])
        if status or not filecmp.cmp(sent, received, shallow=False):
            sys.exit("FAILED: the file that arrived is not the one sent")
    sys.exit(not memory.stays_level(samples))


def passes(send, size):
    process = multiprocessing.get_context("spawn").Process(target=send, args=(size,))
    process.start()
    process.join()
    print(f"{send.__name__}: {'FAILED' if process.exitcode else 'ok'}\n", flush=True)
    return not process.exitcode


def main():
    parser = argparse.ArgumentParser(prog="scripts/soak", description=__doc__)
    parser.add_argument("--packets", type=int, default=100_000, help="0 for none")
    parser.add_argument("--megabytes", type=int, default=200, help="0 for no file")
    args = parser.parse_args()
    os.environ["PYTHONMALLOC"] = "malloc"
    runs = [(send_packets, args.packets), (send_file, args.megabytes)]
    return 0 if all([passes(*run) for run in runs if run[1]]) else 1


if __name__ == "__main__":
    sys.exit(main())
