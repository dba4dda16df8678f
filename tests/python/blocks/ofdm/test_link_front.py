# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames are found in spite of a bad antenna, impulses, and what hides a preamble."""

import functools

import front_faults as faults
import link_edge as edge
import link_runs as link
import numpy as np
import pytest

#: One antenna alone loses about a tenth of the packets here.
EDGE_DB = 5


@pytest.fixture(scope="module")
def frames():
    return edge.Frames("fgd_rate1", 4, 50)


@functools.lru_cache
def alone(frames, snr_db):
    return faults.delivered(frames, frames.at(snr_db)[:1])


@pytest.mark.parametrize(
    "fault, amounts",
    [
        ("noisy", [3, 17, 60]),
        ("mistuned", [0.01, 0.3, 4, -13]),
        ("late", [10, 30, 100, 5000]),
        ("dead", [0, 1e-3, 1e3]),
    ],
)
@pytest.mark.parametrize("snr_db", [EDGE_DB, 25])
def test_a_bad_antenna_does_no_harm(frames, snr_db, fault, amounts):
    assert alone(frames, snr_db) >= 40
    for amount in amounts:
        samples = faults.with_bad_antenna(frames.at(snr_db), fault, amount)
        assert faults.delivered(frames, samples) >= 0.95 * alone(frames, snr_db), amount


@pytest.mark.parametrize("lag", [19486, 27026, 37484])
def test_an_antenna_that_is_frames_late_delivers_no_packet_again(lag):
    # At these lags the other antenna's payload passes once for a weak copy of the frame.
    frames = edge.Frames("fgd_rate1", 4, 200)
    samples = faults.with_bad_antenna(frames.at(4.668), "late", lag)
    assert faults.delivered(frames, samples) >= 180


@pytest.mark.parametrize("fault, amount", [("mistuned", 0.3), ("late", 100)])
def test_a_mistuned_or_late_antenna_still_helps(fault, amount):
    frames = edge.Frames("fgd_rate2", 4, 50)  # which one antenna cannot decode
    assert frames.loss(faults.with_bad_antenna(frames.at(15), fault, amount)) <= 0.04


def test_each_antenna_reports_its_snr_and_offset(frames):
    samples = faults.with_bad_antenna(frames.at(25), "noisy", -10)
    samples = faults.with_bad_antenna(samples, "mistuned", 0.3)
    metas = [packet.meta for packet in link.receive(samples).packets]
    snrs, offsets = (
        np.median([meta[key] for meta in metas], 0)
        for key in ("rx_snr_db", "rx_freq_offset")
    )
    assert snrs == pytest.approx([25, 10], abs=1)
    assert offsets / link.CARRIER == pytest.approx([0, 0.3], abs=0.005)


@pytest.mark.parametrize("level_db", [20, 38, 60])
def test_impulses_are_blanked(frames, level_db):
    assert frames.loss(faults.with_impulses(frames.at(25), level_db)) <= 0.04


@pytest.mark.parametrize("lost", [33, 66, 108])
def test_a_frame_is_found_from_the_rest_of_its_preamble(frames, lost):
    assert frames.loss(faults.with_late_switch(frames, 25, lost)) <= 0.04


def test_one_antenna_finds_the_training_behind_a_late_and_noisy_preamble():
    frames = edge.Frames("fgd_rate1", 4, 400, fec="ldpc-1/2", packet_bytes=200)
    # If the training is not also sought earlier than the preamble suggests, 376 arrive.
    assert faults.delivered(frames, faults.with_late_switch(frames, 8, 66)[:1]) >= 386


# Near the signal's level, a tone midway between two of the preamble's cancels its
# correlation.
@pytest.mark.parametrize("carriers, level_db",
                         [(8.3, 6), (-7, 30), (30, 0), (21.4, 3), (21.4, 6)])
def test_a_tone_may_start_with_the_frame(frames, carriers, level_db):
    samples = faults.with_tone_bursts(frames, 25, level_db, carriers / 64)
    assert frames.loss(samples) <= 0.1


def test_a_frame_goes_on_under_a_weaker_one(frames):
    samples = faults.with_short_frames(frames, frames.at(25), -3)
    assert faults.delivered(frames, samples) >= 45


@pytest.mark.parametrize("sent, own, words", [
    (dict(fft_len=256, cp_len=64), {}, "fft_len=256 and cp_len=64, but"),
    (dict(cp_len=9), {}, "sent with cp_len=9, but this receiver has cp_len=16"),
    ({}, dict(fft_len=1024, cp_len=16), "sent with fft_len=64, but"),
    (dict(num_tx=8), {}, "sent with num_tx up to 8"),
])
def test_frames_of_another_shape_are_named_once(capfd, sent, own, words):
    frames = link.transmit(link.random_packets([500] * 30), padding=300, **sent)
    assert not link.receive(link.still_channel(frames, snr_db=10), **own).packets
    assert "".join(capfd.readouterr()).count(words) == 1


def test_no_other_shape_is_seen_in_noise_wifi_or_our_own_faint_frames(capfd):
    faint = link.still_channel(link.transmit(link.random_packets([500] * 30)), snr_db=-4)
    for samples in (link.noise((2, 3_000_000), 0), edge.wifi_like(200), faint):
        link.receive(samples)
    assert "sent with" not in "".join(capfd.readouterr())
