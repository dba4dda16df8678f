# SPDX-License-Identifier: GPL-3.0-or-later
"""The port llrs, for a user's own FEC."""

import link_runs as link
import numpy as np
import pmt
import pytest
from flowgraphs import run
from gnuradio import gr, stbc


def llrs_of(samples, **options):
    graph, rx = gr.top_block(), stbc.ofdm_rx(2, **options)
    link.play(graph, samples, rx)
    store = link.store_pdus(graph, rx, "llrs")
    run(graph)
    pdus = [pmt.to_python(store.get_message(i)) for i in range(store.num_messages())]
    return pdus, rx.stats()


@pytest.mark.parametrize("code, order, snr_db",
                         [("fgd_rate1", 4, 1), ("fgd_rate3_2", 16, 13)])
def test_frames_that_fail_their_crc_give_true_llrs(code, order, snr_db):
    packets = link.random_packets([500, 301] * 5)
    heard = link.still_channel(link.transmit(packets, code, order, "none"), 2, snr_db)
    pdus, stats = llrs_of(heard, threads=2)
    assert stats.crc_failures == 10
    assert [meta["sequence"] for meta, _ in pdus] == list(range(10))
    llrs = np.concatenate([values for _, values in pdus])
    bits = np.unpackbits(np.frombuffer(b"".join(packets), np.uint8))
    # An LLR states its own chance of error. Max-log and the estimates blur that a little.
    stated = np.mean(1 / (1 + np.exp(abs(llrs))))
    assert 0.002 < stated < 0.2 and abs(llrs).max() <= 8
    assert np.mean((llrs > 0) != bits) == pytest.approx(stated, rel=0.3)


def test_only_frames_with_no_fec_come_out_and_good_ones_are_still_delivered():
    sent = [link.transmit([b"\x80\x01"], fec=fec) for fec in ("1/2", "none")]
    [(meta, llrs)], stats = llrs_of(link.still_channel(np.hstack(sent)))
    assert stats.packets == 2 and meta["fec"] == "none"
    np.testing.assert_allclose(llrs, [8] + [-8] * 14 + [8])
