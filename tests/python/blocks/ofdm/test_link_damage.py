# SPDX-License-Identifier: GPL-3.0-or-later
"""ofdm_rx on damaged input: nothing wrong comes out, and the next frame does."""

import frame_model
import link_runs as link
import numpy as np
import pmt
import pytest
from gnuradio import stbc

PACKETS = link.random_packets([200, 200, 200])
WEIGHTS = stbc.code("fgd_rate1").weights()
FRAMES = [frame_model.frame(p, WEIGHTS, sequence=n) for n, p in enumerate(PACKETS)]
LENGTH = FRAMES[0].shape[1]
LAYOUT = frame_model.Layout()


def heard(*frames, **options):
    return link.still_channel(np.concatenate(frames, 1), **options)


def check_only_middle_is_lost(reception, **counters):
    assert link.data_of(reception) == PACKETS[::2]
    assert link.counts(reception.stats) == {"packets": 2, **counters}


@pytest.mark.parametrize("level", [1e-15, 1e-8, 1e8, 1e15])
def test_any_level_works(level):
    reception = link.receive(heard(*FRAMES) * np.float32(level))
    assert link.data_of(reception) == PACKETS
    np.testing.assert_allclose(
        reception.packets[0].meta["channel_power"], level**2, 0.05
    )


def test_the_level_may_jump_between_frames():
    levels = np.repeat([1e-12, 1e12, 1e-12], LENGTH + 100)
    spaced = heard(*[np.pad(frame, [(0, 0), (50, 50)]) for frame in FRAMES])
    assert link.data_of(link.receive(spaced * levels)) == PACKETS


def test_a_dc_offset_far_above_the_signal_is_removed():
    turning = heard(*FRAMES) * np.exp(2j * np.pi * 2.4 / 64 * np.arange(3 * LENGTH))
    assert link.data_of(link.receive(turning + [[10], [3j]])) == PACKETS


@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf, 3e38, 1e15, 1e-42, 0])
@pytest.mark.parametrize(
    "first, last, counter",
    [(4, 7, "header_failures"), (10, 35, "crc_failures")],
)
def test_bad_samples_cost_only_their_frame(value, first, last, counter):
    samples = heard(*FRAMES)
    start, end = (LENGTH + LAYOUT.symbol_start(n) for n in (first, last))
    signs = np.random.default_rng(0).choice([-1, 1], (2, 2 * (end - start)))
    samples[:, start:end] = (signs * value).astype(np.float32).view(np.complex64)
    check_only_middle_is_lost(link.receive(samples), **{counter: 1})


@pytest.mark.parametrize("value", [np.nan, np.inf, 0])
def test_an_antenna_of_bad_samples_is_done_without(value):
    samples = heard(*FRAMES)
    samples[0] = value
    reception = link.receive(samples)
    assert link.data_of(reception) == PACKETS
    assert np.isfinite(reception.packets[0].meta["snr_db"])


@pytest.mark.parametrize(
    "lies, counter",
    [
        ({"version": 3}, "unsupported"),
        ({"version": 0}, "unsupported"),
        ({"fec": 3}, "unsupported"),
        ({"length": 0}, "unsupported"),
        ({"length": 8001}, "unsupported"),
        ({"code_id": 1}, "unsupported"),
        ({"num_tx": 16}, "unsupported"),
        ({"num_tx": 2}, "unsupported"),
        ({"code_id": frame_model.code_id(stbc.code("vblast").weights())}, "unsupported"),
        ({"length": 8000}, "frames_cut"),
        ({"length": 199}, "crc_failures"),
        ({"length": 1}, "crc_failures"),
        ({"qam_order": 256}, "crc_failures"),
        ({"fec": 0}, "crc_failures"),
        ({"version": 2}, "crc_failures"),
        ({"sequence": 9}, "crc_failures"),
    ],
)
def test_a_header_that_lies_costs_only_its_frame(lies, counter):
    liar = frame_model.frame(PACKETS[1], WEIGHTS, sequence=1, lies=lies)
    reception = link.receive(heard(FRAMES[0], liar, FRAMES[2]))
    check_only_middle_is_lost(reception, **{counter: 1})


