# SPDX-License-Identifier: GPL-3.0-or-later
"""ofdm_tx to ofdm_rx: what arrives, and what is measured on the way."""

import link_runs as link
import link_trials as trials
import numpy as np
import pmt
import pytest
from gnuradio import gr, stbc


@pytest.mark.parametrize("code, qam_order", trials.HARD_MODES)
def test_packets_arrive_under_every_impairment(code, qam_order):
    assert trials.delivered_on_hard_channel(code, qam_order, 10, 10) >= 99


@pytest.mark.parametrize("fault", trials.FAULTS)
def test_packets_arrive_despite_a_fault(fault):
    count = trials.delivered_on_hard_channel("fgd_rate1", 4, 5, 6, **trials.FAULTS[fault])
    assert count == 30


@pytest.mark.parametrize("code, start_db", [("fgd_rate1", 1), ("fgd_rate2", 6)])
def test_the_receiver_is_close_to_one_given_the_truth(code, start_db):
    ours, informed = trials.snr_beside_informed(code, 200, start_db)
    assert 0 < ours - informed < 0.7  # what docs/link.md claims


def test_the_informed_receiver_has_the_true_channel():
    frames = trials.FadedFrames("fgd_rate1", 10)
    informed = trials.InformedReceiver(frames)
    detector = stbc.detector(frames.code, stbc.qam(4), 2)
    sent = frames.code.encode(
        stbc.qam_points(4)[detector.decode(informed.clean, informed.gains)]
    )
    assert np.mean(abs(sent @ informed.gains - informed.clean) ** 2) < 1e-3


@pytest.mark.parametrize("name", stbc.code_names())
def test_every_built_in_code_works(name):
    code = stbc.code(name)
    packets = link.random_packets([1, 1000])
    reception = link.send_over(packets, code, 16, max(2, code.min_rx()), snr_db=35)
    assert link.data_of(reception) == packets
    assert reception.packets[0].meta["code"] == name


@pytest.mark.parametrize("num_tx, num_rx", [(3, 1), (5, 3), (8, 8), (16, 2)])
def test_other_numbers_of_antennas_work(num_tx, num_rx):
    packets = link.random_packets([10, 1500])
    code = stbc.code("fgd_rate1", num_tx=num_tx)
    reception = link.send_over(packets, code, 4, num_rx, snr_db=20, profile="epa")
    assert link.data_of(reception) == packets
    assert len(reception.packets[0].meta["channel_power"]) == num_tx * num_rx


@pytest.mark.parametrize(
    "profile, fft_len, cp_len",
    [("eva", 128, 32), ("etu", 256, 64), ("etu", 1024, 64), ("epa", 512, 8)],
)
def test_longer_symbols_stand_longer_echoes(profile, fft_len, cp_len):
    packets = link.random_packets([700] * 12)
    reception = link.send_over(
        packets,
        "fgd_rate1",
        64,
        snr_db=30,
        profile=profile,
        doppler=20,
        freq_offset=-3.3 * link.SAMP_RATE / fft_len,
        clock_offset_ppm=-30,
        fft_len=fft_len,
        cp_len=cp_len,
    )
    assert link.data_of(reception) == packets


def test_a_strong_echo_at_the_end_of_the_prefix_is_kept_inside_it():
    packets = link.random_packets([500] * 10)
    reception = link.send_over(
        packets, "fgd_rate1", 256, snr_db=38, path_delays=[0, 1.4e-6]
    )
    assert link.data_of(reception) == packets


@pytest.mark.parametrize("ppm", [-80, 80])
def test_the_longest_packets_stand_drift_doppler_and_phase_noise(ppm):
    packets = link.random_packets([8000] * 2)
    reception = link.send_over(
        packets,
        "fgd_rate1",
        snr_db=20,
        profile="epa",
        doppler=100,
        phase_noise=100,
        clock_offset_ppm=ppm,
    )
    assert link.data_of(reception) == packets


@pytest.mark.parametrize("fec", stbc.link_limits.fec_names)
def test_packets_of_any_length_pass_with_any_gap(fec):
    packets = link.random_packets([*range(1, 50), 499, 7999, 8000])
    tx = stbc.ofdm_tx(stbc.code("fgd_rate1"), 16, fec)
    ends = np.cumsum([tx.burst_length(len(packet)) for packet in packets])
    frames = np.split(link.transmit(packets, "fgd_rate1", 16, fec), ends[:-1], axis=1)
    gaps = [0, 0, *range(1, 18), *np.random.default_rng(1).integers(0, 3000, 33)]
    spaced = [np.pad(frame, [(0, 0), (gap, 0)]) for frame, gap in zip(frames, gaps)]

    reception = link.receive(link.still_channel(np.concatenate(spaced, 1)))
    assert link.data_of(reception) == packets
    starts = np.cumsum(gaps) + [0, *ends[:-1]]
    assert [p.meta["sample_offset"] for p in reception.packets] == starts.tolist()


def test_a_noiseless_wire_works():
    packets = link.random_packets([100, 1, 3000])
    sent = link.transmit(packets, "siso", 256, "none", padding=500)
    assert link.data_of(link.receive(sent)) == packets


