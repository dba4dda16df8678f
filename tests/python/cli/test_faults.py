# SPDX-License-Identifier: GPL-3.0-or-later
"""Every command meets every fault: finished work is kept, and a message says where."""

import csv
import json
import os
import random
import re
import signal
import subprocess
import sys
from pathlib import Path
from typing import Callable, NamedTuple

import pytest
from gnuradio import stbc
from gnuradio.stbc.cli.main import COMMANDS, main
from gnuradio.stbc.transfer.partial import read_partial

TRIAL = [sys.executable, "-B", Path(__file__).with_name("fault_trial.py")]
SIGNALS = ["one signal", "two signals", "hang-up", "signal and closed pipes"]
DISK_FAULTS = ["full disk", "removed folder"]
SENT = random.Random(26).randbytes(20_000)


class Run(NamedTuple):
    fault: str
    status: int
    said: str  #: on both streams
    folder: Path

    def told(self, text):
        return text in self.said or self.fault == "signal and closed pipes"

    def output(self, name):
        """Where it was asked for, or after a fault of the disk where the message says."""
        if self.fault not in DISK_FAULTS:
            return self.folder / name
        assert not (self.folder / name).exists()
        return Path(re.search(rf"{name}: .*; saved as (.*) instead", self.said)[1])

    def assert_status(self, interrupted=130):
        if self.fault == "signal and closed pipes":
            assert self.status in (interrupted, 141)
        else:
            usual = {**dict.fromkeys(DISK_FAULTS, 2), "closed pipe": 141}
            assert self.status == usual.get(self.fault, interrupted)


def counts_in(checkpoint):
    return list(json.loads(checkpoint.read_text())["points"].values())


def check_sweep(run):
    run.assert_status()
    (row,) = csv.DictReader(run.output("r.csv").read_text().splitlines())
    trials = row.get("codewords") or row["packets"]
    assert row["finished"] == str(int(run.fault not in SIGNALS))
    assert run.told("95% interval") and run.told(f" {trials} ")
    if run.fault in SIGNALS:
        (point,) = counts_in(run.output("r.csv.checkpoint"))
        assert point["counts"][0] == int(trials)
        assert run.told("resumes from r.csv.checkpoint")


def check_paper(run):
    run.assert_status()
    if run.fault in SIGNALS:
        assert counts_in(run.output("paper.checkpoint"))
        assert run.told("resumes from paper.checkpoint")
    else:
        assert run.told("Mean visited nodes")
        assert "Mean visited nodes" in run.output("report.md").read_text()
        assert run.output("fig4_rate2_nodes.svg").read_text().endswith("</svg>\n")


def check_design(run):
    run.assert_status()
    assert stbc.load_code(run.output("new.json")).num_tx() == 2
    assert run.told("Found nothing better")
    assert run.fault not in SIGNALS or run.told("wrote new.json")


def check_rx(run):
    run.assert_status(interrupted=1)
    assert run.told("frames ")
    if run.fault in SIGNALS:
        pieces = list(read_partial(run.output("out.partial")))
        assert pieces and all(SENT.startswith(p.data, 1000 * p.number) for p in pieces)
        assert run.told("kept in out.partial")
    else:
        assert run.output("out").read_bytes() == SENT


def check_loopback(run):
    run.assert_status(interrupted=1)
    assert run.told("packet error rate")
    if run.fault in SIGNALS:
        assert run.told("out was not written") and not os.listdir(run.folder)
    else:
        assert run.output("out").read_bytes() == SENT


def check_tx(run):
    """A recording that is cut short is no finished work: it is whole, or absent."""
    run.assert_status()
    if run.fault == "closed pipe":
        assert run.told("wrote x.sigmf-meta")
        assert run.output("x.sigmf-data").stat().st_size
    else:
        assert not list(run.folder.glob("x.*"))
        assert run.told("interrupted" if run.fault in SIGNALS else "x.sigmf-data: No ")


def check_printed(run):
    """`info` and `doctor` have only their text, which goes to a file on that disk."""
    if run.fault in SIGNALS or run.fault == "closed pipe":
        assert run.status >= 128 or run.status < 0
    elif run.fault == "full disk":
        assert run.status == 2 and run.told("No space left")
    else:
        assert run.status == 0


class Case(NamedTuple):
    words: str
    endless: str  #: added for a run that only a signal ends
    place: str  #: where the fault comes
    check: Callable[[Run], None]


COUNTED = "gnuradio.stbc.simulation.accumulator:Accumulator.add"
RECEIVED = "gnuradio.stbc.transfer.incoming:IncomingFile.add"
VERIFIED = "gnuradio.stbc.transfer.incoming:IncomingFile.matches_hash"
CASES = {
    "loopback": Case("{sent} -o out", "--piece-size 1", RECEIVED, check_loopback),
    "tx": Case("{sent} --record x", "--repeat 1000000",
               "gnuradio.stbc.recording.sink:RecordingSink.work", check_tx),
    "rx": Case("-o out --recording {whole}", "--recording {cut}", RECEIVED, check_rx),
    "info": Case("alamouti", "", "gnuradio.stbc.cli.info:code_report", check_printed),
    "design": Case("alamouti --ber 0.05 --effort 0.001 -o new.json", "",
                   "gnuradio.stbc.designer.search:_design_code", check_design),
    "ber": Case("--code siso --snr 3 --csv r.csv --codewords 300 --workers 1",
                "--codewords 1e15", COUNTED, check_sweep),
    "per": Case("--code siso --snr 3 --csv r.csv --packet-bytes 9 --packets 50 "
                "--workers 1", "--packets 1e15", COUNTED, check_sweep),
    "paper": Case("-o . --format svg --codewords 9", "--codewords 1e12", COUNTED,
                  check_paper),
    "doctor": Case("--env", "", "shlex:quote", check_printed),
}


