# SPDX-License-Identifier: GPL-3.0-or-later
"""The block that scales, pads and times bursts, against a clock that the test sets."""

import time

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr
from gnuradio.stbc.radio.bursts import burst_timer

RATE = 1e6
DATE = 1_800_000_000  # a clock that was set from the host's


def tag(offset, key, value):
    return gr.python_to_tag((offset, pmt.intern(key), value))


def length(offset, samples):
    return tag(offset, "packet_len", pmt.from_long(samples))


def run(timer, channels, tags, chunk=4096):
    top, sinks = gr.top_block(), [blocks.vector_sink_c() for _ in channels]
    for port, (samples, sink) in enumerate(zip(channels, sinks)):
        source = blocks.vector_source_c(samples, tags=[] if port else tags)
        top.connect(source, (timer, port), sink)
    timer.set_max_noutput_items(chunk)
    top.run()
    return np.array([sink.data() for sink in sinks]), sinks[0].tags()


def values(tags, key):
    return [(t.offset, pmt.to_python(t.value)) for t in tags if str(t.key) == key]


def start_samples(tags):
    times = (value for _, value in values(tags, "tx_time"))
    return np.array([(seconds - DATE + fraction) * RATE for seconds, fraction in times])


@pytest.mark.parametrize("chunk", [1, 7, 4096])
def test_bursts_are_scaled_and_padded_however_they_are_cut(chunk):
    samples = np.exp(1j * np.arange(4 * 130)).reshape(4, 130) / 2
    tags = [length(0, 100), tag(0, "note", pmt.PMT_T), length(100, 30)]
    out, tags = run(burst_timer(4, RATE, backoff_db=20, padding=5), samples, tags, chunk)
    parts = [np.pad(part / 5, [(0, 0), (5, 5)]) for part in np.split(samples, [100], 1)]
    assert np.allclose(out, np.hstack(parts), atol=1e-6)
    assert values(tags, "packet_len") == [(0, 110), (110, 40)]
    assert values(tags, "note") == [(0, True)] and not values(tags, "tx_time")


def test_a_burst_that_would_clip_is_scaled_down_as_a_whole():
    samples = np.ones((2, 20), complex)
    samples[1, 3] = -9.5j
    timer = burst_timer(2, RATE, backoff_db=9, padding=0)
    out, _ = run(timer, samples, [length(0, 10), length(10, 10)])
    assert np.allclose(out[:, :10], samples[:, :10] / 10)
    assert np.allclose(out[:, 10:], (2 * 10**-0.9) ** 0.5)
    assert timer.counts()["scaled_down"] == 1


def test_bad_bursts_are_dropped_and_counted_and_the_next_is_whole():
    samples = np.full((1, 70), 0.5, complex)
    samples[0, 25] = np.nan
    tags = [
        length(5, 100),  # cut short by the next
        length(20, 10),
        tag(30, "packet_len", pmt.intern("ten")),
        length(40, -1),
        length(50, 1 << 40),
        length(60, 10),
    ]
    timer = burst_timer(1, RATE, backoff_db=0, padding=0)
    out, _ = run(timer, samples, tags)
    assert np.array_equal(out, samples[:, 60:])
    counted = {name: count for name, count in timer.counts().items() if count}
    assert counted == dict(bursts=1, dropped=5, untagged_samples=35)


def test_bursts_start_on_every_fourth_sample_and_never_overlap():
    timer = burst_timer(1, RATE, lambda: (DATE, 0.1234567), padding=10)
    _, tags = run(timer, np.ones((1, 300)), [length(n, 100) for n in (0, 100, 200)])
    starts = start_samples(tags)
    assert np.allclose(starts, 4 * np.round(starts / 4), rtol=0, atol=1e-3)
    assert starts[0] > 123_456 + 100_000  # when a usrp_source starts to listen
    assert np.all(np.diff(starts) > 130 - 1e-3)


