# SPDX-License-Identifier: GPL-3.0-or-later
"""Long runs, each in a process of its own and beside one a tenth the size."""

import argparse
import filecmp
import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path

MOST_GROWTH = 1.10
# A few packets in a hundred are lost, so the file needs several passes.
LOSSY_LINK = "--code fgd_rate3_2 --qam 16 --fec 3/4 --channel flat --snr 17".split()


def peak_memory(*command):
    """Run a command, and return its largest resident size in MiB."""
    process = subprocess.Popen(list(map(str, command)), stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"FAILED with status {process.returncode}: {' '.join(process.args)}")
    return usage.ru_maxrss / 1024


def send_packets(count):
    return peak_memory(sys.executable, Path(__file__).with_name("damage.py"), count)


def send_file(kilobytes):
    with tempfile.TemporaryDirectory() as folder:
        sent, received, rng = Path(folder, "sent"), Path(folder, "got"), random.Random(1)
        with open(sent, "wb") as file:
            file.writelines(rng.randbytes(1000) for _ in range(kilobytes))
        peak = peak_memory("gr_stbc", "loopback", sent, "-o", received, *LOSSY_LINK)
        if not filecmp.cmp(sent, received, shallow=False):
            sys.exit("FAILED: the file that arrived is not the one sent")
    return peak


def stays_level(send, size, unit):
    small, large = send(size // 10), send(size)
    verdict = "ok" if large <= MOST_GROWTH * small else "FAILED"
    print(
        f"{verdict}: peak memory {large:.1f} MiB for {size:,} {unit}, "
        f"{small:.1f} MiB for a tenth: {large / small - 1:+.1%}\n",
        flush=True,
    )
    return verdict == "ok"


def main():
    parser = argparse.ArgumentParser(prog="scripts/soak", description=__doc__)
    parser.add_argument("--packets", type=int, default=100_000, help="0 for none")
    parser.add_argument("--megabytes", type=int, default=200, help="0 for no file")
    args = parser.parse_args()
    runs = [
        (send_packets, args.packets, "packets"),
        (send_file, 1000 * args.megabytes, "kB"),
    ]
    return 0 if all([stays_level(*run) for run in runs if run[1]]) else 1


if __name__ == "__main__":
    sys.exit(main())
