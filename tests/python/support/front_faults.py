# SPDX-License-Identifier: GPL-3.0-or-later
"""Faults that the receiver must deal with before it can read a frame."""

import link_edge as edge
import link_runs as link
import numpy as np

#: What can be wrong with one antenna: from its samples and an amount to its new samples.
ANTENNA_FAULTS = {
    "noisy": lambda stream, db: stream + link.noise(stream.shape, -db, seed=5),
    "mistuned": lambda stream, carriers: edge.turned(stream, carriers / 64),
    "late": lambda stream, lag: np.r_[np.zeros(lag, np.complex64), stream][: len(stream)],
    "dead": lambda stream, rms: rms * link.noise(stream.shape, 0, seed=5),
}


def with_bad_antenna(samples, fault, amount):
    """The second antenna has the fault."""
    return np.array([samples[0], ANTENNA_FAULTS[fault](samples[1], amount)], np.complex64)


def with_impulses(samples, level_db, share=1e-3):
    """Impulses hit both antennas at once, with phases of their own."""
    rng = np.random.default_rng(1)
    places = np.flatnonzero(rng.random(samples.shape[1]) < share)
    hit = samples.copy()
    phases = np.exp(2j * np.pi * rng.random((len(samples), len(places))))
    hit[:, places] += 10 ** (level_db / 20) * phases
    return hit


def place_in_burst(frames):
    """For each sample, how far it lies behind the start of its frame."""
    return np.arange(frames.clean.shape[1]) % frames.burst


def with_late_switch(frames, snr_db, lost):
    """The first samples of each frame are not sent."""
    return frames.at(snr_db) - frames.clean * (place_in_burst(frames) < lost)


def with_tone_bursts(frames, snr_db, level_db, frequency, gap=4000):
    """The tone starts and ends with each frame. The gap lets the receiver forget it."""
    samples = edge.with_gaps(frames, snr_db, gap)
    tone = edge.with_tone(np.zeros_like(samples), level_db, frequency)
    place = np.arange(samples.shape[1]) % (gap + frames.burst) - gap
    return samples + tone * ((0 <= place) & (place < frames.link.frame_len()))


def with_short_frames(frames, samples, level_db):
    """A frame of 20 bytes, from elsewhere, starts at a random sample of each."""
    sent = link.transmit([bytes(20)])
    rng, hit = np.random.default_rng(1), samples.copy()
    for index in range(len(frames.packets)):
        start = index * frames.burst + rng.integers(frames.link.frame_len())
        heard = edge.turned(link.gains(4, seed=index).T @ sent, rng.uniform(-1, 1) / 64)
        part = hit[:, start:][:, : sent.shape[1]]
        part += 10 ** (level_db / 20) * heard[:, : part.shape[1]]
    return hit


def delivered(frames, samples, **options):
    """How many of the frames' packets arrive, after a check that none does so twice."""
    sent = set(frames.packets)
    arrived = [data for data in link.data_of(link.receive(samples, **options))
               if data != bytes(20)]
    assert set(arrived) <= sent and len(set(arrived)) == len(arrived)
    return len(arrived)