def test_a_producer_that_stalls_inside_a_burst_gets_a_later_time():
    now = [DATE]

    class Stalling(gr.sync_block):
        def work(self, inputs, outputs):
            done = self.nitems_written(0)
            if done == 150:
                while not timer.counts()["bursts"]:
                    time.sleep(0.01)
                now[0] += 60
                time.sleep(0.02)  # for the last reading of the clock to expire
            if done % 100 == 0:
                self.add_item_tag(0, length(done, 100))
            outputs[0][:50] = 1
            return 50 if done < 200 else int(gr.WORK_DONE)

    timer = burst_timer(1, RATE, lambda: (now[0], 0.0), lead_time=0.05)
    top, sink = gr.top_block(), blocks.vector_sink_c()
    source = Stalling("stalling", None, [np.complex64])
    top.connect(source, timer, sink)
    top.run()
    first, second = start_samples(sink.tags()) / RATE
    assert first < 60 and second >= 60.05


def test_a_wanted_time_is_kept_only_if_it_can_be_met():
    def at(offset, seconds):
        value = pmt.make_tuple(pmt.from_uint64(seconds), pmt.from_double(0.5))
        return tag(offset, "tx_time", value)

    readings = iter([DATE, DATE + 600])
    timer = burst_timer(1, RATE, lambda: (next(readings, DATE + 600), 0.0), padding=10)
    tags = [length(0, 9), at(0, DATE + 500), length(9, 9), at(9, DATE - 1)]
    tags += [length(18, 9), length(27, 9), tag(27, "tx_time", pmt.intern("soon"))]
    (out,), tags = run(timer, np.ones((1, 36)), tags)
    first, second, _, _ = start_samples(tags)
    assert timer.counts()["retimed"] == 2  # one in the past, and one that is no time
    assert first + np.flatnonzero(out)[0] == pytest.approx(500.5 * RATE, abs=1e-3)
    assert round(first) % 4 == 0 and values(tags, "packet_len")[0] == (0, 2 + 29)
    assert second > first


@pytest.mark.parametrize(
    "option", [{"backoff_db": -1}, {"padding": -1}, {"lead_time": np.nan}], ids=str
)
def test_a_bad_setting_is_named(option):
    with pytest.raises(ValueError, match=next(iter(option))):
        burst_timer(1, RATE, **option)


@pytest.mark.parametrize("chunk", [1, 7, 4096])
def test_a_stream_is_scaled_clipped_and_timed_however_it_is_cut(chunk):
    samples = np.exp(1j * np.arange(4 * 130)).reshape(4, 130) / 2
    expected = samples / 5
    samples[1, 7], expected[1, 7] = 1 - 30j, 0.2 - 0.95j
    samples[2, 9], expected[2, 9] = np.nan, 0
    asked = pmt.make_tuple(pmt.from_uint64(DATE), pmt.from_double(0.900007))
    tags = [tag(0, "tx_time", asked), length(3, 10), tag(50, "note", pmt.PMT_T)]
    timer = burst_timer(4, RATE, lambda: (DATE, 0.0), 20, padding=5, length_tag="")
    out, tags = run(timer, samples, tags, chunk)
    assert np.allclose(out, np.pad(expected, [(0, 0), (7, 5)]), atol=1e-6)
    assert start_samples(tags) == pytest.approx([900_007 - 7], abs=1e-3)
    assert values(tags, "packet_len") == [(0, 2**63 - 1)]
    assert values(tags, "note") == [(57, True)]
    assert timer.end_time() - DATE == pytest.approx(0.900142, abs=5e-7)
    counted = {name: count for name, count in timer.counts().items() if count}
    assert counted == dict(bursts=1, scaled_down=1, dropped=1)


def test_a_stream_that_falls_behind_the_clock_gets_a_new_time():
    def clock():
        time.sleep(0.011)  # so that no reading is used twice
        return DATE + 60 * (timer.nitems_written(0) >= 500), 0.0

    timer = burst_timer(1, RATE, clock, 6, padding=0, lead_time=1, length_tag="")
    out, tags = run(timer, np.ones((1, 1000)), [], chunk=100)
    assert out.shape == (1, 1000) and timer.counts()["retimed"] == 1
    assert [offset for offset, _ in values(tags, "tx_time")] == [0, 500]
    assert start_samples(tags)[1] >= 61 * RATE


def test_samples_outside_a_burst_name_the_setting_for_a_stream(capfd):
    run(burst_timer(1, RATE), np.ones((1, 10)), [])
    assert "endless stream, leave length_tag empty" in "".join(capfd.readouterr())
