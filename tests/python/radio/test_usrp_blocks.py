# SPDX-License-Identifier: GPL-3.0-or-later
"""usrp_tx and usrp_rx on the virtual USRP, and the strictness of that device itself.

UHD is opened only in the functions given to run_function(), which have no network.
"""

import gc
import time

import numpy as np
import pmt
import pytest
from flowgraphs import run_until, wait_until
from gnuradio import blocks, gr, stbc, uhd
from gnuradio.stbc.radio import settings as radio_settings

FREQ, RATE = 2.45e9, 1.25e6
VIRTUAL = "type=virtual"


def send_bursts(top, sink, num_channels, samples, tags):
    for channel in range(num_channels):
        top.connect(blocks.vector_source_c(samples, tags=tags), (sink, channel))


def burst_tags(offset, length, seconds=None):
    values = {"packet_len": pmt.from_long(length)}
    if seconds is not None:
        whole, fraction = divmod(seconds, 1)
        values["tx_time"] = pmt.make_tuple(
            pmt.from_uint64(int(whole)), pmt.from_double(fraction)
        )
    return [gr.python_to_tag((offset, pmt.intern(k), v)) for k, v in values.items()]


def hear_a_timed_burst():
    tx = stbc.usrp_tx(VIRTUAL, FREQ, samp_rate=RATE, lo_offset=3e6, gain=[0, 1, 2, 3])
    rx = stbc.usrp_rx(VIRTUAL, FREQ, 2, RATE, channels=[3, 1], antenna=["TX/RX", "RX2"])
    for block in (tx, rx):
        block.set_freq(915e6)
    assert [tx.usrp.get_gain(channel) for channel in range(4)] == [0, 1, 2, 3]
    assert (rx.usrp.get_antenna(0), rx.usrp.get_gain(1)) == ("TX/RX", 30)

    # The first reading stops a virtual clock that has a transmitter.
    tx.usrp.start()
    when = round(tx.usrp.get_time_now().get_real_secs() + 0.3, 1)
    top, heard = gr.top_block(), blocks.vector_sink_c()
    send_bursts(top, tx, 4, [0.5] * 1000, burst_tags(0, 1000, when))
    top.connect((rx, 0), heard)
    top.connect((rx, 1), blocks.null_sink(gr.sizeof_gr_complex))
    run_until(top, lambda: rx.has_passed(when))

    tags = {str(tag.key): pmt.to_python(tag.value) for tag in heard.tags()}
    assert (tags["rx_rate"], tags["rx_freq"]) == (RATE, 915e6)
    start = round((when - sum(tags["rx_time"])) * RATE)
    loud = np.flatnonzero(np.abs(heard.data()) > 0.01)
    assert loud[0] == start and start + 999 <= loud[-1] <= start + 1000
    assert tx.final_stats(timeout=60) == (1, 0, 0, 0, 1, 0, 0, 0)
    assert rx.stats().overflows == 0


def test_a_burst_is_heard_at_its_time_and_to_its_end(radios):
    radios.run_function(hear_a_timed_burst)


def stall_retune_and_restart():
    link_tx, link_rx = stbc.ofdm_tx(stbc.code("fgd_rate1")), stbc.ofdm_rx(2)
    tx = stbc.usrp_tx(VIRTUAL, FREQ, samp_rate=RATE)
    rx = stbc.usrp_rx(VIRTUAL, FREQ, samp_rate=RATE)
    top = gr.top_block()
    for channel in range(4):
        top.connect((link_tx, channel), (tx, channel))
    for channel in range(2):
        top.connect((rx, channel), (link_rx, channel))

    def deliver_a_packet():
        delivered = link_rx.stats().packets
        pdu = pmt.cons(pmt.make_dict(), pmt.make_u8vector(100, 7))
        link_tx._post(pmt.intern("pdus"), pdu)
        wait_until(lambda: link_rx.stats().packets > delivered or tx.stats().late_bursts)

    top.start()
    deliver_a_packet()
    # The producer is an hour late.
    tx.usrp.set_time_now(uhd.time_spec(tx.end_time() + 3600), 0)
    time.sleep(0.02)
    deliver_a_packet()
    top.lock()
    top.unlock()
    deliver_a_packet()
    # This tags the samples as an overflow does.
    rx.set_freq(FREQ + 1e3)
    rx.set_gain([25, 28])
    deliver_a_packet()
    top.stop()
    top.wait()
    assert (link_rx.stats().packets, tx.final_stats().late_bursts) == (4, 0)
    assert rx.stats().overflows == 0


