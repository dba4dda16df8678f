# SPDX-License-Identifier: GPL-3.0-or-later
"""A chain that is put together wrongly says so, and a right one never does."""

import math
import re

import link_runs
import numpy as np
import pytest
from block_runs import gaussian
from block_runs import run as run_block
from flowgraphs import connect_all, run
from gnuradio import blocks, digital, filter, gr, stbc

MISFIT = "do not fit the code and the channel"
PSK8 = digital.constellation_8psk()


def describe(case):
    """A test's name, the same in every process."""
    return re.sub(r" at 0x\w+", "", str(case))


def pulse_shaping(top, source, sink):
    """Matched filters, whose delay of 11 symbols the tags do not share."""
    taps = filter.firdes.root_raised_cosine(2, 4, 1, 0.35, 45)
    top.connect(source, filter.interp_fir_filter_ccf(4, taps),
                filter.fir_filter_ccf(4, taps), sink)


def chain(code="fgd_rate1", points=16, decoder_code=None, decoder_points=None, num_rx=2,
          decoder_rx=None, snr_db=16, pilots=None, link=None, soft=False, method="ml",
          max_nodes=1 << 20, codewords=3000, **fading):
    """Runs the example smallest_chain with some changes, and returns its decoder."""
    code, decoder_code = stbc.code(code), stbc.code(decoder_code or code)
    points, decoder_points = (stbc.qam(each) if isinstance(each, int) else each
                              for each in (points, decoder_points or points))
    top, num_tx, decoder_rx = gr.top_block(), code.num_tx(), decoder_rx or num_rx
    fading = {"block_len": 0 if pilots else 40, "tag_csi": not pilots, **fading}
    channel = stbc.mimo_channel(num_tx, num_rx, snr_db, **fading)
    decoder = (stbc.decoder_cf if soft else stbc.decoder_cb)(
        decoder_code, decoder_points, decoder_rx, method=method, max_nodes=max_nodes)
    sending, receiving = [stbc.encoder_cc(code), channel], [channel]
    if pilots:
        sending.insert(1, stbc.pilot_inserter_cc(num_tx, 240, pilots))
        receiving.append(stbc.channel_estimator_cc(num_tx, num_rx, 240, pilots))
    indices = np.random.default_rng(0).integers(
        points.arity(), size=codewords * code.num_symbols())
    top.connect(blocks.vector_source_c(np.array(points.points())[indices]), sending[0])
    connect_all(top, num_tx, *sending)
    if pilots:
        connect_all(top, num_rx, *receiving)
    for rx in range(num_rx):
        sink = (decoder, rx) if rx < decoder_rx else blocks.null_sink(8)
        (link or type(top).connect)(top, (receiving[-1], rx), sink)
    top.connect(decoder, blocks.null_sink(4 if soft else 1))
    run(top)
    return decoder


@pytest.mark.parametrize("mistake, cause", [
    (dict(block_len=50), "no multiple of 4 slots"),
    (dict(profile="eva"), "Paths must be Flat"),
    (dict(decoder_code="fgd_rate2"), "another code"),
    (dict(decoder_code="fgd_rate3_2"), "another code"),
    (dict(decoder_code="qostbc"), "another code"),
    (dict(decoder_points=4), "or constellation"),
    (dict(points=4, decoder_points=16), "or constellation"),
    (dict(decoder_points=64, snr_db=25), "or constellation"),
    (dict(points=PSK8, decoder_points=digital.constellation_bpsk()), "or constellation"),
    (dict(points=16, decoder_points=PSK8, snr_db=20), "or constellation"),
    (dict(decoder_rx=1), "not for 4 x 1 antennas"),
    (dict(link=pulse_shaping), "a filter delays them"),
    (dict(decoder_code="ciod", soft=True), "another code"),
    (dict(decoder_code="ciod", method="zf"), "another code"),
    (dict(decoder_code="ciod", pilots=16, doppler=100), "another code"),
    (dict(pilots=16, snr_db=30, doppler=10_000), "moves too far"),
    (dict(pilots=16, snr_db=30, freq_offset=3000), "a small carrier offset"),
], ids=describe)
def test_a_mistake_is_named_once_and_counted(capfd, mistake, cause):
    assert chain(**mistake).misfits() > 0
    console = "".join(capfd.readouterr())
    assert console.count(MISFIT) == 1 and cause in console


