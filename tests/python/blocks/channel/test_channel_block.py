# SPDX-License-Identifier: GPL-3.0-or-later
"""What mimo_channel does to given samples and tags."""

import numpy as np
import pytest
from block_runs import complex_outputs, gaussian, run
from gnuradio import stbc

RATE = 10e6
WIRE = {"snr_db": np.inf, "k_factor": np.inf, "line_of_sight": [1]}


def through(channel, streams, tags=()):
    outputs = run(channel, streams, complex_outputs(channel.num_rx()), tags)
    return np.array([output.data for output in outputs]), outputs


def tone(hertz, times):
    return np.exp(2j * np.pi * hertz / RATE * times)


def error_db(actual, expected):
    return 20 * np.log10(np.linalg.norm(actual - expected) / np.linalg.norm(expected))


def test_block_fading_is_tagged_with_the_channel_that_it_applies():
    sent = gaussian(np.random.default_rng(1), 4, 12000)
    channel = stbc.mimo_channel(4, 2, np.inf, block_len=12, tag_csi=True)
    received, outputs = through(channel, sent, [(5, "mine", 1), (7, "stbc_csi", 0)])

    offsets, matrices = zip(*outputs[0].tagged("stbc_csi"))
    assert offsets == tuple(range(0, 12000, 12))
    expected = np.einsum("abt,bar->rbt", sent.reshape(4, -1, 12),
                         np.reshape(matrices, (-1, 4, 2)))
    np.testing.assert_allclose(received, expected.reshape(2, -1), atol=1e-5)
    assert outputs[0].tagged("mine") == [(5, 1)]
    assert outputs[1].tags == [(5, "mine", 1)]


def test_a_moving_channel_is_tagged_at_every_interval():
    channel = stbc.mimo_channel(1, 2, 200, doppler=300, freq_offset=1e4, tag_csi=True,
                                csi_interval=40)
    received, outputs = through(channel, np.ones(10000))
    offsets, matrices = zip(*outputs[0].tagged("stbc_csi"))
    assert offsets == tuple(range(0, 10000, 40))
    np.testing.assert_allclose(matrices, received[:, ::40].T, atol=1e-5)
    assert outputs[0].tagged("stbc_noise_var")[3] == (120, pytest.approx(1e-20, abs=0))


def test_line_of_sight_delays_and_gains_are_those_given():
    rng = np.random.default_rng(2)
    sent, matrix = gaussian(rng, 2, 9000), gaussian(rng, 2, 3)
    channel = stbc.mimo_channel(
        2, 3, np.inf, k_factor=np.inf, line_of_sight=matrix, tx_gains=[2, 1j],
        rx_gains=[1, 0, 0.5], tx_delays=[0, 3e-7], rx_delays=[0, 0, 5e-4])
    expected = np.zeros((3, 9000 + 5003), complex)
    for tx, (tx_gain, tx_delay) in enumerate([(2, 0), (1j, 3)]):
        for rx, (rx_gain, rx_delay) in enumerate([(1, 0), (0, 0), (0.5, 5000)]):
            path = tx_gain * rx_gain * matrix[tx, rx] * sent[tx]
            expected[rx, tx_delay + rx_delay:][:9000] += path
    np.testing.assert_allclose(through(channel, sent)[0], expected, atol=1e-5)


def test_given_impulse_responses_are_convolved_in_turn():
    rng = np.random.default_rng(4)
    sent, responses = gaussian(rng, 2, 700), gaussian(rng, 3, 40, 2, 3)
    channel = stbc.mimo_channel(2, 3, np.inf, impulse_responses=responses, block_len=100,
                                rx_gains=[1, 2, 1])
    expected = np.zeros((3, 739), complex)
    for turn, tx, rx in np.ndindex(3, 2, 3):
        is_its_turn = np.arange(739) // 100 % 3 == turn
        expected[rx] += is_its_turn * np.convolve(sent[tx], responses[turn, :, tx, rx])
    expected[1] *= 2
    np.testing.assert_allclose(through(channel, sent)[0], expected, atol=1e-4)


def test_given_taps_can_lie_at_any_delays():
    taps, delays, times = np.array([2, -1j]), np.array([3e-8, 1.27e-6]), np.arange(500)
    channel = stbc.mimo_channel(1, 1, np.inf, impulse_responses=taps[:, None, None],
                                path_delays=delays)
    gain = taps @ np.exp(-2j * np.pi * 1e6 * delays)
    received, _ = through(channel, tone(1e6, times))
    assert error_db(received[0, 30:470], gain * tone(1e6, times)[30:470]) < -55
    assert channel.frequency_response(0, [1e6]) == pytest.approx(gain, abs=1e-5)


@pytest.mark.parametrize("hertz", [-4.1e6, 0.3e6, 4.1e6])
def test_a_delay_between_samples_turns_a_tone(hertz):
    times = np.arange(1000)
    received, _ = through(stbc.mimo_channel(1, 1, tx_delays=[1.5e-7], **WIRE),
                          tone(hertz, times))
    assert received.shape == (1, 1002)
    assert error_db(received[0, 20:980], tone(hertz, times - 1.5)[20:980]) < -60


@pytest.mark.parametrize("ppm", [-1000, -40, 40, 1000])
def test_offsets_of_clock_and_carrier_move_a_tone_and_its_tags(ppm):
    ratio = 1 + ppm * 1e-6
    channel = stbc.mimo_channel(1, 1, clock_offset_ppm=ppm, freq_offset=-375e3, **WIRE)
    tags = [(0, "packet_len", 75000), (75000, "packet_len", 25000), (50000, "mine", 0)]
    received, outputs = through(channel, tone(4e6, np.arange(100000)), tags)

    times = np.arange(round(100000 * ratio))
    expected = tone(4e6, times / ratio) * tone(-375e3, times)
    assert received.shape == (1, len(times))
    assert error_db(received[0, 20:-20], expected[20:-20]) < -58
    first = round(75000 * ratio)
    assert outputs[0].tags == [(0, "packet_len", first),
                               (0, "rx_rate", 10e6),
                               (round(50000 * ratio), "mine", 0),
                               (first, "packet_len", len(times) - first)]


