# SPDX-License-Identifier: GPL-3.0-or-later
import flowgraphs
import link_runs as link
import numpy as np
import pytest
from gnuradio import blocks, gr, stbc


def streamed(samples, lengths, chunk=None, **options):
    """`lengths` gives the length tag at each offset."""
    top, block = gr.top_block(), stbc.burst_to_stream_cc(len(samples), **options)
    tags = [link.tag(at, "packet_len", length) for at, length in lengths.items()]
    link.play(top, samples, block, tags, chunk)
    return link.record(top, block, len(samples)), block


@pytest.mark.parametrize("chunk", [None, 333])
def test_bursts_stay_whole_scaled_and_apart(chunk):
    lengths = {0: 1, 1: 40_000, 40_001: 700}
    samples = link.gains(2, 40_701) / np.sqrt(2)
    stream, block = streamed(samples, lengths, chunk, backoff_db=20, padding=9, tail=5000)
    edges = np.flatnonzero(np.diff(stream[0] != 0, prepend=False, append=False))
    runs = np.diff([0, *edges, stream.shape[1]])
    assert list(runs[1::2]) == list(lengths.values()) and block.bursts() == 3
    assert all(runs[::2] >= [9, 18, 18, 5009])
    np.testing.assert_allclose(stream[:, stream[0] != 0], samples * 0.02**0.5, atol=1e-6)


def test_nothing_that_would_clip_or_is_no_whole_burst_goes_out():
    samples = np.ones((1, 50), complex)
    samples[0, 5], samples[0, 15] = 100, np.nan
    stream, block = streamed(samples, {0: 10, 10: 10, 27: 99}, tail=0)
    np.testing.assert_allclose(stream[stream != 0], 0.0095 * samples[0, :10], rtol=1e-6)
    assert (block.scaled_down(), block.dropped(), block.untagged_samples()) == (1, 2, 7)


def test_zeros_flow_while_the_producer_is_idle_or_stalls_in_a_burst():
    class Stalling(gr.sync_block):
        allowed = 0

        def work(self, inputs, outputs):
            count = self.allowed - self.nitems_written(0)
            if count and not self.nitems_written(0):
                self.add_item_tag(0, link.tag(0, "packet_len", 20))
            outputs[0][:count] = 1
            return count

    top, source = gr.top_block(), Stalling("stalling", None, [np.complex64])
    block, sink = stbc.burst_to_stream_cc(1), blocks.vector_sink_c()
    top.connect(source, block, blocks.throttle(8, 2e6), sink)
    top.start()
    try:
        for source.allowed in (0, 10, 20):
            flowgraphs.wait_until(lambda: source.nitems_written(0) == source.allowed)
            goal = block.nitems_written(0) + 200_000
            flowgraphs.wait_until(lambda: sink.nitems_read(0) > goal)
    finally:
        top.stop()
        flowgraphs.finish(top)
    assert list(np.diff(np.flatnonzero(sink.data()))) == [1] * 19


@pytest.mark.parametrize("name, value", [
    ("num_tx", 0), ("backoff_db", np.nan), ("padding", -1), ("tail", -1),
    ("length_tag", "")])
def test_a_bad_setting_is_named(name, value):
    with pytest.raises(ValueError, match=name):
        stbc.burst_to_stream_cc(**{"num_tx": 2, name: value})