def record(file, name, share):
    """That share of the file's frames."""
    assert main(["tx", str(file), "--record", str(name), "--qam", "16"]) == 0
    data = name.with_suffix(".sigmf-data")
    os.truncate(data, int(share * data.stat().st_size) // 32 * 32)


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    """A file, its recording, and one that lacks its end."""
    folder = tmp_path_factory.mktemp("inputs")
    (folder / "sent").write_bytes(SENT)
    record(folder / "sent", folder / "whole", 1)
    record(folder / "sent", folder / "cut", 0.5)
    return {name: folder / name for name in ("sent", "whole", "cut")}


def on_small_disk(folder, kilobytes, script='"$@"'):
    """The start of a command that works on a private disk, later copied to `folder`."""
    disk, shell = folder.with_name("disk"), ["unshare", "-rm", "sh", "-c"]
    disk.mkdir()
    mount = f'mount -t tmpfs -o size={kilobytes}k none "$0" && cd "$0"'
    if subprocess.run([*shell, mount, disk], capture_output=True).returncode:
        pytest.skip("this system forbids a private mount namespace (unshare -rm)")
    copy = f'rm -f filler; cp -a . "{folder}"'
    return [*shell, f"{mount} || exit; {script}; status=$?; {copy}; exit $status", disk]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    for name in ("work", "tmp"):
        (tmp_path / name).mkdir()
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    monkeypatch.setenv("TMPDIR", str(tmp_path / "tmp"))
    yield tmp_path / "work"
    assert not list(tmp_path.rglob(".*")) and not os.listdir(tmp_path / "tmp")


@pytest.mark.parametrize("fault", [*SIGNALS, "closed pipe", *DISK_FAULTS])
@pytest.mark.parametrize("command", COMMANDS)
def test_finished_work_outlasts_a_fault(command, fault, inputs, folder):
    case = CASES[command]
    words = f"{case.words} {case.endless if fault in SIGNALS else ''}".split()
    place = VERIFIED if case.place == RECEIVED and fault == "full disk" else case.place
    call = [*TRIAL, fault, place, command, *(word.format(**inputs) for word in words)]
    if fault == "full disk":
        script = '"$@" > text' if case.check is check_printed else '"$@"'
        call = [*on_small_disk(folder, 1 << 14, script), *call]
    unread, closed = os.pipe()
    os.close(unread)
    done = subprocess.run(
        call,
        cwd=folder,
        stdout=closed if "closed pipe" in fault else subprocess.PIPE,
        stderr=closed if "closed pipes" in fault else subprocess.PIPE,
        text=True,
        timeout=240,
    )
    os.close(closed)
    said = (done.stdout or "") + (done.stderr or "")
    print(said)
    assert "Traceback" not in said and "Exception" not in said
    case.check(Run(fault, done.returncode, said, folder))


@pytest.mark.parametrize("command", ["tx", "rx", "ber", "design"])
def test_a_deliberate_second_signal_ends_a_stuck_run(command, inputs, folder):
    """In `tx` and `rx` a block's thread is stuck, and in the others the main one."""
    case = CASES[command]
    words = [word.format(**inputs) for word in case.words.split()]
    with subprocess.Popen([*TRIAL, "stuck", case.place, command, *words], cwd=folder,
                          stderr=subprocess.PIPE, text=True) as process:
        try:
            assert "stuck\n" in process.stderr
            for _ in range(200):
                process.send_signal(signal.SIGINT)
                try:
                    process.wait(1)
                    break
                except subprocess.TimeoutExpired:
                    continue
        finally:
            process.kill()
    assert process.returncode == 130


def test_a_resumed_receiver_needs_little_over_twice_the_file(tmp_path, folder):
    sent = tmp_path / "sent"
    sent.write_bytes(SENT * 10)
    for name, share in (("less", 0.8), ("most", 0.9), ("all", 1)):
        record(sent, tmp_path / name, share)
    script = 'for x in less most all; do gr_stbc rx -o out --recording "$1/$x"; done'
    call = [*on_small_disk(folder, 420, script), tmp_path]
    done = subprocess.run(call, capture_output=True, text=True)
    assert done.returncode == 0 and done.stdout.count("kept in out.partial") == 2
    assert os.listdir(folder) == ["out"] and (folder / "out").read_bytes() == SENT * 10


def test_loopback_refuses_a_file_without_room_before_it_sends(inputs, folder):
    call = [*on_small_disk(folder, 32, 'gr_stbc loopback "$1" -o out'), inputs["sent"]]
    done = subprocess.run(call, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (2, "")
    assert "sent needs 40,000 bytes" in done.stderr


def test_gnu_radios_log_stays_off_standard_output(folder):
    words = "per --code siso --snr 3 --packets 1 --packet-bytes 9 --no-speed --csv -"
    done = subprocess.run([*TRIAL, "log", COUNTED, *words.split()], text=True,
                          capture_output=True)
    assert done.stdout.startswith("code,qam,") and "trial :error: noise" in done.stderr
