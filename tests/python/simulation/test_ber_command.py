# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_stbc ber: its arguments, its files and its signals."""

import csv
import json
import resource
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from flowgraphs import wait_until
from gnuradio import stbc
from gnuradio.stbc.cli.main import main
from gnuradio.stbc.simulation import sweep
from gnuradio.stbc.simulation.accumulator import Accumulator


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))


def ber(call):
    try:
        return main(["ber", *call.split()])
    except SystemExit as exit:
        return exit.code


def rows(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def files():
    return sorted(str(path) for path in Path().rglob("*") if path.is_file())


def save_code(path, source, name):
    weights = stbc.code(source).weights()
    pairs = np.stack([weights.real, weights.imag], axis=-1).tolist()
    Path(path).write_text(json.dumps({"name": name, "weights": pairs}))


def test_a_row_for_each_combination(capsys):
    call = "--code Alamouti ciod --snr -5:2.5:0 -1e1 --detector ML zf --codewords 1e3"
    assert ber(f"{call} --csi perfect estimated --csv r.csv --plot r.png") == 0
    assert files() == ["r.csv", "r.png"]
    assert Path("r.png").read_bytes().startswith(b"\x89PNG")
    text = Path("r.csv").read_text()
    assert text.startswith("code,qam,num_rx,snr_db,codewords,bit_errors,ber,")
    found = rows("r.csv")
    assert len(found) == len(capsys.readouterr().out.splitlines()) - 1 == 2 * 4 * 2 * 2
    assert [row["snr_db"] for row in found[:4]] == ["-5", "-2.5", "0", "-10"]
    assert {row["codewords"] for row in found} == {"1000"}
    (last,) = stbc.ber("ciod", 4, 2, -10, detectors="zf", pilot_slots=4, codewords=1000)
    assert int(found[-1]["bit_errors"]) == last.bit_errors
    assert float(found[-1]["ber"]) == pytest.approx(last.bit_errors / 8000)


def test_values_are_read_as_people_write_them(capsys):
    call = "--code siso,ciod --qam QPSK 16qam,8-psk --snr 0,5, 15dB -10:10:5"
    assert ber(f"{call} --codewords 9 --csv r.csv") == 0
    assert "write -10:5:10" in capsys.readouterr().err
    found = rows("r.csv")
    assert [row["snr_db"] for row in found[:4]] == ["0", "5", "15", "-10"]
    assert [row["constellation"] for row in found[::4]] == ["QPSK", "16-QAM", "8-PSK"] * 2


@pytest.mark.parametrize("words", [["--version"], ["ber", "--version"]])
def test_the_version_is_that_of_the_project(capsys, words):
    with pytest.raises(SystemExit, match="0"):
        main(words)
    project = (Path(__file__).parents[3] / "CMakeLists.txt").read_text()
    assert f"gr-stbc VERSION {capsys.readouterr().out.split()[1]} " in project


def test_a_dash_puts_the_csv_alone_on_standard_output(capfd):
    assert ber("--code siso --snr 3 --codewords 9 --csv -") == 0
    text, said = capfd.readouterr()
    assert [row["codewords"] for row in csv.DictReader(text.splitlines())] == ["9"]
    assert "1x2" in said and files() == []


@pytest.mark.parametrize("name", stbc.code_names())
def test_every_code_is_clean_at_high_snr_and_not_at_low(name):
    noisy, clean = stbc.ber(name, 16, 4, [0, 60], codewords=300)
    assert noisy.ber > 0.01 and clean.bit_errors == 0 and clean.ber_high > 0


def test_the_node_budget_is_reported(capsys):
    assert ber("--code fgd_rate2 --qam 16 --snr 0 --codewords 99 --max-nodes 30") == 0
    assert "reached the node budget" in capsys.readouterr().out


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["=1+1", '@x,"y"', "$\\frac$", "_hidden", "<b>&符号"])
def test_a_name_stays_text(name):
    save_code("mine.json", "alamouti", name)
    assert ber("--code mine.json --snr 0 90 --codewords 99 --csv r.csv --plot r.svg") == 0
    assert rows("r.csv")[0]["code"] == ("'" + name if name[0] in "=@" else name)
    import matplotlib

    with matplotlib.rc_context({"svg.fonttype": "none"}):
        stbc.ber("mine.json", 4, 1, 90, codewords=9, plot="r.svg")
    assert name in ElementTree.parse("r.svg").getroot().itertext()


def test_two_codes_of_one_name_are_told_apart():
    save_code("a.json", "ciod", "mine")
    save_code("b.json", "qostbc", "mine")
    results = stbc.ber(["a.json", Path("b.json"), "a.json"], 4, 1, [0, 0], codewords=9)
    assert [result.code for result in results] == ["mine", "mine #2"]
    save_code("c.json", "fgd_rate1", "mine #2")
    results = stbc.ber(["c.json", "a.json", "b.json"], 4, 1, 0, codewords=9)
    assert [result.code for result in results] == ["mine #2", "mine", "mine #3"]


