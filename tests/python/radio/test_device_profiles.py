# SPDX-License-Identifier: GPL-3.0-or-later
"""What real USRPs do otherwise than a plain one, on the virtual USRP's profiles."""

import gc
import random
import re
import shlex
import signal
import sys
from pathlib import Path

import pytest
from gnuradio import stbc
from gnuradio.stbc.radio import settings as radio_settings

DATA = random.Random(6).randbytes(4500)  # 5 pieces
FREQ = 2.45e9
MANUAL = Path(__file__).parents[3] / "docs" / "on-the-air.md"
# The virtual USRP's profile for each row of the manual's table, by a word in it.
PROFILES = {"B210": "b210", "B200": "b200", "N210": "n210", "X310": "x310",
            "N310": "n310", "N320": "n320", "E320": "e320", "X410": "x410"}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("photo.jpg").write_bytes(DATA)


def command(words, args):
    return ["gr_stbc", *words.split(), "--freq", FREQ, "--args", "type=virtual," + args]


def loopback(radios, args, options=""):
    result = radios.run(*command("loopback photo.jpg -o copy.jpg " + options, args))
    assert result.returncode == 0, result.stdout + result.stderr
    assert Path("copy.jpg").read_bytes() == DATA
    return result


def manual_rows():
    """The radios and the arguments of each row that is for the command."""
    return re.findall(r"^\| ([^|]*) \|.*`(--args [^`]*)` \|$", MANUAL.read_text(), re.M)


@pytest.mark.parametrize("radio, arguments", manual_rows())
def test_the_manuals_arguments_carry_a_file(radios, radio, arguments):
    # Only the type changes, so that no real radio can answer.
    profile = PROFILES[re.search(r"[BENX]\d{3}", radio)[0]]
    _, args, *options = shlex.split(re.sub(r"type=\w+", "serial=A", arguments))
    each = [f"profile={profile},{one}" for one in args.split(";")]
    result = loopback(radios, ";type=virtual,".join(each), " ".join(options))
    assert " 0 late bursts" in result.stdout
    assert "small-usb-buffers" not in radios.journal("A")


def test_the_manual_has_every_device_and_says_that_none_was_tried():
    named = {re.search(r"[BENX]\d{3}", radio)[0] for radio, _ in manual_rows()}
    assert named == set(PROFILES) and "not yet on hardware" in MANUAL.read_text()


def offset_the_lo_of_a_b210():
    b210 = "type=virtual,profile=b210"
    tx = stbc.usrp_tx(b210, FREQ, 2, lo_offset=7e6)
    tx.usrp.start()  # which makes the streamer
    assert [tx.usrp.get_center_freq(channel) for channel in (0, 1)] == [FREQ, FREQ]
    del tx
    gc.collect()
    with pytest.raises(ValueError, match="does not fit.*up to 7.25 MHz"):
        stbc.usrp_tx(b210, FREQ, 2, lo_offset=10e6)
    gc.collect()

    # The second direction's rate needs another clock, under the first.
    tx = stbc.usrp_tx(b210, FREQ, 2, samp_rate=1e6, lo_offset=3e6)
    rx = stbc.usrp_rx(b210, FREQ, 2, samp_rate=3e6)
    assert (tx.usrp.get_samp_rate(), rx.usrp.get_samp_rate()) == (1e6, 3e6)
    assert tx.usrp.get_center_freq(0) == FREQ


def test_a_b210_stays_on_its_frequency_when_it_streams(radios):
    radios.run_function(offset_the_lo_of_a_b210)


def refuse_what_a_device_cannot_do():
    radio_settings.LOCK_TIMEOUT = 0.2
    for block, args, settings, cause in [
        (stbc.usrp_rx, "profile=b210", {"samp_rate": 40e6}, "up to 30.72 MS/s"),
        (stbc.usrp_rx, "profile=b210,master_clock_rate=50e6", {}, "too fast"),
        (stbc.usrp_rx, "no_streamer_at=1", {}, "receive streamer.*no room"),
        (stbc.usrp_rx, "profile=n210", {}, "clock source mimo"),
        (stbc.usrp_rx, "profile=n310", {"samp_rate": 10e6}, "nearest it has is 9.615"),
        (stbc.usrp_rx, "profile=x410", {"freq": 433e6, "gain": 50}, "gain of 38 dB"),
        (stbc.usrp_tx, "profile=x410,master_clock_rate=245.76e6", {},
         "put master_clock_rate=250e6 into"),
        (stbc.usrp_tx, "type=nonesuch", {}, "uhd_images_downloader"),
    ]:
        args = args if "type=" in args else "type=virtual," + args
        with pytest.raises(ValueError, match=cause):
            block(args, **{"freq": FREQ, **settings})
        gc.collect()
    assert stbc.usrp_rx("type=virtual,profile=twinrx", FREQ, 4).stats().samples == 0


def test_what_a_device_cannot_do_is_named(radios):
    radios.run_function(refuse_what_a_device_cannot_do)


@pytest.mark.parametrize(
    "args, options, cause",
    [
        ("profile=b210", "--code alamouti --rate 40e6", "up to 30.72 MS/s"),
        ("no_streamer_at=1", "", "no room for a streamer"),
        ("profile=twinrx", "--code siso", "TwinRX daughterboards only receive"),
    ],
)
def test_a_radio_that_cannot_stream_ends_with_the_cause(radios, args, options, cause):
    result = radios.run(*command("tx photo.jpg " + options, args))
    assert result.returncode == 2 and cause in result.stderr


def test_ctrl_c_ends_a_flowgraph_that_cannot_start(radios):
    process = radios.start(*command("tx photo.jpg", "no_streamer_at=2"))
    assert any("Ctrl-C stops" in line for line in process.stderr)
    process.send_signal(signal.SIGINT)
    assert radios.finish(process).returncode == 130


def test_a_flowgraph_that_cannot_start_ends_by_itself(radios):
    script = ("import sys; from gnuradio.stbc.cli import main; "
              "from gnuradio.stbc.cli.link import session; session.STALL_SECONDS = 1; "
              "sys.exit(main.main())")
    words = command("rx -o copy.jpg", "no_streamer_at=2")[1:]
    result = radios.run(sys.executable, "-c", script, *words)
    assert result.returncode == 2 and "a block failed to start" in result.stderr


def test_an_x410_gets_no_burst_on_an_odd_tick(radios):
    # 125 ticks to a sample. The reading of the clock decides which samples are odd.
    args = "profile=x410,master_clock_rate=250e6"
    result = radios.run(*command("tx photo.jpg --rate 2e6 --repeat 12", args))
    assert "60 bursts, 0 late bursts" in result.stdout and not radios.journal()["late"]


def test_a_burst_counts_once_however_many_reports_it_has(radios):
    faults = "late_at=1:2,late_head_at=4:10,underflow_at=6"
    result = radios.run(*command("tx photo.jpg --repeat 2", faults))
    assert "10 bursts, 4 late bursts, 1 underflow," in result.stdout
    assert result.returncode == 0 and radios.journal()["burst"] == 5


def test_two_n210s_on_a_mimo_cable_need_no_pps(radios):
    sources = "--clock-source internal,mimo --time-source none,mimo"
    loopback(radios, "profile=n210", "--code alamouti --rate 1e6 " + sources)


def test_a_receiver_on_the_other_x310_leaves_the_clocks_alone(radios):
    options = "--code alamouti --rx-channels 2,3 --rate 1e6 --passes 1"
    loopback(radios, "profile=x310,boards=2", options)
    assert radios.journal()["clock-reset"] == 2  # one for each board
