# SPDX-License-Identifier: GPL-3.0-or-later
"""The link at 25 dB under motion, gain steps and interference, and what it reports."""

import functools

import frame_model
import link_edge as edge
import link_runs as link
import numpy as np
import pytest
from flowgraphs import run
from gnuradio import gr, stbc

still = functools.lru_cache(lambda qam_order: edge.Frames("fgd_rate1", qam_order, 50))


def median_of(reception, key):
    return np.median([frame.meta[key] for frame in reception.frames])


def survey_of(samples, frames=0):
    graph, rx = gr.top_block(), stbc.ofdm_rx(2, samp_rate=link.SAMP_RATE)
    link.play(graph, samples, rx)
    run(graph)
    assert rx.stats().frames_seen == frames
    return rx.survey()


@pytest.mark.parametrize(
    "code, qam_order, share",
    [("fgd_rate1", 4, 0.015), ("fgd_rate1", 16, 0.008), ("fgd_rate2", 4, 0.008)],
)
def test_a_moving_channel_is_followed_and_measured(code, qam_order, share):
    samples = edge.Frames(code, qam_order, 50, doppler=share * link.CARRIER).at(25)
    for iterations in (1, 10):
        reception = link.receive(samples, iterations=iterations)
        assert reception.stats.packets >= 48
    assert median_of(reception, "doppler_carriers") == pytest.approx(share, rel=0.15)
    assert median_of(reception, "doppler") / link.CARRIER == pytest.approx(share, 0.15)


@pytest.mark.parametrize("powers_db", [0, [0, -12]])
def test_two_rays_of_opposite_shift_are_followed(powers_db):
    rays = edge.Rays(still(16))
    # At 0.6% and 1.25%, the correlation has come round again after 64 symbols.
    for shift in (0.003, 0.00625, 0.0125):
        assert still(16).loss(rays.at(25, [shift, -shift], powers_db)) <= 0.04


def test_the_stages_follow_a_moving_channel_too():
    frames = edge.Frames("fgd_rate1", 16, 50, doppler=0.008 * link.CARRIER)
    graph = gr.top_block()
    stages = link.rx_stages(graph, frames.code, 16)
    link.play(graph, frames.at(25), stages[0])
    run(graph)
    assert stages[-1].stats().packets >= 48


@pytest.mark.parametrize("code, num_tx", [("siso", 1), ("alamouti", 4), ("fgd_rate1", 6)])
def test_motion_is_followed_with_any_antennas(code, num_tx):
    packets = link.random_packets([1000] * 20)
    graph, channel = gr.top_block(), stbc.mimo_channel(num_tx, 2, 25, doppler=800)
    link.play(graph, link.transmit(packets, code, num_tx=num_tx, padding=80), channel)
    reception = link.receive(link.record(graph, channel, 2), num_tx=num_tx)
    assert link.count_delivered(packets, reception) >= 19


def test_a_still_clean_channel_reports_nothing():
    reception = link.receive(still(4).at(25))
    assert median_of(reception, "doppler") == 0
    assert max(frame.meta["gain_change_db"] for frame in reception.frames) == 0
    assert median_of(reception, "interference_db") == -100
    assert median_of(reception, "echo_db") < -25


@pytest.mark.parametrize("step_db", [-12, 12])
def test_a_gain_step_is_taken_out(step_db):
    frames = still(16)
    samples = edge.with_gain_steps(frames, frames.at(25), step_db)
    assert frames.loss(samples) <= 0.04
    assert frames.loss(np.array([samples[0], frames.at(25)[1]])) <= 0.04
    reception = link.receive(samples)
    assert median_of(reception, "doppler_carriers") < 2e-4
    assert median_of(reception, "gain_change_db") == pytest.approx(12, abs=0.3)


@pytest.mark.parametrize("change_db", [-30, 30])
def test_a_gain_ramp_is_taken_out_and_measured(change_db):
    frames = edge.Frames("fgd_rate2", 16, 50)
    reception = link.receive(edge.with_gain_ramps(frames, frames.at(30), change_db))
    assert reception.stats.packets >= 48
    # The preamble has no pilots, and is 4% of the frame.
    assert median_of(reception, "gain_change_db") == pytest.approx(28.5, abs=0.5)


