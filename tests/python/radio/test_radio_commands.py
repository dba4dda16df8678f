# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_stbc through the real gr-uhd and libuhd, on virtual USRPs."""

import json
import random
import re
import signal
from pathlib import Path

import pytest
from flowgraphs import wait_until
from gnuradio.stbc.recording.reader import open_recording

DATA = random.Random(4).randbytes(20_500)  # 21 pieces
FREQ = ("--freq", "2.45G")
# A receiver that waits makes noise in real time, so a low rate saves the processor.
SLOW = ("--rate", "1.25M")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sent").write_bytes(DATA)


def device(*args):
    return "--args", ",".join(["type=virtual", *filter(None, args)]), *FREQ


def arrived():
    with open("got", "rb") as file:
        return file.read() == DATA


def wait_for(process, radios, serial, event, count=1):
    def has_happened():
        return radios.journal(serial)[event] >= count

    wait_until(lambda: has_happened() or process.poll() is not None)
    assert has_happened(), process.stderr.read()


def listen(radios, args="", *options):
    before = radios.journal("R")["listening"]
    process = radios.start(
        "gr_stbc", "rx", "-o", "got", *device("serial=R", args), *options
    )
    wait_for(process, radios, "R", "listening", before + 1)
    return process


def transmit(radios, args="", *options):
    return radios.start("gr_stbc", "tx", "sent", *device("serial=T", args), *options)


def loopback(radios, args="", *options):
    return radios.run("gr_stbc", "loopback", "sent", "-o", "got", *device(args), *options)


SETUPS = [
    ("fgd_rate1", ""),
    ("fgd_rate2", ""),
    ("fgd_rate1", "boards=2"),
]


@pytest.mark.parametrize("code, args", SETUPS)
def test_a_file_crosses_between_two_radios(radios, code, args):
    spread = ("--channels", "0,2") if "boards" in args else ()
    receiver = listen(radios, args, *SLOW, *spread)
    sender = transmit(radios, args + ",ppm=2", *SLOW, "--code", code)
    assert radios.finish(sender).returncode == 0
    result = radios.finish(receiver)
    assert result.returncode == 0 and arrived()
    offset = float(re.search(r"frequency offset (\S+) Hz", result.stdout)[1])
    assert offset == pytest.approx(2e-6 * 2.45e9, abs=100)
    assert "warning" not in result.stdout
    journal = radios.journal("T")
    assert journal.keys() == {"untimed-tune", "burst"} and journal["burst"] == 21


@pytest.mark.parametrize("code, args", SETUPS)
def test_a_file_crosses_one_radio(radios, code, args):
    result = loopback(radios, args, "--code", code)
    assert result.returncode == 0 and arrived()
    assert "12.5 MS/s" in result.stdout and "0 of 21 packets lost" in result.stdout
    assert radios.journal().keys() == {"untimed-tune", "listening", "burst"}


def test_injected_faults_are_counted_and_mended_on_one_radio(radios):
    result = loopback(radios, "late_at=2:9:23,underflow_at=5,overflow_at=12:15")
    assert result.returncode == 0 and arrived()
    journal = radios.journal()
    assert (journal["late"], journal["underflow"], journal["overflow"]) == (3, 1, 2)
    assert " bursts, 3 late bursts, 1 underflow," in result.stdout
    assert "2 overflows, 1,000 samples lost" in result.stdout
    # The FEC may bridge the hole that the underflow leaves.
    assert re.search("21 good, (1 with a bad CRC, )?2 cut short", result.stdout)
    assert re.search("(5 of 26|6 of 27) packets lost in 3 passes", result.stdout)
    assert "--lead-time" in result.stdout
    assert "max output buffer" not in result.stdout + result.stderr
    assert result.stdout.startswith("file ")


