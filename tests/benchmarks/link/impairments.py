# SPDX-License-Identifier: GPL-3.0-or-later
"""How much of each impairment the link stands."""

import sys
from functools import cached_property
from types import SimpleNamespace

import front_faults as faults
import link_edge as edge
import link_runs as link
import numpy as np
from link_trials import snr_for_loss

MODES = [("fgd_rate1", 4), ("fgd_rate1", 16), ("fgd_rate2", 4)]
SNR_DB = 25
# Cycles a sample: between carriers, between the preamble's tones, on a pilot, and outside
# the band.
TONES = (0.13, 0.335, -7 / 64, 0.47)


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
    long = cached_property(lambda self: self.frames(packet_bytes=4000))
    long_rays = cached_property(lambda self: edge.Rays(self.long))

    def loss(self, samples):
        """The samples are those of `still`, or of `long` if that has been made."""
        packets = self.still.packets + (self.long.packets if "long" in vars(self) else [])
        sent = SimpleNamespace(packets=packets)
        return 1 - faults.delivered(sent, samples) / self.count


def steps(step, last, first=None):
    return np.arange(step if first is None else first, last + step / 2, step)


def jakes(bench, percent, **options):
    return bench.frames(doppler=percent / 100 * link.CARRIER, **options).at(SNR_DB)


def opposite(rays, percent, powers_db=0):
    return rays.at(SNR_DB, [percent / 100, -percent / 100], powers_db)


def echo(bench, delay):
    paths = {"path_delays": [0, delay / link.SAMP_RATE], "path_powers_db": [0, -3]}
    return bench.frames(channel=paths).at(SNR_DB)


# Each row has its levels, and for each variant what makes a Bench's samples at a level.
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
    "the same, starting with each frame after a pause": (
        steps(1.5, 30, -12),
        *(
            lambda bench, db, at=at: faults.with_tone_bursts(bench.still, SNR_DB, db, at)
            for at in TONES
        ),
    ),
    "noise in 6% of the band, dB over the signal": (
        steps(2, 20, -20),
        lambda bench, db: edge.with_band_noise(bench.heard, db, 0.1),
    ),
    "white jammer from one direction, dB over the signal": (
        steps(1, 10, -20),
        lambda bench, db: edge.with_jammer(bench.heard, db),
    ),
    "an impulse in one sample of 1000, dB over the signal": (
        steps(2, 60, 6),
        lambda bench, db: faults.with_impulses(bench.heard, db),
    ),
    "a 20-byte frame on top, dB over the signal": (
        steps(1, 10, -20),
        lambda bench, db: faults.with_short_frames(bench.still, bench.heard, db),
    ),
    "samples lost at the start of a frame": (
        steps(6, 156),
        lambda bench, lost: faults.with_late_switch(bench.still, SNR_DB, lost),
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
    return f"{stood}+"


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


ANTENNA_AMOUNTS = {
    "noisy": np.r_[steps(2, 30, -20), 40, 60, 100],
    "mistuned": np.r_[np.geomspace(1e-3, 0.2, 12), steps(0.1, 4.5, 0.3), steps(1, 32, 5)],
    "late": np.r_[1:40, 40:200:8, np.geomspace(200, 100_000, 20).astype(int)],
    "dead": np.r_[0, np.geomspace(1e-6, 1e6, 13)],
}


def antennas(args):
    """What arrives with a bad second antenna, over what does with the first alone."""
    for code, order in MODES[:2]:
        frames = edge.Frames(code, order, args.packets)
        at = snr_for_loss(lambda snr: frames.loss(frames.at(snr)[:1]), 3 + order // 2)
        for snr_db in (at - 2, at, SNR_DB):
            heard = frames.at(snr_db)
            alone = faults.delivered(frames, heard[:1])
            print(f"{code}, {order}-QAM at {snr_db:.1f} dB: {alone} arrive alone")
            for fault, amounts in ANTENNA_AMOUNTS.items():
                damaged = (faults.with_bad_antenna(heard, fault, x) for x in amounts)
                counts = [faults.delivered(frames, each) for each in damaged]
                worst = amounts[np.argmin(counts)]
                least = min(counts) / alone
                print(f"    {fault:9}{least:.1%} at {worst:.3g}", flush=True)
