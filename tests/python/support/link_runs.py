# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the link's blocks on arrays, for its tests and benchmarks."""

import tempfile
from collections import namedtuple

import numpy as np
import pmt
from flowgraphs import as_pmt, connect_all, run, tag, wait_until  # noqa: F401
from gnuradio import blocks, gr, stbc

SAMP_RATE = 10e6
CARRIER = SAMP_RATE / 64

Packet = namedtuple("Packet", "data meta")
Reception = namedtuple("Reception", "packets stats frames", defaults=[None])


def random_packets(lengths, seed=0):
    rng = np.random.default_rng(seed)
    return [rng.bytes(length) for length in lengths]


def rx_time(offset, seconds):
    whole = int(seconds)
    value = pmt.make_tuple(pmt.from_uint64(whole), pmt.from_double(seconds - whole))
    return tag(offset, "rx_time", value)


def pdu(data, **meta):
    return pmt.cons(pmt.to_pmt(meta), pmt.init_u8vector(len(data), list(data)))


def post(block, message, port="pdus"):
    block.to_basic_block()._post(pmt.intern(port), message)


def post_done(block):
    post(block, pmt.cons(pmt.intern("done"), pmt.from_long(1)), "system")


def packet_source(packets, repeat=False):
    starts = np.cumsum([0] + [len(data) for data in packets])
    tags = [tag(at, "packet_len", len(data)) for at, data in zip(starts, packets)]
    return blocks.vector_source_b(list(b"".join(packets)), repeat, 1, tags)


def stored_packets(store):
    messages = [store.get_message(i) for i in range(store.num_messages())]
    return [
        Packet(bytes(pmt.u8vector_elements(pmt.cdr(m))), pmt.to_python(pmt.car(m)))
        for m in messages
    ]


def store_pdus(graph, block, port="pdus"):
    store = blocks.message_debug()
    graph.msg_connect(block, port, store, "store")
    return store


def record(graph, block, count):
    """Runs the flowgraph, and gives the block's outputs as an array (count, samples)."""
    with tempfile.TemporaryDirectory() as folder:
        paths = [f"{folder}/{port}" for port in range(count)]
        sinks = [blocks.file_sink(gr.sizeof_gr_complex, path) for path in paths]
        for port, sink in enumerate(sinks):
            graph.connect((block, port), sink)
        run(graph)
        for sink in sinks:
            sink.close()
            sink.do_update()
        return np.array([np.fromfile(path, np.complex64) for path in paths])


def transmit(packets, code="fgd_rate1", qam_order=4, fec="1/2", **options):
    code = stbc.code(code) if isinstance(code, str) else code
    graph = gr.top_block()
    tx = stbc.ofdm_tx(code, qam_order, fec, **options)
    graph.connect(packet_source(packets), tx)
    return record(graph, tx, options.get("num_tx") or code.num_tx())


def array_source(stream, tags=()):
    stream = np.asarray(stream)
    kind = np.complex64 if np.iscomplexobj(stream) else np.float32
    if tags or not len(stream):
        make = blocks.vector_source_c if kind is np.complex64 else blocks.vector_source_f
        return make(stream.tolist(), False, 1, list(tags))
    # Far quicker for a long array. The block keeps the file open.
    with tempfile.NamedTemporaryFile() as file:
        stream.astype(kind).tofile(file.name)
        return blocks.file_source(np.dtype(kind).itemsize, file.name)


def play(graph, samples, block, tags=(), chunk=None):
    for port, stream in enumerate(samples):
        source = array_source(stream, tags if port == 0 else ())
        # A vector source with tags gives all of its data or none, so another block cuts.
        cutter = blocks.copy(source.output_signature().sizeof_stream_item(0))
        cutter.set_max_noutput_items(chunk or 1 << 20)
        graph.connect(source, cutter, (block, port))


def receive(samples, tags=(), chunk=None, **options):
    graph = gr.top_block()
    rx = stbc.ofdm_rx(len(samples), **{"samp_rate": SAMP_RATE, **options})
    play(graph, samples, rx, tags, chunk)
    store, log = store_pdus(graph, rx), store_pdus(graph, rx, "frames")
    run(graph)
    frames = [pmt.to_python(log.get_message(i)) for i in range(log.num_messages())]
    return Reception(stored_packets(store), rx.stats(), [Packet(d, m) for m, d in frames])


def data_of(reception):
    return [packet.data for packet in reception.packets]


def counts(stats):
    """The counters that are not zero, without the two that follow from the others."""
    values = stats.as_dict()
    return {k: v for k, v in values.items() if v and k not in ("bytes", "frames_seen")}


def noise(shape, snr_db, seed=0):
    parts = np.random.default_rng(seed).standard_normal((2, *shape), np.float32)
    return (parts[0] + 1j * parts[1]) * np.float32(10 ** (-snr_db / 20) / np.sqrt(2))


def gains(num_tx, num_rx=2, seed=0):
    """A flat channel, [tx][rx], with gains of 1 and random phases."""
    return np.exp(2j * np.pi * np.random.default_rng(seed).random((num_tx, num_rx)))


def still_channel(sent, num_rx=2, snr_db=35, seed=0):
    clean = gains(len(sent), num_rx, seed).T @ sent
    return (clean + noise(clean.shape, snr_db, seed)).astype(np.complex64)


def send_over(packets, code, qam_order=4, num_rx=2, fec="1/2", scale=1, dc=0, **options):
    """Sends packets from ofdm_tx through mimo_channel, with these options, to ofdm_rx."""
    shape = {key: options.pop(key) for key in ("fft_len", "cp_len") if key in options}
    code = stbc.code(code) if isinstance(code, str) else code
    graph = gr.top_block()
    tx = stbc.ofdm_tx(code, qam_order, fec, padding=options.pop("padding", 0), **shape)
    channel = stbc.mimo_channel(code.num_tx(), num_rx, samp_rate=SAMP_RATE, **options)
    rx = stbc.ofdm_rx(num_rx, code.num_tx(), samp_rate=SAMP_RATE, **shape)
    graph.connect(packet_source(packets), tx)
    connect_all(graph, code.num_tx(), tx, channel)
    for port in range(num_rx):
        radio = [blocks.multiply_const_cc(scale)] if scale != 1 else []
        radio += [blocks.add_const_cc(dc * 1j**port)] if dc else []
        graph.connect((channel, port), *radio, (rx, port))
    store = store_pdus(graph, rx)
    run(graph)
    return Reception(stored_packets(store), rx.stats())


def count_delivered(packets, reception):
    """How many arrived, after a check that each is the one that its sequence names."""
    assert len(packets) <= 4096
    for packet in reception.packets:
        assert packet.data == packets[packet.meta["sequence"]]
    return len({packet.meta["sequence"] for packet in reception.packets})


def tx_stages(graph, code, qam_order=4, fec="1/2", **modulator):
    stages = [
        stbc.ofdm_packet_encoder(code, qam_order, fec),
        stbc.encoder_cc(code),
        stbc.ofdm_modulator_cc(code, **modulator),
    ]
    graph.connect(*stages[:2])
    connect_all(graph, code.num_tx(), *stages[1:])
    return stages


def rx_stages(graph, code, qam_order=4, **sync):
    stages = [
        stbc.ofdm_sync_cc(2, samp_rate=SAMP_RATE, **sync),
        stbc.ofdm_demodulator_cc(code, qam_order, 2),
        stbc.decoder_cf(code, stbc.qam(qam_order), 2, llr_clip=8),
        stbc.ofdm_packet_decoder(code),
    ]
    connect_all(graph, 2, *stages[:3])
    graph.connect(*stages[2:])
    return stages
