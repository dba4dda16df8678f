# SPDX-License-Identifier: GPL-3.0-or-later
"""Counts depend neither on how the work is cut and ordered, nor on interruptions."""

import contextlib
import json
import random
import subprocess
import sys
from pathlib import Path
from unittest import mock

import pytest
from gnuradio import stbc
from gnuradio.stbc.simulation import Interrupted, experiment, workers
from gnuradio.stbc.simulation.points import Batch, Counts, run_batch
from gnuradio.stbc.simulation.ber_sweep import ber_points
from gnuradio.stbc.simulation.accumulator import Accumulator

CALL = (["fgd_rate3_2", "alamouti"], 4, 2, [4, 12])


@pytest.mark.parametrize("seed", range(20))
def test_batches_of_any_size_may_return_in_any_order(seed):
    rng = random.Random(seed)
    stop = {"codewords": rng.randint(1, 40000), "errors": rng.choice([None, 1, 40, 300])}
    (point,) = ber_points([stbc.code("fgd_rate1")], 4, 2, 8, seed=seed, **stop)
    total, running = Accumulator(point), []
    while not total.finished():
        while total.has_work() and len(running) < 6:
            running.append(total.take_batch(seconds=1))
        batch = running.pop(rng.randrange(len(running)))
        total.add(batch, run_batch(point.setup, batch)[0], rng.uniform(0.1, 2))
    alone = Batch(0, point.trials, point.errors or 0)
    assert total.counts == run_batch(point.setup, alone)[0]


def test_a_run_can_be_cut_inside_a_unit():
    (point,) = ber_points([stbc.code("fgd_rate2")], 4, 2, 5, pilot_slots=4)
    total = Counts()
    for batch in [Batch(0, 1), Batch(1, 300), Batch(301, 699)]:
        total = total.plus(run_batch(point.setup, batch)[0])
    assert total == run_batch(point.setup, Batch(0, 1000))[0]


def test_workers_change_nothing_and_the_seed_does():
    one, two, five = (stbc.ber(*CALL, errors=500, workers=n) for n in (1, 2, 5))
    assert one == two == five
    assert all(500 <= result.codeword_errors < 500 + 256 for result in one)
    other = stbc.ber(*CALL, errors=500, seed=1)
    assert [r.bit_errors for r in other] != [r.bit_errors for r in one]


def test_a_dask_cluster_gives_the_same_counts_when_a_worker_is_killed(tmp_path):
    """In a network namespace, which has only a loopback interface."""
    pytest.importorskip("distributed")
    isolated = ["unshare", "-rn", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"]
    if subprocess.run([*isolated, "true"], capture_output=True).returncode:
        pytest.skip("this system forbids network namespaces")
    script = Path(__file__).with_name("dask_trial.py")
    command = [*isolated, sys.executable, "-B", script, tmp_path]
    run = subprocess.run(command, capture_output=True, text=True, timeout=600)
    assert run.returncode == 0, run.stderr
    found = json.loads(run.stdout)
    assert found["one worker"] == found["cluster"] == found["killed"]
    assert found["packets"] == found["packets on the cluster"]
    assert found["workers left"] == 1
    assert "no Dask scheduler answers" in found["after closing"]


@pytest.mark.parametrize("total", [{}, {"total_threads": 24}], ids=["old", "from 2025.4"])
def test_every_thread_of_a_cluster_is_counted(monkeypatch, total):
    pytest.importorskip("distributed")
    listed = {number: {"nthreads": 3} for number in range(5 if total else 8)}
    client = mock.Mock(**{"scheduler_info.return_value": {"workers": listed, **total}})
    monkeypatch.setattr(workers, "_connect", lambda *_: contextlib.nullcontext(client))
    with workers.open_workers(None, "unused") as opened:
        assert opened.capacity() == 24


def count_batches(monkeypatch, interrupt_at=None):
    """Returns the list of the batches that the totals are given."""
    batches, add = [], Accumulator.add

    def counting(total, batch, *outcome):
        batches.append(batch)
        if len(batches) == interrupt_at:
            raise KeyboardInterrupt
        add(total, batch, *outcome)

    monkeypatch.setattr(experiment.Accumulator, "add", counting)
    return batches


def test_ctrl_c_keeps_the_results_and_a_second_call_resumes(tmp_path, monkeypatch):
    settings = {"errors": 2000, "codewords": 100_000, "workers": 1}
    expected = stbc.ber(*CALL, **settings)
    files = {"checkpoint": tmp_path / "kept", "csv": tmp_path / "rates.csv"}
    batches = count_batches(monkeypatch, interrupt_at=7)
    with pytest.raises(Interrupted) as stopped:
        stbc.ber(*CALL, **settings, **files)
    assert not all(result.finished for result in stopped.value.results)
    assert len(files["csv"].read_text().splitlines()) == 1 + 4
    batches.clear()
    batches.extend([None] * 7)
    assert stbc.ber(*CALL, **settings, **files) == expected
    assert all(batch.first > 0 for batch in batches[7:])


def test_a_checkpoint_serves_other_stops_without_changing_their_counts(tmp_path):
    stops = [
        (1000, 30),
        (None, 30),
        (None, 300),
        (None, 100),
        (3000, None),
        (50001, None),
    ]
    for codewords, errors in stops:
        stop = {"codewords": codewords, "errors": errors}
        kept = stbc.ber("siso", 4, 1, 15, checkpoint=tmp_path / "kept", **stop)
        assert kept == stbc.ber("siso", 4, 1, 15, **stop)


def test_a_checkpoint_is_not_used_for_another_setup(tmp_path, monkeypatch):
    settings = {"codewords": 100, "checkpoint": tmp_path / "kept"}
    stbc.ber("fgd_rate1", 4, 1, 5, **settings)
    batches = count_batches(monkeypatch)
    stbc.ber("fgd_rate1", 4, 1, 5, **settings)
    assert not batches
    impostor = stbc.code_from_weights(stbc.code("ciod").weights(), name="fgd_rate1")
    stbc.ber(impostor, 4, 1, 5, **settings)
    stbc.ber("fgd_rate1", 4, 1, 5, seed=1, **settings)
    assert len(batches) == 2
