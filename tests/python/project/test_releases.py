# SPDX-License-Identifier: GPL-3.0-or-later
"""What was written against a release, or stored with it, still works.

Each folder release_X_Y was made by that release, with record_release.sh, and never
changes. It leaves out the files, facts and weights that an earlier one has.
"""

import csv
import hashlib
import json
import re
import shutil
from pathlib import Path

import numpy as np
import public_interface
import pytest
import yaml
from frame_model import code_id
from gnuradio import stbc
from gnuradio.stbc.cli.main import main
from gnuradio.stbc.simulation import per_setup
from gnuradio.stbc.transfer.outgoing import OutgoingFile
from grc_cache import private_platform

ROOT = Path(__file__).parents[3]
RELEASES = sorted(path.name for path in Path(__file__).parent.glob("release_*"))
SENT = Path(__file__).with_name(RELEASES[0]).joinpath("sent.txt").read_bytes()
PER = "per --code alamouti --snr 1 --packets 50 --packet-bytes 100 --no-speed".split()

since_0_2 = pytest.mark.parametrize("release", RELEASES[1:], indirect=True)


@pytest.fixture(autouse=True, params=RELEASES)
def release(request, tmp_path, monkeypatch):
    """Works in a copy of the release's files, laid over those of the earlier ones."""
    for name in RELEASES[:RELEASES.index(request.param) + 1]:
        shutil.copytree(Path(__file__).with_name(name), tmp_path / "release",
                        dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path / "release")
    return request.param


def version_of(release):
    return release.removeprefix("release_").replace("_", ".") + ".0"


def assert_table_extends(old_name, new_name):
    old, new = (csv.reader(Path(name).read_text().splitlines())
                for name in (old_name, new_name))
    for old_row, new_row in zip(old, new, strict=True):
        assert new_row[:len(old_row)] == old_row


def test_every_name_argument_flag_and_parameter_is_still_there():
    released = set(Path("interface.txt").read_text().splitlines())
    # The commands now use every core by default, which changes nothing in their output.
    released -= {f"gr_stbc {command} --threads = 1" for command in ("loopback", "rx")}
    assert sorted(released - public_interface.facts(ROOT)) == []


def test_the_codes_keep_their_weights_and_so_their_ids():
    for key, released in np.load("weights.npz").items():
        name, num_tx = key.split()
        weights = stbc.code(name, int(num_tx)).weights()
        np.testing.assert_allclose(weights, released, rtol=0, atol=1e-12, err_msg=key)
        assert code_id(weights) == code_id(released)


def test_the_examples_open_and_compile(tmp_path, monkeypatch):
    platform = private_platform(monkeypatch, tmp_path)
    examples = sorted(Path("examples").glob("*.grc"))
    used = {block["id"] for path in examples
            for block in yaml.safe_load(path.read_text())["blocks"]} | {"options"}
    # To read every stock description would take ten seconds.
    platform.build_library([
        str(path) for folder in platform.config.block_paths
        for path in Path(folder).glob("*.yml") if path.name.endswith(".domain.yml")
        or used & set(re.findall(r"^id: (\w+)", path.read_text(), re.M))])
    assert len(examples) >= 8
    for example in examples:
        graph = platform.make_flow_graph(str(example))
        graph.rewrite()
        graph.validate()
        assert graph.is_valid(), (example, graph.get_error_messages())
        drawn = yaml.safe_load(example.read_text())["connections"]
        assert len(graph.connections) == len(drawn)
        platform.Generator(graph, ".").write()
        compile(Path(example.stem + ".py").read_text(), example, "exec")


def test_a_recording_is_received():
    assert main(["rx", "--recording", "signal.sigmf-meta", "-o", "out"]) == 0
    assert Path("out").read_bytes() == SENT


def test_a_partial_file_is_completed():
    receiver = stbc.file_receiver("received")
    assert receiver.missing() == [1]
    receiver.assembler.add(OutgoingFile.open("sent.txt", 100).piece(1).pack())
    assert Path("received").read_bytes() == SENT