def test_injected_faults_are_counted_and_mended_between_two_radios(radios):
    receiver = listen(
        radios, "overflow_at=4:5:11", *SLOW, "--record", "heard", "--format", "ci16"
    )
    sender = transmit(radios, "late_at=1:20", *SLOW, "--repeat", "2")
    assert "42 bursts, 2 late bursts, 0 underflows" in radios.finish(sender).stdout
    result = radios.finish(receiver)
    assert result.returncode == 0 and arrived()
    assert "3 overflows, 1,500 samples lost" in result.stdout

    with open("heard.sigmf-meta") as file:
        captures = json.load(file)["captures"]
    lost = [each["core:global_index"] - each["core:sample_start"] for each in captures]
    assert lost == [0, 500, 1000, 1500]
    assert (
        radios.run("gr_stbc", "rx", "-o", "again", "--recording", "heard").returncode == 0
    )


def test_ctrl_c_keeps_what_has_arrived_for_the_next_run(radios, tmp_path):
    receiver = listen(radios, "dead_rx=1", *SLOW)
    assert radios.finish(transmit(radios, "late_at=7", *SLOW)).returncode == 1
    status = next(line for line in receiver.stderr if "frames 20 lost 0" in line)
    assert re.search(r"WEAK rx1 \| file 95% .* SNR \d+ dB \| offset .* Hz \| "
                     r"antennas (-?\d+/-\d+ ){4}dB \| iterations 1.0", status)
    receiver.send_signal(signal.SIGINT)
    result = radios.finish(receiver)
    assert result.returncode == 1 and "1 of 21 pieces missing (6)" in result.stdout
    assert not (tmp_path / "got").exists() and (tmp_path / "got.partial").exists()

    sender = transmit(radios, "", *SLOW, "--repeat")
    assert radios.finish(listen(radios, "", *SLOW)).returncode == 0 and arrived()
    wait_for(sender, radios, "T", "burst", 20 + 21)
    sender.send_signal(signal.SIGINT)
    assert radios.finish(sender).returncode == 0


def test_clipping_at_the_receiver_is_named(radios):
    result = loopback(radios, "", "--rx-gain", "30,55", "--passes", "1", *SLOW)
    assert "clipping on rx1: lower the gain" in result.stdout


def test_a_radio_belongs_to_one_process(radios):
    receiver = listen(radios, "", *SLOW)
    second = radios.run("gr_stbc", "tx", "sent", *device("serial=R"))
    assert second.returncode == 2 and "in use by another process" in second.stderr
    receiver.terminate()
    assert "no piece of a file arrived" in radios.finish(receiver).stdout


def test_a_receiver_that_hears_nothing_times_out_with_hints(radios):
    result = radios.run(
        "gr_stbc", "rx", "-o", "got", *device(), "--timeout", "0.2", *SLOW
    )
    assert result.returncode == 1 and "--freq and --rate" in result.stdout


def test_a_b210_owner_is_pointed_to_alamouti(radios):
    result = radios.finish(transmit(radios, "profile=b210"))
    assert result.returncode == 2 and "--code alamouti" in result.stderr
    assert not radios.journal("T")


def test_a_recording_outlasts_a_killed_receiver(radios):
    receiver = listen(radios, "", "--record", "heard")
    wait_until(Path("heard.sigmf-meta").exists)
    receiver.kill()
    receiver.wait()
    assert open_recording(["heard"]).num_samples > 0


def test_a_recording_outlasts_a_full_disk(radios):
    Path("disk").mkdir()
    script = ('mount -t tmpfs -o size=256k none disk && "$@" --record disk/heard; '
              'status=$?; cp disk/* . && exit $status')
    result = radios.run("unshare", "-m", "sh", "-c", script, "sh",
                        "gr_stbc", "rx", "-o", "got", *device(), *SLOW)
    assert result.returncode == 2 and "heard.sigmf-data: No space left" in result.stderr
    # All of the disk but the metadata's page, of 64 KiB at most, at 16 bytes a sample.
    assert open_recording(["heard"]).num_samples >= (192 << 10) // 16
