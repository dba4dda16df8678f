# SPDX-License-Identifier: GPL-3.0-or-later
"""The synchroniser of the single-carrier chain, against the truth of a NumPy model."""

import numpy as np
import pytest
from block_runs import gaussian
from flowgraphs import connect_all, run
from gnuradio import blocks, filter, gr, stbc
from single_carrier import (DATA, FRAME, PILOTS, decide, frames, jakes, noise, received,
                            synchronise, waveform)


def heard(rng, count, code="fgd_rate1", num_rx=2, **sizes):
    """Frames behind a still channel whose mean gain is exactly 1."""
    sent = frames(rng, count, code, **sizes)[1]
    channel = gaussian(rng, sent.shape[1], num_rx)
    return sent @ channel / np.sqrt(np.mean(abs(channel) ** 2))


def errors_db(output, truth, frame=FRAME):
    """Each frame's error power, once its one free phase is taken out."""
    size = frame * truth.shape[1]
    output, truth = output.T.reshape(-1, size), truth.reshape(-1, size)
    phase = np.angle(np.sum(output * truth.conj(), axis=1, keepdims=True))
    return 10 * np.log10(np.mean(abs(output - np.exp(1j * phase) * truth) ** 2, axis=1))


def values(stream, key):
    return np.array([value for _, value in stream.tagged(key)])


@pytest.mark.parametrize("freq, ppm", [(0.008, 30), (-0.008, -30), (0.0018, 30)])
@pytest.mark.parametrize("code, order, snr_db", [
    ("fgd_rate1", 16, 13), ("fgd_rate3_2", 4, 9), ("fgd_rate2", 4, 11)])
def test_it_locks_soon_and_costs_under_half_a_decibel(code, order, snr_db, freq, ppm):
    rng = np.random.default_rng(1)
    indices, sent = frames(rng, 220, code, order)
    clean = np.einsum("nt,ntr->nr", sent, jakes(rng, len(sent), 2e-5))
    samples = received(rng, clean, snr_db, delay=100.37, freq=freq, ppm=ppm)
    output, port = synchronise(samples[:, 555:])  # which begins in the first frame
    assert len(port.tagged("stbc_lock")) == 1 and output.shape[1] >= 200 * FRAME

    def errors(symbols):
        decided = decide(symbols[:, -200 * FRAME:], code, order)
        return np.count_nonzero(decided != indices[-len(decided):])

    perfect = errors(clean.T + noise(rng, clean.T.shape, snr_db - 0.5, sps=1))
    # Half a decibel is a quarter more errors, and so over 3 deviations of these counts.
    assert 500 < errors(output) < perfect


@pytest.mark.parametrize("code, num_rx, sps, data_len, pilot_len, freq, ppm", [
    ("fgd_rate1", 2, 4, 240, 32, 0.0125, -300),
    ("fgd_rate1", 2, 4, 240, 16, -0.025, 300),
    ("fgd_rate1", 1, 2, 2000, 35, 0.003, 30),
    ("fgd_rate1", 8, 1, 240, 16, 0.01, 0),
    ("alamouti", 1, 3, 60, 17, -0.01, 100),
    ("siso", 1, 8, 100, 16, 0.02, -50),
])
def test_every_frame_is_the_truth_and_tags_its_offsets(
        code, num_rx, sps, data_len, pilot_len, freq, ppm):
    rng, frame = np.random.default_rng(2), data_len + pilot_len
    sizes = dict(data_len=data_len, pilot_len=pilot_len)
    truth, delay = heard(rng, 40, code, num_rx, **sizes), 70 + 0.6 * (sps > 1)
    samples = received(rng, truth, 25, sps, delay=delay, freq=freq, ppm=ppm)
    output, port = synchronise(samples, sps, stbc.code(code).num_tx(), **sizes)
    assert errors_db(output, truth, frame).max() < -23
    assert port.tagged("stbc_lock") == [(0, pytest.approx(delay * sps, abs=0.05 * sps))]
    tagged = [at for at, _ in port.tagged("stbc_freq_offset")]
    assert tagged == list(range(0, 40 * frame, frame))
    assert values(port, "stbc_freq_offset") == pytest.approx(freq, abs=0.01 / frame)
    assert values(port, "stbc_clock_offset_ppm")[-1] == pytest.approx(ppm, abs=5)


