# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
import pytest
from flowgraphs import run_until
from gnuradio import blocks, gr, stbc
from gnuradio.stbc.blocks.frame_window import MEASUREMENTS, FrameWindow
from gnuradio.stbc.blocks.link_panel import LinkView, readings_of


def pdu_of(number, frame):
    """`frame` is a delivered one's sequence number, or the metadata."""
    frame = frame if isinstance(frame, dict) else {"sequence": frame}
    metadata = {"snr_db": float(number), "freq_offset": 0.0, "length": 500,
                "sample_offset": 1000 * number, **frame}
    return pmt.cons(pmt.to_pmt(metadata), pmt.make_u8vector(1, 0))


def window_of(frames):
    """One frame a second."""
    window = FrameWindow(10, None)
    for second, frame in enumerate(frames):
        window.add(second, pdu_of(second, frame))
    return window


NO_HEADER = {"outcome": "header_failure"}
BAD_CRC = {"outcome": "crc_failure", "sequence": 8}


@pytest.mark.parametrize("frames, loss", [
    ([7, 8, 9], 0), ([7, 8, 10], 0.25), ([4094, 4095, 2], 0.4), ([900, 900, 0, 1], 0),
    ([7, BAD_CRC, 9, 10], 0.25), ([7, NO_HEADER, 9, 10], 0.25),
    ([7, NO_HEADER, 10], 0.5), ([NO_HEADER, NO_HEADER], 1)])
def test_each_lost_packet_counts_once(frames, loss):
    assert window_of(frames).summary(5).loss == loss


def test_failed_frames_are_measured_but_carry_nothing():
    summary = window_of([7, {**BAD_CRC, "passes": 4}, {"sequence": 9, "passes": 1},
                         NO_HEADER, 11]).summary(5)
    assert summary.bits_per_sample == 2 * 4000 / 4000 and summary.passes == 2.5
    assert window_of([NO_HEADER, NO_HEADER]).summary(5).reading.snr_db > 0.5


@pytest.mark.parametrize("hertz, text", [(-20.0, "+0.0 kHz"), (-120.0, "-0.1 kHz")])
def test_a_reading_that_rounds_to_zero_has_no_minus(hertz, text):
    summary = window_of([{"sequence": 7, "freq_offset": hertz}]).summary(1)
    view = LinkView(summary, 1e6, "", None, None, None)
    assert readings_of(view)["Carrier offset"] == text


def test_old_frames_leave_the_window():
    window = window_of([0, 5, 6, 7])
    summary = window.summary(11.5)
    assert (summary.loss, summary.reading.snr_db) == pytest.approx((0, 2.5287), abs=1e-4)
    summary = window.summary(14)
    assert (summary.loss, summary.reading) == (1, None)


def test_the_mean_snr_in_rayleigh_fading_is_the_snr_of_the_channel():
    fades = np.random.default_rng(0).exponential(size=10_000)  # the mean is 1 +-0.04 dB
    window = window_of({"sequence": 0, "snr_db": 20 + 10 * np.log10(f)} for f in fades)
    assert window.summary(0).reading.snr_db == pytest.approx(20, abs=0.15)


def test_a_row_in_the_table_is_averaged_over_the_frames_like_the_last(monkeypatch):
    monkeypatch.setitem(MEASUREMENTS, "gains_db", pmt.f32vector_elements)
    gains = [[50, 50, 50], [0, 10], [10, 30], []]
    window = window_of({"sequence": 0, "gains_db": np.float32(each)} for each in gains)
    summary = window.summary(0)
    np.testing.assert_allclose(summary.means["gains_db"], 10 * np.log10([5.5, 505]))
    assert summary.counts == {"snr_db": 4, "freq_offset": 4, "gains_db": 2}


def test_deferred_frames_that_go_unread_are_not_lost_packets():
    window = FrameWindow(np.inf, None, frames=4)
    for sequences, loss, passes in [([1, 2], 0, 1.5), ([4], 1 / 4, 7 / 3),
                                    (range(5, 20), 0, 17.5), ([21], 1 / 5, 18.75)]:
        for number in sequences:
            window.defer(pdu_of(number, {"sequence": number, "passes": number}))
        summary = window.summary(0)
        assert (summary.loss, summary.passes) == pytest.approx((loss, passes))


def test_readings_come_out_and_bad_messages_are_counted():
    def pdu(sequence, powers):
        metadata = pmt.to_pmt({"sequence": sequence, "snr_db": 20.0, "freq_offset": -5.0})
        metadata = pmt.dict_add(metadata, pmt.intern("channel_power"), powers)
        return pmt.cons(metadata, pmt.make_u8vector(1, 0))

    top, monitor = gr.top_block(), stbc.link_monitor(2, 2, window=1000, interval=0.001)
    sinks = [blocks.vector_sink_f(size) for size in (1, 1, 1, 2, 2)]
    for port, sink in enumerate(sinks):
        top.connect((monitor, port), sink)
    powers = pmt.init_f32vector(2, [10, 0.01])
    for message in [pdu(0, powers), pmt.PMT_NIL, pdu(1, pmt.PMT_T), pdu("one", powers),
                    pmt.cons(pmt.PMT_T, pmt.PMT_T), pdu(3, powers),
                    pdu(4, pmt.init_f32vector(1, [np.nan]))]:
        monitor.to_basic_block()._post(pmt.intern("pdus"), message)
    run_until(top, lambda: all(sink.data() for sink in sinks))
    latest = [sink.data()[-size:] for sink, size in zip(sinks, (1, 1, 1, 2, 2))]
    np.testing.assert_allclose(np.hstack(latest),
                               [50, 20, -5, 10, -200, -20, -200], atol=1e-4)
    assert monitor.bad_messages() == 5
    assert len(sinks[0].data()) % 16 == 0


@pytest.mark.parametrize("name", ["num_tx", "num_rx", "window", "interval"])
def test_a_bad_argument_is_named(name):
    with pytest.raises(ValueError, match=name + " is 0"):
        stbc.link_monitor(**{name: 0})
