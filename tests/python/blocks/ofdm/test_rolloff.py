# SPDX-License-Identifier: GPL-3.0-or-later
import frame_model
import link_runs as link
import numpy as np
import pytest
from gnuradio import digital, gr, stbc
from scipy import signal


def edge_levels(sent):
    """The outermost 1% of the band at each edge, in dB beside the carriers."""
    freqs, power = signal.welch(sent, nperseg=1024, return_onesided=False, detrend=False)
    inside = power[:, abs(freqs) < 0.4].mean()
    edges = [power[:, side * freqs >= 0.49].mean() for side in (-1, 1)]
    return 10 * np.log10(edges / inside)


@pytest.mark.parametrize("rolloff, level", [(0, -18.5), (4, -22.8), (8, -29.1)])
def test_the_edges_of_the_band_are_as_low_as_the_manual_says(rolloff, level):
    sent = link.transmit(link.random_packets([1000] * 30), rolloff=rolloff)
    assert edge_levels(sent) == pytest.approx([level] * 2, abs=0.4)


@pytest.mark.parametrize("rolloff, fft_len, cp_len", [(1, 64, 16), (4, 64, 16),
                                                      (20, 128, 20)])
def test_frames_follow_the_document(rolloff, fft_len, cp_len):
    packets, weights = link.random_packets([700, 1]), stbc.code("fgd_rate1").weights()
    layout = frame_model.Layout(4, fft_len, cp_len)
    bursts = [
        layout.cross_faded(frame_model.frame(data, weights, 4, "1/2", n, layout), rolloff)
        for n, data in enumerate(packets)
    ]
    shape = dict(fft_len=fft_len, cp_len=cp_len, rolloff=rolloff, padding=2)
    expected = np.hstack([np.pad(burst, [(0, 0), (0, 2)]) for burst in bursts])
    np.testing.assert_allclose(link.transmit(packets, **shape), expected, atol=1e-5)
    tx = stbc.ofdm_tx(stbc.code("fgd_rate1"), **shape)
    assert tx.burst_length(700) == bursts[0].shape[1] + 2


def test_the_flanks_are_those_of_gnu_radios_cyclic_prefixer():
    plain, faded = (link.transmit([b"x"], rolloff=rolloff)[0, 160:] for rolloff in (0, 4))
    top, prefixer = gr.top_block(), digital.ofdm_cyclic_prefixer(64, 80, 4)
    symbols = plain.reshape(-1, 80)[:, 16:].ravel()
    top.connect(link.blocks.vector_source_c(symbols, False, 64), prefixer)
    stock = link.record(top, prefixer, 1)[0]
    np.testing.assert_allclose(faded[3:-3], stock[3:], atol=1e-6)


def test_the_modulator_stage_sends_the_same_and_the_receiver_needs_no_setting():
    packets, top = link.random_packets([1, 300, 2000]), gr.top_block()
    stages = link.tx_stages(top, stbc.code("fgd_rate1"), 64, rolloff=4)
    top.connect(link.packet_source(packets), stages[0])
    sent = link.record(top, stages[-1], 4)
    assert np.array_equal(sent, link.transmit(packets, qam_order=64, rolloff=4))
    assert link.data_of(link.receive(link.still_channel(sent))) == packets