@pytest.mark.parametrize("kept", range(10, LENGTH // 2, 97))
def test_a_frame_cut_anywhere_costs_no_other(kept):
    reception = link.receive(heard(FRAMES[0], FRAMES[1][:, :kept], FRAMES[2]))
    assert link.data_of(reception) == PACKETS[::2]
    if kept > LAYOUT.symbol_start(7):
        assert reception.stats.frames_cut == 1


def test_a_stronger_frame_takes_over_from_one_that_it_overlaps():
    both = np.pad(0.1 * FRAMES[1], [(0, 0), (0, 1500)])
    both[:, 1500:] += FRAMES[2]
    check_only_middle_is_lost(link.receive(heard(FRAMES[0], both)), frames_cut=1)


def test_a_weaker_frame_does_not_disturb_one_that_it_overlaps():
    both = np.pad(FRAMES[0], [(0, 0), (0, 1500)])
    both[:, 1500:] += 0.1 * FRAMES[1]
    check_only_middle_is_lost(link.receive(heard(both, FRAMES[2])))


@pytest.mark.parametrize(
    "kept, counters",
    [
        (0, {}),
        (100, {}),
        (500, {"frames_cut": 1}),
        (2000, {"frames_cut": 1}),
        (LENGTH - 12, {"packets": 1}),
    ],
)
def test_the_end_of_the_input_is_accounted_for(kept, counters):
    assert link.counts(link.receive(heard(FRAMES[0])[:, :kept]).stats) == counters


@pytest.mark.parametrize("chunk", [None, 333])
@pytest.mark.parametrize("at, lost", [(600, 1), (2000, 500), (LENGTH - 20, 20)])
def test_a_break_in_time_drops_only_the_frame_that_it_cuts(at, lost, chunk):
    at += LENGTH
    samples = np.delete(heard(*FRAMES), range(at, at + lost), 1)
    tags = [link.rx_time(0, 7), link.rx_time(at, 7 + (at + lost) / link.SAMP_RATE)]
    reception = link.receive(samples, tags, chunk)
    check_only_middle_is_lost(reception, frames_cut=1, time_jumps=1)
    cut, last = reception.frames[1].meta, reception.packets[1].meta
    assert cut["outcome"] == "cut" and abs(cut["sample_offset"] - LENGTH) <= 1
    began = cut["sample_offset"] / link.SAMP_RATE
    assert cut["rx_time"] == (7, pytest.approx(began, abs=1e-9))
    assert last["sample_offset"] == 2 * LENGTH - lost
    assert last["rx_time"] == (7, pytest.approx(2 * LENGTH / link.SAMP_RATE, abs=1e-9))


def test_a_break_between_frames_and_a_retune_drop_nothing():
    tags = [
        link.rx_time(0, 1.5),
        link.rx_time(1000, 1.5 + 1000 / link.SAMP_RATE),
        link.rx_time(LENGTH, 0.25),
    ]
    reception = link.receive(heard(*FRAMES), tags)
    assert link.counts(reception.stats) == {"packets": 3, "time_jumps": 1}
    assert [p.meta["rx_time"] for p in reception.packets[:2]] == [(1, 0.5), (0, 0.25)]


def test_bad_tags_are_counted_and_ignored():
    one, nan = pmt.from_uint64(1), pmt.from_double(np.nan)
    times = [1.5, "now", pmt.make_tuple(one), pmt.make_tuple(one, nan), pmt.PMT_NIL]
    times += [pmt.make_tuple(pmt.from_long(-1), pmt.from_double(0))]
    tags = [link.tag(900 * n, "rx_time", value) for n, value in enumerate(times)]
    tags += [link.tag(50, "rx_rate", value) for value in (0, -1.0, nan, "fast", 1j)]
    reception = link.receive(heard(*FRAMES), tags + [link.tag(5, "packet_len", "x")])
    assert link.counts(reception.stats) == {"packets": 3, "bad_tags": 11}


def test_the_output_does_not_depend_on_chunks_or_tags():
    rng = np.random.default_rng(3)
    samples = heard(*FRAMES, FRAMES[0][:, :1500], *FRAMES, snr_db=1.5)
    expected = link.receive(samples, [link.rx_time(0, 0)])
    assert expected.stats.packets > 0 and expected.stats.frames_cut == 1
    for chunk in (1, 17, 1000):
        places = [0, *sorted(rng.integers(0, samples.shape[1], 20))]
        tags = [link.rx_time(at, at / link.SAMP_RATE) for at in places]
        reception = link.receive(samples, tags, chunk)
        assert reception.stats.as_dict() == expected.stats.as_dict()
        for ours, theirs in zip(reception.packets, expected.packets):
            assert ours.data == theirs.data
            assert ours.meta["sample_offset"] == theirs.meta["sample_offset"]
            assert ours.meta["snr_db"] == pytest.approx(theirs.meta["snr_db"], abs=1e-3)


def test_inputs_of_unequal_length_end_with_the_shorter():
    samples = heard(*FRAMES)
    reception = link.receive([samples[0], samples[1, : LENGTH + 1000]])
    assert link.counts(reception.stats) == {"packets": 1, "frames_cut": 1}


def test_warnings_do_not_flood_the_log(capfd):
    broken = FRAMES[0][:, : LAYOUT.symbol_start(4)]
    assert link.receive(heard(*[broken] * 121)).stats.header_failures == 120
    assert "".join(capfd.readouterr()).count("header failed") == 3
