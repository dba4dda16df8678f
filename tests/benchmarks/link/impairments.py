# SPDX-License-Identifier: GPL-3.0-or-later
"""How much of each impairment the link stands."""

import sys
from functools import cached_property

import link_edge as edge
import link_runs as link
import numpy as np
from receivers import Recording, receive

MODES = [("fgd_rate1", 4), ("fgd_rate1", 16), ("fgd_rate2", 4)]
SNR_DB = 25
# Cycles a sample: between carriers, on a pilot, and outside the band.
TONES = (0.13, -7 / 64, 0.47)


class Bench:
    """One mode's frames, each kind made only once."""

    def __init__(self, code, order, count):
        self._mode, self.count = (code, order, count), count

    def frames(self, **options):
        return edge.Frames(*self._mode, **options)

    still = cached_property(frames)
    heard = cached_property(lambda self: self.still.at(SNR_DB))
    sparse = cached_property(lambda self: edge.with_gaps(self.still, SNR_DB, 20_000))
    rays = cached_property(lambda self: edge.Rays(self.still))
    long_rays = cached_property(lambda self: edge.Rays(self.frames(packet_bytes=4000)))

    def loss(self, samples):
        recording = Recording(samples)
        return 1 - len(receive(recording.paths)["starts"]) / self.count


def steps(step, last, first=None):
    return np.arange(step if first is None else first, last + step / 2, step)


def jakes(bench, percent, **options):
    return bench.frames(doppler=percent / 100 * link.CARRIER, **options).at(SNR_DB)


def opposite(rays, percent, powers_db=0):
    return rays.at(SNR_DB, [percent / 100, -percent / 100], powers_db)


def echo(bench, delay):
    paths = {"path_delays": [0, delay / link.SAMP_RATE], "path_powers_db": [0, -3]}
    return bench.frames(channel=paths).at(SNR_DB)


# Each row has its levels, and then for each variant what makes a Bench's samples at a level.
IMPAIRMENTS = {
    "Doppler shift, % of the carrier spacing: Jakes' spectrum": (steps(0.2, 5), jakes),
    "the same with a line of sight 10 dB over the scatter": (
        steps(0.25, 5),
        lambda bench, percent: jakes(bench, percent, k_factor=10),
    ),
    "two equal rays of opposite shift": (
        steps(0.1, 4),
        lambda bench, percent: opposite(bench.rays, percent),
    ),
    "the same with one ray 6 or 15 dB weaker": (
        steps(0.1, 4),
        lambda bench, percent: opposite(bench.rays, percent, [0, -6]),
        lambda bench, percent: opposite(bench.rays, percent, [0, -15]),
    ),
    "two equal rays, and packets of 4000 bytes": (
        steps(0.05, 1),
        lambda bench, percent: opposite(bench.long_rays, percent),
    ),
    "gain step up or down, dB": (
        steps(1.5, 30),
        lambda bench, db: edge.with_gain_steps(bench.still, bench.heard, db),
        lambda bench, db: edge.with_gain_steps(bench.still, bench.heard, -db),
    ),
    "gain ramp up or down, dB in a frame": (
        steps(2, 40),
        lambda bench, db: edge.with_gain_ramps(bench.still, bench.heard, db),
        lambda bench, db: edge.with_gain_ramps(bench.still, bench.heard, -db),
    ),
    "`agc3_cc`, attack rate": (
        np.geomspace(1e-4, 0.1, 13),
        lambda bench, rate: edge.behind_agc(bench.sparse, (rate, rate / 10)),
    ),
    "tone, dB over the signal": (
        steps(3, 30, -21),
        *(lambda bench, db, at=at: edge.with_tone(bench.heard, db, at) for at in TONES),
    ),
    "noise in 6% of the band, dB over the signal": (
        steps(2, 20, -20),
        lambda bench, db: edge.with_band_noise(bench.heard, db, 0.1),
    ),
    "white jammer from one direction, dB over the signal": (
        steps(1, 10, -20),
        lambda bench, db: edge.with_jammer(bench.heard, db),
    ),
    "carrier offset up or down, carriers": (
        steps(0.25, 11),
        lambda bench, size: edge.turned(bench.heard, size / 64),
        lambda bench, size: edge.turned(bench.heard, -size / 64),
    ),
    "echo at -3 dB, samples late": (steps(1, 32), echo),
}


def limit(benches, levels, *variants):
    """The last level before one at which more than a tenth is lost."""
    few, many = benches
    stood = "none"
    for level in levels:
        for damaged in variants:
            # A true loss of 10% shows as 4% or less in one trial of nine.
            loss = few.loss(damaged(few, level))
            if 0.05 < loss < 0.25:
                loss = many.loss(damaged(many, level))
            if loss > 0.1001:
                print(f"    {loss:.0%} are lost at {level:.3g}", file=sys.stderr)
                return stood
        stood = f"{level:.3g}"
    return f"{stood} or more"


def impairments(args):
    """The level of each impairment up to which 90% of the packets arrive."""
    rows = {name: [] for name in IMPAIRMENTS if any(word in name for word in args.rows)}
    for code, order in MODES:
        benches = Bench(code, order, args.packets), Bench(code, order, 4 * args.packets)
        for name, cells in rows.items():
            print(f"{code}, {order}-QAM: {name}", file=sys.stderr)
            cells.append(limit(benches, *IMPAIRMENTS[name]))
    print("| impairment |", *(f"`{code}`, {order}-QAM |" for code, order in MODES))
    for name, cells in rows.items():
        print(f"| {name} |", *(f"{cell} |" for cell in cells))