@pytest.mark.parametrize("kind", ["noise", "tone", "tone in noise"])
def test_no_frame_is_seen_where_there_is_none(kind):
    assert trials.stats_without_signal(kind, 1_000_000).frames_seen == 0


def test_one_receiver_follows_changes_of_mode():
    modes = [("fgd_rate2", 4, "3/4"), ("siso", 64, "none"), ("alamouti", 16, "1/2")] * 2
    graph = gr.top_block()
    tx, rx = stbc.ofdm_tx(stbc.code("siso"), num_tx=4, padding=30), stbc.ofdm_rx(2)
    channel = stbc.mimo_channel(4, 2, 35)
    link.connect_all(graph, 4, tx, channel)
    link.connect_all(graph, 2, channel, rx)
    store = link.store_pdus(graph, rx)
    graph.start()
    for count, (code, qam_order, fec) in enumerate(modes, 1):
        tx.set_code(stbc.code(code))
        tx.set_qam_order(qam_order)
        tx.set_fec(fec)
        link.post(tx, link.pdu(code.encode()))
        link.wait_until(lambda: store.num_messages() == count)
    graph.stop()
    graph.wait()
    assert [
        (p.data.decode(), p.meta["qam_order"], p.meta["fec"])
        for p in link.stored_packets(store)
    ] == modes


def test_a_users_code_works_only_where_it_is_known():
    rng = np.random.default_rng(2)
    weights = rng.standard_normal((4, 3, 3)) + 1j * rng.standard_normal((4, 3, 3))
    code = stbc.code_from_weights(weights, "mine")
    packets = link.random_packets([2000, 5])
    samples = link.still_channel(link.transmit(packets, code))

    reception = link.receive(samples, codes=[code])
    assert link.data_of(reception) == packets
    assert reception.packets[0].meta["code"] == "mine"
    assert link.counts(link.receive(samples).stats) == {"unsupported": 2}


def test_the_metadata_tell_the_truth():
    amplitudes = np.array([[1, 0.5], [0, 2], [1.5, 1], [0.3, 0.3]])
    sent = link.transmit(link.random_packets([3000]), padding=100)
    clean = np.pad((amplitudes * link.gains(4)).T @ sent, [(0, 0), (777, 0)])
    clean *= np.exp(-2j * np.pi * 3.1 / 64 * np.arange(clean.shape[1]))
    samples = 1e-3 * (clean + link.noise(clean.shape, 18))
    tags = [link.rx_time(100, 5.99999), link.tag(100, "rx_rate", 2e6)]

    meta = link.receive(samples, tags).packets[0].meta
    assert meta["sample_offset"] == 777
    assert meta["rx_time"] == (6, pytest.approx(677 / 2e6 - 1e-5, abs=1e-12))
    assert meta["carrier_offset"] == pytest.approx(-3.1, abs=2e-3)
    assert meta["freq_offset"] == pytest.approx(-3.1 * 2e6 / 64, abs=60)
    assert meta["snr_db"] == pytest.approx(
        18 + 10 * np.log10(np.mean(amplitudes**2)), abs=0.4
    )
    np.testing.assert_allclose(
        1e6 * meta["channel_power"], amplitudes.ravel() ** 2, rtol=0.03, atol=0.005
    )


@pytest.mark.parametrize("ppm", [-40, 25])
def test_the_clock_offset_is_measured(ppm):
    packets = link.random_packets([3000])
    reception = link.send_over(packets, "fgd_rate1", snr_db=25, clock_offset_ppm=ppm)
    assert reception.packets[0].meta["clock_offset_ppm"] == pytest.approx(ppm, abs=2)
    assert "rx_time" not in reception.packets[0].meta


def test_antennas_with_unequal_noise_are_weighted():
    packets = link.random_packets([500] * 5)
    samples = link.still_channel(link.transmit(packets, qam_order=16), snr_db=20)
    samples[1] += link.noise(samples[1].shape, 0, seed=1)
    assert link.data_of(link.receive(samples)) == packets


def test_equalised_symbols_lie_on_the_constellation():
    sent = link.transmit(link.random_packets([1, 2000]), "fgd_rate3_2", 16)
    graph = gr.top_block()
    rx = stbc.ofdm_rx(2)
    link.play(graph, link.still_channel(sent, snr_db=35), rx)
    store = link.store_pdus(graph, rx, "symbols")
    link.run(graph)
    for index, count in enumerate([48 * 6, 1024]):
        symbols = pmt.to_python(pmt.cdr(store.get_message(index)))
        assert len(symbols) == count
        assert abs(symbols[:, None] - stbc.qam_points(16)).min(1).max() < 0.12


def test_the_node_budget_is_kept_and_counted():
    sent = link.transmit(link.random_packets([300]), "fgd_rate2", 16)
    samples = link.still_channel(sent, snr_db=12)
    assert link.receive(samples, max_nodes=20, iterations=1).stats.budget_hits > 0
    unbounded = link.receive(samples, max_nodes=0, threads=2, iterations=1)
    assert unbounded.stats.budget_hits == 0