def test_it_holds_lock_through_a_million_symbols_of_fading():
    code, qam, top = stbc.code("fgd_rate1"), stbc.qam(16), gr.top_block()
    indices = np.random.default_rng(3).integers(16, size=4200 * DATA)
    taps = filter.firdes.root_raised_cosine(2, 4, 1, 0.35, 49)
    pilots = stbc.pilot_inserter_cc(4, DATA, PILOTS)
    channel = stbc.mimo_channel(
        4, 2, 20, samp_rate=4e6, doppler=20, freq_offset=8e3, clock_offset_ppm=30)
    sync = stbc.pilot_sync_cc(4, 2, DATA, PILOTS, 4)
    encoder, decoder = stbc.encoder_cc(code), stbc.decoder_cb(code, qam, 2)
    decided = blocks.vector_sink_b()
    top.connect(blocks.vector_source_c(np.array(qam.points())[indices]), encoder)
    connect_all(top, 4, encoder, pilots)
    for tx in range(4):
        top.connect((pilots, tx), filter.interp_fir_filter_ccf(4, taps), (channel, tx))
    for rx in range(2):
        top.connect((channel, rx), filter.fir_filter_ccf(1, taps), (sync, rx))
    connect_all(top, 2, sync, stbc.channel_estimator_cc(4, 2, DATA, PILOTS), decoder)
    top.connect(decoder, decided)
    run(top)
    wrong = (np.array(decided.data()) != indices).reshape(-1, DATA)
    assert sync.locks() == 1 and wrong.mean() < 1e-3
    assert wrong.mean(axis=1).max() < 0.2  # a frame with a slip would have 0.9
    assert sync.freq_offset() == pytest.approx(0.008, abs=1e-4)
    assert sync.clock_offset_ppm() == pytest.approx(30, abs=2)


def test_it_holds_lock_through_a_fade_into_the_noise():
    rng = np.random.default_rng(4)
    truth = heard(rng, 300)
    truth *= 10 ** (-np.hanning(len(truth))[:, None] * 25 / 20)
    output, port = synchronise(received(rng, truth, 20, freq=0.005, ppm=30))
    assert len(port.tagged("stbc_lock")) == 1
    assert errors_db(output, truth).max() < -19


def bursts(rng, lengths, snr_db):
    """Each burst has its own channel, timing and carrier offset."""
    truths = [heard(rng, length) for length in lengths]
    clean = np.hstack([
        waveform(truth, delay=rng.uniform(0, 600), freq=rng.uniform(-0.008, 0.008))
        for truth in truths])
    return np.vstack(truths), clean + noise(rng, clean.shape, snr_db)


@pytest.mark.parametrize("snr_db, lengths", [(30, [1, 2, 7, 1, 30, 1]), (10, [3, 30, 5])])
def test_bursts_come_out_whole_and_nothing_between_them(snr_db, lengths):
    truth, samples = bursts(np.random.default_rng(5), lengths, snr_db)
    output, port = synchronise(samples)
    firsts = FRAME * np.cumsum([0, *lengths[:-1]])
    assert [at for at, _ in port.tagged("stbc_lock")] == firsts.tolist()
    assert errors_db(output, truth).max() < max(1 - snr_db, -20)


