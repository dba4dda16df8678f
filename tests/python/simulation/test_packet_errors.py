# SPDX-License-Identifier: GPL-3.0-or-later
"""per: against plain flowgraphs, and the same however it is run."""

import csv

import link_runs as link
import numpy as np
import pytest
from gnuradio import stbc
from gnuradio.stbc.cli.main import main
from gnuradio.stbc.simulation import Interrupted, experiment, per_sweep
from gnuradio.stbc.simulation.link_run import unit_signal
from gnuradio.stbc.simulation.per_sweep import per_points
from scipy.stats import fisher_exact

QUICK = {"packet_bytes": 30, "speed": False}


def test_it_agrees_with_a_plain_flowgraph():
    channel = {"profile": "epa", "snr_db": 10, "freq_offset": 1e5}
    code, packets = stbc.code("alamouti"), link.random_packets([30] * 1000)
    burst = stbc.ofdm_tx(code, 16, "3/4", padding=200).burst_length(30)
    plain = link.send_over(packets, code, 16, 2, "3/4", padding=200, block_len=burst,
                           **channel)
    lost = 1000 - link.count_delivered(packets, plain)

    def chance(**change):
        (result,) = stbc.per(code, 16, 2, fec="3/4", samp_rate=link.SAMP_RATE,
                             packets=1000, **QUICK, **{**channel, **change})
        arrived = 1000 - result.packet_errors
        assert result.goodput == pytest.approx(
            arrived * 240 / (1000 * (burst - 200) / link.SAMP_RATE))
        return fisher_exact([[lost, 1000 - lost], [1000 - arrived, arrived]])[1]

    assert chance() > 1e-3 > chance(snr_db=12)


def test_it_counts_exactly_what_a_receiver_makes_of_its_samples():
    settings = {"packet_bytes": 30, "packets": 50, "clock_offset_ppm": 500, "seed": 4}
    (point,) = per_points([stbc.code("fgd_rate2")], 4, 2, 2, **settings)
    samples, packets = unit_signal(point.setup)
    plain = link.receive(samples)
    (result,) = stbc.per("fgd_rate2", 4, 2, 2, **settings)
    assert 0 < result.packet_errors == 50 - link.count_delivered(packets, plain) < 50
    assert result.frames_missed == 50 - plain.stats.packets - plain.stats.crc_failures
    assert result.mean_passes >= 1 and 0 < result.rx_speed < np.inf


def test_each_packet_meets_the_next_of_the_given_channels():
    channels = np.zeros((7, 3, 1, 1), complex)
    channels[[0, 2, 3, 6], :, 0, 0] = [1, 0.3j, 0.1]
    (result,) = stbc.per("siso", 4, 1, 25, channels=channels, packets=103, **QUICK)
    assert result.packet_errors == sum(n % 7 in (1, 4, 5) for n in range(103))
    assert result.frames_missed == result.packet_errors


def test_the_fading_changes_only_between_packets():
    (result,) = stbc.per("fgd_rate1", 16, 2, 35, packets=50, clock_offset_ppm=-200,
                         rx_delays=[3e-5, 3e-5], packet_bytes=1000, speed=False)
    assert result.packet_errors == 0


def test_the_counts_are_the_same_for_any_workers_and_after_ctrl_c(tmp_path, monkeypatch):
    def run(**where):
        return stbc.per("alamouti", 4, 1, [3, 9], packets=230, errors=40,
                        **QUICK, **where)

    expected = run(workers=1)
    assert [r.packets for r in expected][1] == 230 > expected[0].packets
    assert run(workers=3, threads=2) == expected
    assert [r.packet_errors for r in run(seed=1)] != [r.packet_errors for r in expected]

    add, kept = experiment.Accumulator.add, tmp_path / "kept"

    def add_and_interrupt(*arguments):
        add(*arguments)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(Interrupted) as stopped:
        patch.setattr(experiment.Accumulator, "add", add_and_interrupt)
        run(checkpoint=kept, workers=1)
    assert [(r.packets, r.finished) for r in stopped.value.results] == [(50, False)]
    # This one leaves the second point inside a unit.
    stbc.per("alamouti", 4, 1, 9, packets=77, checkpoint=kept, **QUICK)
    assert run(checkpoint=kept) == expected


def test_the_command_gives_a_row_for_each_combination(tmp_path, capsys):
    table, plot = tmp_path / "r.csv", tmp_path / "r.pdf"
    call = ("per --code siso --qam qpsk,16 --fec 1/2 none --ebn0 14dB --packets 50 "
            f"--packet-bytes 30 --iterations 1 --no-speed --csv {table} --plot {plot}")
    assert main(call.split()) == 0
    rows = list(csv.DictReader(table.read_text().splitlines()))
    expected = stbc.per("siso", [4, 16], 2, 14, axis="ebn0", fec=["1/2", "none"],
                        packets=50, iterations=1, **QUICK)
    assert [(row["qam"], row["fec"], row["ebn0_db"], int(row["packet_errors"]))
            for row in rows] == [(str(r.qam), r.fec, "14", r.packet_errors)
                                 for r in expected]
    assert capsys.readouterr().out == f"{expected}\n" and "1x2" in str(expected)
    assert sorted(tmp_path.iterdir()) == [table, plot]


@pytest.mark.parametrize("call, cause", [
    ("--code fgd_rate2 --rx 1", "needs at least 2 receive antennas"),
    ("--code siso --packet-bytes 8001", "from 1 to 8000"),
    ("--code siso --packets 0", "packets must be"),
    ("--code siso --snr nan", "snr_db is nan"),
    ("--code siso --path-delays 0 nan", "path_delays (seconds) is nan"),
    ("--code siso --path-delays 0 --channel eva", "--channel cannot go"),
    ("--code siso --channel awgn --k-factor 3", "needs a channel that fades"),
    ("--code siso --iterations 0", "iterations is 0"),
])
def test_a_wrong_call_is_named(capsys, call, cause):
    assert main(["per", *call.split()]) == 2
    assert cause in capsys.readouterr().err


def test_a_failed_timing_does_not_cost_the_table(monkeypatch):
    def fail(link):
        raise OSError("no room")

    monkeypatch.setattr(per_sweep, "receiver_speed", fail)
    with pytest.warns(UserWarning, match="cannot time the receiver: no room"):
        (result,) = stbc.per("siso", 4, 1, 9, packets=5, packet_bytes=30)
    assert result.finished and np.isnan(result.rx_speed)


def test_a_node_budget_past_the_largest_is_lowered():
    huge, most = (stbc.per("golden", 4, 2, 3, packets=50, iterations=1, max_nodes=nodes,
                           **QUICK) for nodes in (2**32, 2**31 - 1))
    assert huge == most and 0 < huge[0].packet_errors < 50


def test_a_wrong_argument_is_named():
    with pytest.raises(TypeError, match="no argument 'dopler'"):
        stbc.per("siso", 4, 1, 5, dopler=3)
    with pytest.raises(ValueError, match="only square QAM, not BPSK"):
        stbc.per("siso", "bpsk", 1, 5)