@pytest.mark.parametrize("snr_db", [-20, 5, 15, 30, math.inf])
@pytest.mark.parametrize("right", [
    dict(),
    dict(code="siso", points=4, num_rx=1, block_len=1),
    dict(code="fgd_rate2", points=4, soft=True),
    dict(points=PSK8, codewords=1500),
    dict(code="fgd_rate2", max_nodes=1),
    dict(code="vblast", num_rx=4, method="zf"),
    dict(code="alamouti", points=256, block_len=0, doppler=200),
    dict(pilots=16, doppler=200),
    dict(pilots=5, num_rx=1, points=4),
    dict(pilots=5, num_rx=8),
], ids=describe)
def test_a_right_chain_is_silent(capfd, right, snr_db):
    assert chain(snr_db=snr_db, **right).misfits() == 0
    assert "".join(capfd.readouterr()) == ""


@pytest.mark.parametrize("snr_db", [4, 15, math.inf])
@pytest.mark.parametrize("name, order", [("fgd_rate1", 64), ("fgd_rate2", 4)])
def test_the_ofdm_stages_are_silent(name, order, snr_db):
    code, top = stbc.code(name), gr.top_block()
    sent = link_runs.transmit(link_runs.random_packets([1000] * 20), name, order)
    channel = stbc.mimo_channel(4, 2, snr_db, profile="epa", doppler=50, freq_offset=5e3)
    demodulator = stbc.ofdm_demodulator_cc(code, order, 2)
    decoder = stbc.decoder_cf(code, stbc.qam(order), 2, llr_clip=8)
    link_runs.play(top, sent, channel)
    connect_all(top, 2, channel, stbc.ofdm_sync_cc(2), demodulator, decoder)
    top.connect(decoder, blocks.null_sink(4))
    run(top)
    assert decoder.codewords() > 4000 and decoder.misfits() == 0


def misfits_in(streams, cuts=None, **arguments):
    decoder = stbc.decoder_cb(stbc.code("alamouti"), stbc.qam(16), 1, csi=[1, 1],
                              **arguments)
    run_block(decoder, streams, [np.uint8], cuts=cuts)
    return decoder.misfits()


def test_the_count_does_not_depend_on_how_the_input_is_cut():
    junk = gaussian(np.random.default_rng(0), 420_000) * 3
    counts = {misfits_in(junk, cuts, noise_var=0.01) for cuts in (None, [4001, 1, 777])}
    assert counts == {5}  # of four dense batches and two sparse ones, all but the first


def test_silence_and_an_unknown_noise_variance_are_no_mistakes():
    noise = gaussian(np.random.default_rng(0), 8000)
    assert misfits_in(noise / 1000, noise_var=1e-6) == 0
    assert misfits_in(noise * 1000) == 0


def test_a_tag_inside_a_codeword_names_the_lengths(capfd):
    chain(block_len=50, codewords=50)
    assert "Block Length and Tag Interval" in "".join(capfd.readouterr())


def test_a_missing_channel_names_the_setting(capfd):
    chain(tag_csi=False, codewords=50)
    assert '"Tag True Channel"' in "".join(capfd.readouterr())


def test_a_constellation_that_changes_the_snr_is_named(capfd):
    stbc.decoder_cb(stbc.code("alamouti"), digital.constellation_16qam(), 1)
    assert "".join(capfd.readouterr()) == ""
    stbc.decoder_cb(stbc.code("alamouti"), digital.constellation_qpsk(), 1)
    assert "power of 4, not 1, so the SNR is 6.0 dB higher" in "".join(capfd.readouterr())