# 4 and 32 samples are one symbol and the shift between two antennas' pilots.
@pytest.mark.parametrize("snr_db", [8, 30])
@pytest.mark.parametrize("lost", [2, 4, 32, 64, 501, 4 * FRAME - 32])
def test_it_finds_the_frames_again_after_a_gap(lost, snr_db):
    rng = np.random.default_rng(6)
    truth = heard(rng, 40)
    samples = received(rng, truth, snr_db, freq=0.004)
    gap = 20 * 4 * FRAME + 200
    output, _ = synchronise(np.delete(samples, range(gap, gap + lost), axis=1))
    tail = 15 * FRAME
    assert output.shape[1] % FRAME == 0
    assert errors_db(output[:, -tail:], truth[-tail:]).max() < 1.5 - snr_db


def test_it_follows_a_step_of_the_carrier():
    rng = np.random.default_rng(7)
    truth = heard(rng, 120)
    samples = received(rng, truth, 12)
    after = np.maximum(np.arange(samples.shape[1]) / 4 - 100 * FRAME, 0)
    output, _ = synchronise(samples * np.exp(2j * np.pi * after / FRAME))
    assert errors_db(output[:, -15 * FRAME:], truth[-15 * FRAME:]).max() < -11


def test_a_channel_that_is_drawn_anew_is_not_taken_for_a_turn_of_the_carrier():
    rng = np.random.default_rng(8)
    truth = np.vstack([heard(rng, 1) for _ in range(30)])
    output, _ = synchronise(received(rng, truth, 25, freq=0.004))
    assert np.median(errors_db(output, truth)) < -23


def test_a_dead_antenna_and_samples_that_are_not_finite_do_no_harm():
    rng = np.random.default_rng(9)
    truth = heard(rng, 20) * [0, 1]
    samples = received(rng, truth, 25, freq=0.004)
    samples[0] = np.resize([np.nan, np.inf, 1e30, 0], samples.shape[1])
    assert errors_db(synchronise(samples)[0], truth).max() < -26


@pytest.mark.parametrize("how", [
    dict(cuts=[1, 7, 1000, 64, 4097]), dict(max_output=7),
    dict(cuts=[333], max_output=271)])
def test_the_output_does_not_depend_on_how_the_input_is_cut(how):
    _, samples = bursts(np.random.default_rng(10), [4, 20, 1, 6], 6)
    (whole, port), (cut, cut_port) = synchronise(samples), synchronise(samples, **how)
    assert whole.shape[1] >= 30 * FRAME and port.tags == cut_port.tags
    np.testing.assert_array_equal(whole, cut)


@pytest.mark.parametrize("pilot_len", [16, 32])
def test_nothing_but_pilots_gives_a_lock(pilot_len):
    rng, count = np.random.default_rng(11), 1 << 17
    data = frames(rng, 40)[1].reshape(40, FRAME, 4)[:, PILOTS:] @ gaussian(rng, 4, 2)
    samples = np.hstack([
        noise(rng, (2, count), 0),
        noise(rng, (2, count), 0) * [[1], [0]],
        np.zeros((2, 5000)),
        np.exp(0.1j * np.arange(10_000)).reshape(2, -1),
        gaussian(rng, 2, 50_000) * (rng.random(50_000) < 0.02),
        waveform(np.vstack(data))])
    assert synchronise(samples, pilot_len=pilot_len)[0].size == 0


def test_data_that_repeats_in_every_frame_does_not_take_the_lock():
    rng = np.random.default_rng(12)
    for _ in range(10):
        truth = np.tile(heard(rng, 1, num_rx=1), (12, 1))
        output, _ = synchronise(received(rng, truth, 20, freq=0.008)[:, 4 * PILOTS:])
        assert errors_db(output, truth[FRAME:]).max() < -18


@pytest.mark.parametrize("sizes, name", [
    ((4, 2, 240, 15), "at least 16"), ((8, 2, 240, 16), "at least 32"),
    ((4, 0, 240, 16), "num_rx"), ((0, 2, 240, 16), "num_tx"), ((4, 2, 0, 16), "data_len"),
    ((4, 2, 240, 16, 0), "sps")])
def test_a_bad_size_is_named(sizes, name):
    with pytest.raises(ValueError, match=name):
        stbc.pilot_sync_cc(*sizes)