@pytest.mark.parametrize(
    "call, cause",
    [
        ("--code fgd_rate2 --rx 1", "fgd_rate2 needs at least 2 receive antennas"),
        ("--code siso --rx 9", "from 1 to 8, not 9"),
        ("--code siso --qam 8", "invalid choice"),
        ("--code siso --snr nan", "SNR is nan"),
        ("--code siso --snr 1000", "from -100 to 100"),
        ("--code siso --snr 0:1e-9:5", "FIRST:STEP:LAST"),
        ("--code siso --snr 0:inf:inf", "FIRST:STEP:LAST"),
        ("--code siso --snr 1;5", "neither a number"),
        ("--code siso --snr 0:20:2", "0 dB; for 0 to 20 in steps of 2, write 0:2:20"),
        ("--code siso --ebn0 10:30:5", "write 10:5:30"),
        ("--code siso --snr 1 --ebn0 1", "not allowed with"),
        ("--code siso --panels ber", "name its file"),
        ("--code siso --checkpoint -", "ordinary file"),
        ("--code siso --channels mine.json --csv mine.json", "it is the input"),
        ("--code siso ciod --snr 0:0.01:15", "limit of 2000"),
        ("--code siso --codewords 0", "codewords must be"),
        ("--code siso --errors 1.5", "not a whole number"),
        ("--code siso --seed nan", "not a whole number"),
        ("--code siso --workers 0", "workers must be"),
        ("--code siso --scheduler 127.0.0.1:port", "no scheduler's address"),
        ("--code siso --scheduler=", "no scheduler's address"),
        ("--code ciod --pilot-slots 3", "4 antennas takes at least"),
        ("--code siso --csv nowhere/r.csv", "no folder"),
        ("--code siso --csv results/", "names a folder"),
        ("--code fgd_rate_2", "did you mean fgd_rate2?"),
        ("--code siso --plot r.doc", "use .png"),
        ("--code siso --csv r.png --plot ./r.png", "two outputs"),
        ("--code mine.json --csv mine.json", "it is the input"),
        ("--code siso --checkpoint mine.json", "not a checkpoint"),
    ],
)
def test_a_wrong_call_is_named_and_touches_nothing(capsys, call, cause):
    save_code("mine.json", "siso", "mine")
    before = Path("mine.json").read_bytes()
    assert ber(call) == 2
    assert cause in capsys.readouterr().err
    assert files() == ["mine.json"] and Path("mine.json").read_bytes() == before


@pytest.mark.parametrize(
    "old, new", [("[300,", "[3,"), ("[300,", "[-300,"), ('": 1,', '": 2,'), ("}}}", "")]
)
def test_a_damaged_checkpoint_is_refused(capsys, old, new):
    call = "--code siso --snr 0 --codewords 300 --checkpoint kept"
    assert ber(call) == 0
    Path("kept").write_text(Path("kept").read_text().replace(old, new))
    assert ber(call) == 2
    assert "move it away" in capsys.readouterr().err


def test_a_failed_write_leaves_the_old_file_and_shows_the_results():
    Path("r.csv").write_text("old")
    run = subprocess.run(
        "gr_stbc ber --code siso --codewords 99 --csv r.csv".split(),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (300, 300)),
        capture_output=True,
        text=True,
    )
    assert run.returncode == 2 and "Traceback" not in run.stderr
    assert len(run.stdout.splitlines()) == 1 + 9
    assert files() == ["r.csv"] and Path("r.csv").read_text() == "old"


def test_one_failed_output_does_not_cost_the_others(capsys):
    assert ber("--code siso --snr 3 --codewords 99 --csv /dev/full --plot r.svg") == 2
    table, said = capsys.readouterr()
    assert " 99 " in table and Path("r.svg").exists()
    assert rows(said.split("saved as ")[1].split()[0])[0]["codewords"] == "99"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_stopped_command_resumes(capsys, number):
    call = "--code alamouti --snr 6 --workers 1 --csv r.csv"
    saved = Path("r.csv.checkpoint")
    with subprocess.Popen(
        ["gr_stbc", "ber", *call.split(), "--codewords", "1e12"],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            wait_until(lambda: saved.exists() or process.poll() is not None)
            process.send_signal(number)
            status = process.wait(120)
        finally:
            process.kill()
    (point,) = json.loads(saved.read_text())["points"].values()
    done, _, bit_errors = point["counts"][:3]
    if number != signal.SIGKILL:
        assert status == 130
        (row,) = rows("r.csv")
        assert (row["codewords"], row["finished"]) == (str(done), "0")

    assert ber(f"{call} --codewords {done + 1}") == 0
    assert f"with {done:,} codewords" in capsys.readouterr().err
    assert bit_errors <= int(rows("r.csv")[0]["bit_errors"]) <= bit_errors + 4
    assert not saved.exists()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_signals_never_break_into_a_lock_or_the_output(monkeypatch, number):
    survived = []

    def with_two_signals(function):
        def call(*arguments):
            signal.raise_signal(number)
            signal.raise_signal(number)
            survived.append(function.__name__)
            return function(*arguments)

        return call

    monkeypatch.setattr(Accumulator, "add", with_two_signals(Accumulator.add))
    monkeypatch.setattr(sweep, "write_csv", with_two_signals(sweep.write_csv))
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        # With one worker, the first batch to end is the first that counts.
        assert ber("--code siso --snr 3 --codewords 1e12 --csv r.csv --workers 1") == 130
    finally:
        signal.signal(signal.SIGINT, before)
    assert set(survived) == {"add", "write_csv"} and rows("r.csv")[0]["finished"] == "0"


def test_it_runs_outside_the_main_thread():
    with ThreadPoolExecutor() as pool:
        call = "--code siso --snr 5 --codewords 300 --csv r.csv"
        assert pool.submit(ber, call).result() == 0
    assert rows("r.csv")[0]["codewords"] == "300"