def test_packets_arrive_behind_a_stock_agc():
    frames = edge.Frames("fgd_rate2", 16, 50)
    sparse = edge.with_gaps(frames, 30, 20_000)
    for attack in (1e-3, 1e-2):
        assert frames.loss(edge.behind_agc(sparse, (attack, attack / 10))) <= 0.04
    assert still(16).loss(edge.behind_agc(still(16).at(25))) <= 0.04


# Outside the band, between carriers, on a pilot, on a preamble's tone, and beside DC.
@pytest.mark.parametrize("carriers", [30, -8.5, 7, 20, 0.3])
def test_packets_arrive_beside_a_tone_which_is_named(carriers):
    reception = link.receive(edge.with_tone(still(4).at(25), 6, carriers / 64))
    assert reception.stats.packets >= 47
    offset = median_of(reception, "interference_offset") / link.CARRIER
    assert offset == pytest.approx(carriers, abs=1)
    if carriers != 0.3:
        assert median_of(reception, "interference_db") == pytest.approx(6, abs=1.5)


@pytest.mark.parametrize("frequency", [0, 0.1, -0.3])
def test_packets_arrive_beside_narrow_band_noise(frequency):
    assert still(4).loss(edge.with_band_noise(still(4).at(25), 0, frequency)) <= 0.06


def test_a_second_antenna_nulls_a_jammer():
    assert still(16).loss(edge.with_jammer(still(16).at(25), -3)) <= 0.04


def test_interference_that_spares_the_trainings_is_found_in_the_payload():
    frames = edge.Frames("fgd_rate2", 4, 50, packet_bytes=500)
    in_payload = np.arange(frames.clean.shape[1]) % frames.burst >= 720
    tones = sum(edge.with_tone(0 * frames.clean, -3, k / 64) for k in (3, -12, 15))
    assert frames.loss(frames.at(10) + tones * in_payload) <= 0.1


@pytest.mark.parametrize("carriers", [-5.5, 5.5, 7.4])
def test_a_wide_carrier_offset_is_found(carriers):
    reception = link.receive(edge.turned(still(4).at(25), carriers / 64))
    assert reception.stats.packets == 50
    assert median_of(reception, "carrier_offset") == pytest.approx(carriers, abs=0.01)


def test_echoes_beyond_the_prefix_are_measured():
    paths = {"path_delays": [0, 2.6e-6], "path_powers_db": [0, -10]}
    reception = link.receive(edge.Frames("fgd_rate1", 4, 50, paths).at(25))
    assert -15 < median_of(reception, "echo_db") < -9  # weak echoes hide in the noise


def test_the_survey_tells_why_no_frame_is_found():
    samples = still(4).at(25)[:, : 5 * still(4).burst]
    assert survey_of(edge.turned(samples, 17 / 64)).stray_preambles == 5
    assert survey_of(samples, frames=5).stray_preambles == 0
    assert 90 < survey_of(edge.wifi_like(100)).stray_preambles <= 100
    survey = survey_of(edge.with_tone(link.noise((2, 20000), 0), 10, -0.2))
    assert survey.stray_preambles == 0
    assert survey.interference_db == pytest.approx(10, abs=1)
    assert survey.interference_offset == pytest.approx(-2e6, abs=2e4)


def test_the_port_frames_tells_what_became_of_each():
    weights = stbc.code("fgd_rate1").weights()
    good, unknown, liar = (
        frame_model.frame(bytes(200), weights, lies=lies)
        for lies in ({}, {"code_id": 1}, {"sequence": 9})
    )
    headless = np.where(abs(np.arange(good.shape[1]) - 600) < 120, 0, good)
    sent = [good, unknown, liar, headless, good.conj(), good[:, :1500]]
    reception = link.receive(3 * link.still_channel(np.concatenate(sent, 1), snr_db=20))

    metas = [frame.meta for frame in reception.frames]
    assert [meta["outcome"] for meta in metas] == (
        "delivered unsupported crc_failure header_failure unsupported cut".split()
    )
    assert len(metas) == reception.stats.frames_seen
    assert "not built in" in metas[1]["reason"] and metas[4]["iq_swapped"]
    for n, meta in enumerate(metas):
        assert meta["sample_offset"] == pytest.approx(n * good.shape[1], abs=40)
        assert n == 4 or meta["snr_db"] == pytest.approx(20, abs=1)
    response = reception.frames[0].data.reshape(52, 4, 2)
    np.testing.assert_allclose(abs(response), 3, rtol=0.1)
    assert len(reception.frames[1].data) == 0
