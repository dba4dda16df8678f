# SPDX-License-Identifier: GPL-3.0-or-later
"""The stage blocks, wired alone with encoder_cc and decoder_cf between them."""

import frame_model
import link_runs as link
import numpy as np
import pytest
from gnuradio import blocks, gr, stbc

CODE = stbc.code("fgd_rate1")
PACKETS = link.random_packets([1, 8000, 300, 300])
HEADER = {
    "num_tx": 4,
    "code_id": frame_model.code_id(CODE.weights()),
    "qam_order": 4,
    "fec": "1/2",
    "length": 1,
    "sequence": 0,
}


def receive_in_stages(samples, code=CODE, qam_order=4, tags=(), chunk=None, **sync):
    graph = gr.top_block()
    stages = link.rx_stages(graph, code, qam_order, **sync)
    link.play(graph, samples, stages[0], tags)
    for stage in stages[:-1] if chunk else ():
        stage.set_max_noutput_items(chunk)
    store = link.store_pdus(graph, stages[-1])
    link.run(graph)
    return link.stored_packets(store), stages


@pytest.mark.parametrize(
    "name, qam_order, fec",
    [
        ("fgd_rate1", 4, "1/2"),
        ("fgd_rate3_2", 16, "3/4"),
        ("ostbc_rate3_4", 64, "none"),
        ("fgd_rate1", 16, "ldpc-2/3"),
    ],
)
def test_the_stages_equal_the_whole_blocks(name, qam_order, fec):
    code = stbc.code(name)
    graph = gr.top_block()
    stages = link.tx_stages(graph, code, qam_order, fec)
    graph.connect(link.packet_source(PACKETS), stages[0])
    sent = link.record(graph, stages[-1], 4)
    np.testing.assert_array_equal(sent, link.transmit(PACKETS, code, qam_order, fec))

    samples = link.still_channel(sent) * np.exp(0.1j * np.arange(sent.shape[1]))
    tags = [link.rx_time(0, 2)]
    staged, _ = receive_in_stages(samples, code, qam_order, tags, chunk=700)
    whole = link.receive(samples, tags).packets
    assert [packet.data for packet in staged] == PACKETS
    for ours, theirs in zip(staged, whole):
        assert ours.meta.keys() == theirs.meta.keys()
        for key, value in theirs.meta.items():
            assert ours.meta[key] == pytest.approx(value, rel=1e-3, abs=1e-3), key


def test_a_packets_metadata_reach_the_burst_through_the_stages():
    graph = gr.top_block()
    stages = link.tx_stages(graph, stbc.code("siso"))
    sink = blocks.vector_sink_c()
    graph.connect(stages[-1], sink)
    link.post(stages[0], link.pdu(b"x", tx_time=(1, 0.5)))
    link.post_done(stages[0])
    link.run(graph)
    tags = sorted((tag.offset, str(tag.key)) for tag in sink.tags())
    assert tags == [(0, "packet_len"), (0, "tx_time")]


def test_frames_of_another_mode_are_dropped_and_counted():
    modes = [("fgd_rate1", 16), ("fgd_rate2", 4), ("fgd_rate1", 4)]
    sent = [link.transmit([b"mode"], code, order) for code, order in modes]
    packets, stages = receive_in_stages(link.still_channel(np.concatenate(sent, 1)))
    assert len(packets) == 1
    assert link.counts(stages[0].stats()) == {"packets": 3}
    assert link.counts(stages[1].stats()) == {"packets": 1, "unsupported": 2}


def test_a_transmitter_may_have_more_antennas_than_its_code():
    samples = link.still_channel(link.transmit([b"eight"], CODE, num_tx=8))
    assert receive_in_stages(samples, num_tx=8)[0][0].data == b"eight"


def faulty_packets(length):
    """Packets of which only the last is well described, as (items, tags)."""
    descriptions = [
        (length, None),
        (length, "text"),
        (length, {**HEADER, "length": 0}),
        (length, {**HEADER, "fec": 2}),
        (length, {**HEADER, "qam_order": 5}),
        (length, {**HEADER, "code_id": 7}),
        (length, {**HEADER, "length": 8000}),
        (-1, HEADER),
        (length + 1, HEADER),
        (length, HEADER),
    ]
    tags = []
    for n, (claimed, frame) in enumerate(descriptions):
        tags += [link.tag(n * length, "packet_len", claimed)]
        tags += [link.tag(n * length, "stbc_frame", frame)] if frame else []
    return len(descriptions) * length, tags


def test_the_modulator_refuses_packets_that_their_tags_do_not_describe():
    count, tags = faulty_packets(48 * 4)
    graph = gr.top_block()
    modulator = stbc.ofdm_modulator_cc(CODE)
    link.play(graph, np.ones((4, count), complex), modulator, tags)
    assert link.record(graph, modulator, 4).shape == (4, 1040)
    assert link.counts(modulator.stats()) == {
        "frames": 1,
        "refused": 9,
        "untagged_bytes": 192,
    }


@pytest.mark.parametrize("value", [0, np.nan, np.inf, 1e30])
def test_the_demodulator_takes_any_packets_and_samples(value):
    count, tags = faulty_packets(1040)
    graph = gr.top_block()
    demodulator = stbc.ofdm_demodulator_cc(CODE, 4, 2)
    link.play(graph, np.full((2, count), value, complex), demodulator, tags)
    codewords = link.record(graph, demodulator, 2)
    assert codewords.shape == (2, 48 * 4) and np.isfinite(codewords).all()
    expected = {"packets": 1, "bad_tags": 6, "unsupported": 2, "frames_cut": 1}
    assert link.counts(demodulator.stats()) == expected


@pytest.mark.parametrize("value", [0, np.nan, -np.inf, 1e30])
def test_the_packet_decoder_takes_any_packets_and_llrs(value):
    count, tags = faulty_packets(48 * 8)
    graph = gr.top_block()
    decoder = stbc.ofdm_packet_decoder(CODE)
    link.play(graph, np.full((1, count), value, float), decoder, tags)
    link.run(graph)
    expected = {"crc_failures": 1, "bad_tags": 6, "unsupported": 2, "frames_cut": 1}
    assert link.counts(decoder.stats()) == expected
