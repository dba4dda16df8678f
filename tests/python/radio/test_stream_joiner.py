# SPDX-License-Identifier: GPL-3.0-or-later
"""Each sample that goes in is its own time, so one that is out of step shows."""

import numpy as np
import pmt
import pytest
from flowgraphs import finish, tag
from gnuradio import blocks, gr
from gnuradio.stbc.stbc_python import _radio

RATE, DATE = 1e6, 1_800_000_000


def source(runs, port):
    """Each run of (first sample, length) begins with tags, as after an overflow."""
    times, tags = [], []
    for first, length in runs:
        when = pmt.make_tuple(pmt.from_uint64(DATE), pmt.from_double(first / RATE))
        values = {"rx_time": when, "rx_rate": RATE, "rx_freq": 1e9 + port}
        tags += [tag(len(times), *pair) for pair in values.items()]
        times += list(first + np.arange(length))
    return blocks.vector_source_c(np.array(times) + 1j * port, tags=tags)


def join(radios, widths, chunk=4096):
    """The times on each output, and the offsets of output 0's time tags."""
    top, joiner = gr.top_block(), _radio.stream_joiner(widths, RATE)
    sinks = [blocks.vector_sink_c() for _ in range(sum(widths))]
    for port, radio in enumerate(np.repeat(range(len(widths)), widths)):
        top.connect(source(radios[radio], port), (joiner, port), sinks[port])
    top.start(chunk)
    finish(top)
    data = np.array([sink.data() for sink in sinks])
    for port, sink in enumerate(sinks):
        tags = {(t.offset, str(t.key)): pmt.to_python(t.value) for t in sink.tags()}
        offsets = sorted({offset for offset, _ in tags})
        assert np.all(data[port].imag == port)
        for offset in offsets:
            seconds, fraction = tags[offset, "rx_time"]
            told = (seconds - DATE + fraction) * RATE
            assert told == pytest.approx(data[0, offset].real, abs=0.01)
            assert tags[offset, "rx_rate"] == RATE
            assert tags[offset, "rx_freq"] == 1e9 + port
    return data.real, sorted({t.offset for t in sinks[0].tags()})


@pytest.mark.parametrize("chunk", [1, 7, 4096])
def test_only_samples_that_every_radio_has_pass_and_each_gap_is_tagged(chunk):
    radios = [[(0, 300), (350, 650)],
              [(20, 310), (400, 100), (500, 200), (710, 290)],  # a retune at 500
              [(5, 795), (801, 199)]]
    times, offsets = join(radios, [2, 1, 2], chunk)
    common = set.intersection(*(
        {first + n for first, length in runs for n in range(length)} for runs in radios))
    assert np.array_equal(times, [sorted(common)] * 5)
    assert list(times[0, offsets]) == [20, 400, 500, 710, 801]


def test_a_gap_may_be_longer_than_any_buffer():
    times, _ = join([[(0, 200_000)], [(0, 10), (199_990, 10)]], [1, 1])
    assert np.array_equal(times, [[*range(10), *range(199_990, 200_000)]] * 2)


@pytest.mark.parametrize("phases", [(0, 0.5, 0), (0.5, 0, 0), (0, 1 / 3, 2 / 3)])
def test_radios_that_sample_between_one_another_meet_at_the_nearest_sample(phases):
    times, offsets = join([[(3 + phase, 100)] for phase in phases], [1, 1, 1])
    assert times.shape[1] >= 99 and offsets == [0]
    assert abs(times - times[0]).max() < 0.501


def test_they_meet_again_when_both_clocks_are_set_back():
    times, _ = join([[(9000, 50), (0, 100)], [(9000, 80), (10, 90)]], [1, 1])
    assert np.array_equal(times, [[*range(9000, 9050), *range(10, 100)]] * 2)


@pytest.mark.parametrize("widths", [[], [2, 0], [5, 4]])
def test_a_wrong_number_of_channels_is_refused(widths):
    with pytest.raises(ValueError, match="number of channels"):
        _radio.stream_joiner(widths, RATE)