@pytest.mark.parametrize("options", [
    {"profile": "epa", "doppler": 50, "freq_offset": 1e5},
    {"profile": "etu", "doppler": 3000, "k_factor": 2, "rx_correlation": 0.5},
    {"path_delays": [0, 1.23e-6], "path_powers_db": [0, -3], "block_len": 1000},
    {"doppler": 1e6, "block_len": 777},
])
def test_frequency_response_is_what_tones_meet(options):
    hertz = [-3e6, 1e6]
    times = np.arange(30000)
    sent = np.array([tone(each, times) for each in hertz])
    channel = stbc.mimo_channel(2, 2, np.inf, tx_delays=[0, 2e-7 / 3], **options)
    received, _ = through(channel, sent)

    probes = times[100:-100:97]
    expected = [sum(channel.frequency_response(n, hertz)[tx, tx] * sent[tx, n]
                    for tx in range(2)) for n in probes]
    assert error_db(received[:, probes].T, np.array(expected)) < -55


def test_a_sample_that_is_not_finite_harms_only_its_neighbours():
    def received(sample):
        sent = np.ones(1000, np.complex64)
        sent[500] = sample
        channel = stbc.mimo_channel(1, 1, profile="epa", doppler=10, clock_offset_ppm=9)
        return np.delete(through(channel, sent)[0][0], range(470, 530))

    np.testing.assert_array_equal(received(np.nan), received(1))
    np.testing.assert_array_equal(received(np.inf), received(1))


def test_no_input_gives_no_output():
    assert through(stbc.mimo_channel(1, 1, profile="etu"), [])[0].size == 0


@pytest.mark.parametrize("options, words", [
    ({"num_tx": 0}, "num_tx is 0; it must be from 1 to 64"),
    ({"num_rx": 17}, "num_rx is 17"),
    ({"snr_db": np.nan}, "snr_db is nan"),
    ({"samp_rate": 0}, "samp_rate is 0"),
    ({"doppler": 2e6}, "doppler .* from 0 to 1e"),
    ({"k_factor": -3}, "k_factor is -3"),
    ({"tx_correlation": 1.1}, "tx_correlation is 1.1"),
    ({"profile": "urban"}, "'urban'; it must be flat, epa, eva or etu"),
    ({"profile": "epa", "path_delays": [0]}, "choose one"),
    ({"path_delays": [0, 30]}, r"path_delays \(seconds\) is 30"),
    ({"path_delays": [0, 1e-7], "path_powers_db": [0]}, "path_powers_db has 1 values"),
    ({"tx_delays": [0, 0, 0, -1e-9]}, "tx_delays .* is -1e-09"),
    ({"rx_gains": [1, 1, 1]}, "rx_gains has 3 values.* 2"),
    ({"tx_gains": [1, 1, 1, np.inf]}, "tx_gains is not finite"),
    ({"line_of_sight": np.ones((2, 4))}, r"\(2, 4\).*\(4, 2\)"),
    ({"clock_offset_ppm": 1001}, "clock_offset_ppm is 1001"),
    ({"impulse_responses": np.ones((3, 2, 4))}, r"\(3, 2, 4\).*\(taps, 4, 2\)"),
    ({"impulse_responses": np.ones((0, 4, 2))}, "at least one tap"),
    ({"impulse_responses": np.ones((1025, 4, 2))}, "taps in a response is 1025"),
    ({"impulse_responses": np.full((1, 4, 2), np.nan)}, "responses is not finite"),
    ({"impulse_responses": np.ones((2, 1, 4, 2))}, "need a block_len"),
    ({"impulse_responses": np.ones((1, 4, 2)), "doppler": 1}, "take no doppler"),
    ({"impulse_responses": np.ones((1, 4, 2)), "profile": "eva"}, "choose one"),
    ({"impulse_responses": np.ones((2, 4, 2)), "path_delays": [0]}, "for each tap: 2"),
    ({"csi_interval": 0}, "csi_interval is 0"),
])
def test_a_bad_option_is_named(options, words):
    with pytest.raises(ValueError, match=words):
        stbc.mimo_channel(**options)


@pytest.mark.parametrize("name, good, bad", [
    ("snr_db", 3, np.nan), ("doppler", 1e4, -1), ("k_factor", 4, -1),
    ("tx_correlation", 0.5, 2), ("rx_correlation", 0.25, 2), ("freq_offset", 1e3, 1e9),
    ("clock_offset_ppm", 100, 1e4), ("phase_noise", 50, -1),
    ("tx_gains", [0, 2j], [1]), ("rx_gains", [3, 1], [1, np.nan]),
])
def test_a_setter_acts_like_the_argument_and_refuses_what_it_would(name, good, bad):
    sent = gaussian(np.random.default_rng(3), 2, 500)
    channel = stbc.mimo_channel(2, 2)
    getattr(channel, "set_" + name)(good)
    with pytest.raises(ValueError, match=name):
        getattr(channel, "set_" + name)(bad)
    assert getattr(channel, name)() == good

    received = through(channel, sent)[0]
    np.testing.assert_array_equal(
        received, through(stbc.mimo_channel(2, 2, **{name: good}), sent)[0])
    assert not np.array_equal(received, through(stbc.mimo_channel(2, 2), sent)[0])