def test_a_code_file_loads():
    weights = stbc.code_from_file("code.json").weights()
    np.testing.assert_allclose(weights, stbc.code("golden").weights(), atol=1e-12)


@since_0_2
def test_a_designed_code_loads_and_its_frames_are_received():
    stored = json.loads(Path("designed.json").read_text())
    code = stbc.code_from_file("designed.json")
    assert code.name() == stored["name"]
    weights = np.array(stored["weights"]) @ [1, 1j]
    np.testing.assert_allclose(code.weights(), weights, rtol=0, atol=1e-12)
    assert main("rx --recording designed --code designed.json -o out".split()) == 0
    assert Path("out").read_bytes() == SENT


@pytest.mark.parametrize("resume", [False, True])
def test_a_result_table_is_made_again_from_its_seed_or_its_checkpoint(resume, capsys):
    call = "ber --code alamouti --snr 4 --codewords 2000 --csv new.csv".split()
    assert main(call + ["--checkpoint", "checkpoint"] * resume) == 0
    assert ("with 2,000 codewords" in capsys.readouterr().err) == resume
    assert_table_extends("table.csv", "new.csv")


@since_0_2
def test_a_per_checkpoint_gives_its_table_again(release, monkeypatch, capsys):
    # Its points are filed under the version of the receiver that counted them.
    monkeypatch.setattr(per_setup, "_version", version_of(release))
    assert main([*PER, "--checkpoint", "per_checkpoint", "--csv", "new.csv"]) == 0
    assert "with 50 packets" in capsys.readouterr().err
    assert_table_extends("per_table.csv", "new.csv")


@since_0_2
@pytest.mark.parametrize("named", [True, False], ids=["kept", "passing"])
def test_this_receiver_shows_released_counts_and_joins_none(release, named, capsys):
    def points(name):
        return json.loads(Path(name).read_text())["points"]

    assert stbc.__version__ != version_of(release), "raise the version after a release"
    # Twice the packets, so that a run which took the old counts would say so.
    call = [*PER, "--packets", "100", "--csv"]
    assert main([*call, "fresh.csv"]) == 0
    capsys.readouterr()
    checkpoint = shutil.copy("per_checkpoint", "new.csv.checkpoint")
    assert main([*call, "new.csv", *["--checkpoint", checkpoint] * named]) == 0
    said = capsys.readouterr().err
    assert "resuming" not in said and f"receiver of gr-stbc {version_of(release)}" in said
    (old,) = csv.DictReader(Path("per_table.csv").read_text().splitlines())
    assert re.search(rf" {old['packets']} +{float(old['per']):.3e} ", said)
    assert points("per_checkpoint").items() <= points(checkpoint).items()
    assert len(points(checkpoint)) == 1 + named
    assert Path("new.csv").read_text() == Path("fresh.csv").read_text()
    (new,) = csv.DictReader(Path("new.csv").read_text().splitlines())
    assert new["version"] == stbc.__version__


@since_0_2
def test_a_run_that_a_release_left_in_the_state_folder_is_shown(release, monkeypatch,
                                                                capsys):
    (key,) = json.loads(Path("per_checkpoint").read_text())["points"]
    name = f"gr-stbc/per-{hashlib.sha256(key.encode()).hexdigest()[:16]}.checkpoint"
    monkeypatch.setenv("XDG_STATE_HOME", str(Path.cwd()))
    Path("gr-stbc").mkdir()
    shutil.copy("per_checkpoint", name)
    assert main(PER) == 0
    assert f"receiver of gr-stbc {version_of(release)}" in capsys.readouterr().err
    assert Path(name).read_text() == Path("per_checkpoint").read_text()


def test_the_report_on_a_code_keeps_its_keys(capsys):
    assert main(["info", "golden", "--json"]) == 0
    released = json.loads(Path("code.json").read_text())
    assert released.keys() <= json.loads(capsys.readouterr().out).keys()