def test_a_late_producer_a_restart_and_a_retune_lose_nothing(radios):
    radios.run_function(stall_retune_and_restart)
    assert (radios.journal()["burst"], radios.journal()["late"]) == (4, 0)


def refuse_wrong_setups():
    radio_settings.LOCK_TIMEOUT = 0.2
    two = ",boards=2"
    for args, settings, cause in [
        ("", {"args": "type=nonesuch"}, "no USRP answers to 'type=nonesuch'"),
        (",profile=b210", {}, "2 transmit channels, and 4 are needed.*alamouti"),
        ("", {"channels": [0, 1, 2, 4]}, "no channel 4"),
        ("", {"channels": [7, 1, 2, 3]}, "channel 7"),
        ("", {"channels": [0, 0, 1, 2]}, "4 different numbers"),
        ("", {"subdev": "B:0"}, "subdevices are A:0"),
        ("", {"subdev": "A:0 A:2 A:3"}, "3 transmit channels"),
        ("", {"samp_rate": 10e6}, "nearest it has is 10.4166667 MS/s"),
        ("", {"samp_rate": 1e9}, "nearest it has is 125 MS/s"),
        ("", {"freq": 2450}, "0.00245 MHz is outside this radio's range"),
        ("", {"freq": 7e9}, "7000 MHz is outside"),
        ("", {"freq": None}, "freq is None"),
        ("", {"lo_offset": 90e6}, "smaller LO offset"),
        ("", {"gain": 61}, "0 to 60 dB"),
        ("", {"gain": [1, 2]}, "one for each channel"),
        ("", {"antenna": "RX2"}, "it has TX/RX"),
        ("", {"clock_source": "gpsdo"}, "it has internal, external"),
        (",no_lo_lock=1", {}, "LO of transmit channel 0 has no lock"),
        (two + ",no_ref=1", {}, "board 0 has no lock on its external reference"),
        (",no_pps=1", {"time_source": "external"}, "gets no PPS"),
        (two, {"clock_source": "internal"}, "one 10 MHz reference"),
        (two, {"time_source": ["external", "internal"]}, "board 1 is .* from board 0"),
    ]:
        with pytest.raises(ValueError, match=cause):
            stbc.usrp_tx(**{"args": VIRTUAL + args, "freq": FREQ, **settings})
        gc.collect()

    b210 = stbc.usrp_tx(VIRTUAL + ",profile=b210", FREQ, 2, clock_source="external")
    with pytest.raises(ValueError, match="as many receive channels"):
        stbc.usrp_rx(VIRTUAL, FREQ, 1)
    with pytest.raises(ValueError, match="differ in clock_source"):
        stbc.usrp_rx(VIRTUAL, FREQ, 2, clock_source="internal")
    assert b210.stats().bursts == 0


def test_a_wrong_setup_is_named_before_anything_is_sent(radios):
    radios.run_function(refuse_wrong_setups)
    assert radios.journal()["burst"] == 0


def misuse_the_device():
    def send(args, samples, when):
        sink = uhd.usrp_sink(args, uhd.stream_args("fc32", channels=[1, 2]), "packet_len")
        sink.start()
        sink.get_time_now()  # which stops the clock
        sink.set_time_now(uhd.time_spec(100.0), 0)
        top = gr.top_block()
        send_bursts(top, sink, 2, samples, burst_tags(0, len(samples), when))
        top.run()

    send(VIRTUAL + ",serial=past", [0.5] * 99, 99.0)
    send(VIRTUAL + ",serial=untimed", [0.5] * 99, None)
    send(VIRTUAL + ",serial=boards,boards=2", [0.5] * 99, 100.0)
    send(VIRTUAL + ",serial=loud", [1.01] * 99, 100.01)


def test_the_virtual_device_is_strict(radios):
    radios.run_function(misuse_the_device)
    assert radios.journal("past") == {"late": 1}
    assert radios.journal("untimed") == {"unaligned": 1}
    assert radios.journal("boards") == {"unaligned": 1}
    assert radios.journal("loud") == {"clipped": 2, "burst": 1}
