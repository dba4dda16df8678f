# SPDX-License-Identifier: GPL-3.0-or-later
"""Several USRPs that UHD opens one by one, used as one."""

import gc
import random
import re
import signal
import warnings
from pathlib import Path

import numpy as np
import pmt
import pytest
from flowgraphs import run_until, tag, wait_until
from gnuradio import blocks, gr, stbc
from gnuradio.stbc.radio import settings as radio_settings

DATA = random.Random(8).randbytes(20_500)  # 21 pieces
FREQ, RATE = 2.45e9, 1e6
MANUAL = Path(__file__).parents[3] / "docs" / "on-the-air.md"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("sent").write_bytes(DATA)


def b210s(*each):
    """Each is a serial, and any more arguments."""
    return ";".join(f"type=virtual,profile=b210,serial={one}" for one in each)


def command(words, *each):
    """With the options that the manual's table gives for two B210s."""
    frame = re.search(r'--args "serial=A;serial=B" ([^`]*)`', MANUAL.read_text())[1]
    return ["gr_stbc", *f"{words} {frame} --freq {FREQ} --args".split(), b210s(*each)]


def listen(radios, options, *each):
    process = radios.start(*command("rx -o got " + options, *each))
    wait_until(lambda: process.poll() is not None
               or all(radios.journal(one[0])["listening"] for one in each))
    return process


@pytest.mark.parametrize("code", ["fgd_rate1", "fgd_rate2"])
def test_a_file_crosses_from_two_b210s_3_us_apart_to_a_third(radios, code):
    receiver = listen(radios, "", "C")
    sent = radios.run(*command(f"tx sent --code {code}", "A", "B,skew=3e-6"))
    assert sent.returncode == 0 and "21 bursts, 0 late" in sent.stdout, sent.stderr
    result = radios.finish(receiver)
    assert result.returncode == 0 and Path("got").read_bytes() == DATA
    assert "warning" not in result.stdout  # such as of a weak antenna
    for serial in "AB":
        assert radios.journal(serial) == {"untimed-tune": 2, "burst": 21}


@pytest.mark.parametrize("code, pair", [
    ("fgd_rate1", ("C,overflow_at=4:9,overflow_samples=777", "D")),
    ("fgd_rate2", ("C", "D,overflow_at=4:9,overflow_samples=777,skew=3e-6")),
])
def test_a_file_crosses_to_two_b210s_of_which_one_overflows(radios, code, pair):
    receiver = listen(radios, "--rx 4", *pair)
    sender = radios.start(*command(f"tx sent --repeat --code {code}", "A", "B,skew=3e-6"))
    result = radios.finish(receiver)
    assert result.returncode == 0 and Path("got").read_bytes() == DATA
    assert "2 overflows, 1,554 samples lost" in result.stdout
    assert "bad CRC" not in result.stdout and "2 cut short" in result.stdout
    sender.send_signal(signal.SIGINT)
    assert radios.finish(sender).returncode == 0


@pytest.mark.parametrize("num_rx", [2, 4])
def test_b210s_that_send_also_receive_and_the_faults_of_both_count(radios, num_rx):
    faults = "A,late_at=2:5", "B,late_at=5:9,underflow_at=12"
    result = radios.run(*command(f"loopback sent -o got --rx {num_rx}", *faults))
    assert result.returncode == 0 and Path("got").read_bytes() == DATA
    assert " 3 late bursts, 1 underflow," in result.stdout
    assert not any(radios.journal(serial)["time-set-again"] for serial in "AB")


def hear_an_impulse_from_each_antenna():
    pair, order = b210s("A", "B,skew=5e-6"), [2, 0, 3, 1]
    tx = stbc.usrp_tx(pair, FREQ, 4, RATE, gain=[1, 2, 3, 4], channels=order)
    # New subdevices upset one radio's time, so both must be set again.
    rx = stbc.usrp_rx(b210s("A"), FREQ, 2, RATE, subdev="A:B A:A")
    assert [usrp.get_gain(n) for usrp in tx.usrps for n in (0, 1)] == [2, 4, 1, 3]
    top, heard = gr.top_block(), blocks.vector_sink_c()
    for antenna, samples in enumerate(np.kron(np.eye(4), np.eye(1, 100))):
        tags = [tag(0, "packet_len", pmt.from_long(400))]
        top.connect(blocks.vector_source_c(samples, tags=tags), (tx, antenna))
    top.connect((rx, 0), heard)
    top.connect((rx, 1), blocks.null_sink(gr.sizeof_gr_complex))
    run_until(top, lambda: tx.stats().bursts and rx.has_passed(tx.end_time()))

    loud = np.flatnonzero(np.abs(heard.data()) > 0.01)
    onsets = loud[np.diff(loud, prepend=-9) > 1]
    assert list(onsets - onsets[0] + 5) == [5, 100, 205, 300]
    assert tx.final_stats(timeout=60).acknowledged == 1


def test_each_antenna_leaves_by_its_own_channel_at_the_shared_time(radios):
    radios.run_function(hear_an_impulse_from_each_antenna)


def refuse_radios_that_are_not_in_step():
    radio_settings.LOCK_TIMEOUT = 0.2
    for args, settings, cause in [
        (b210s("A", "B,no_ref=1"), {}, "B210 B: .* no lock on its external reference"),
        (b210s("A", "B,no_pps=1"), {}, "B210 B gets no PPS"),
        (b210s("A", "B,pps_early=0.3"), {}, "B210 B is .* s from B210 A: .* same PPS"),
        (b210s("A", "B"), {"clock_source": ["internal", "external"]}, "A is on its int"),
        (b210s("A", "A"), {}, "names B210 A twice"),
        (b210s("A") + ";", {}, "on each side"),
        (b210s("A", "B"), {"num_rx": 5}, "these radios have 4 receive channels"),
    ]:
        with pytest.raises(ValueError, match=cause):
            stbc.usrp_rx(args, FREQ, **{"num_rx": 4, **settings})
        gc.collect()


def test_missing_references_and_different_times_are_refused(radios):
    radios.run_function(refuse_radios_that_are_not_in_step)


def open_two_blocks_of_a_kind():
    warnings.simplefilter("error", RuntimeWarning)
    held = []
    for block in (stbc.usrp_tx, stbc.usrp_rx):
        held.append(block(b210s("A"), FREQ, 2))
        with pytest.warns(RuntimeWarning, match="in step.*serial=A;serial=B"):
            held.append(block(b210s("B"), FREQ, 2))


def test_two_blocks_on_two_radios_do_not_pass_in_silence(radios):
    radios.run_function(open_two_blocks_of_a_kind)
