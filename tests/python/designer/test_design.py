# SPDX-License-Identifier: GPL-3.0-or-later
"""stbc.design and gr_stbc design, at a small effort."""

import signal

import numpy as np
import pytest
from gnuradio import stbc
from gnuradio.stbc import designer
from gnuradio.stbc.cli.main import main
from gnuradio.stbc.designer import search

QUICK = {"effort": 0.02, "errors": 2000, "ber": 3e-3, "progress": False}


def searched(code, snr_db, effort=0.01, seed=0, max_papr_db=None, threads=2):
    """The search alone, for QPSK and two receive antennas."""
    points = [(4, 2, snr_db)]
    return search._design_code(
        code, points, seed, effort, max_papr_db, threads, lambda done: True
    )


@pytest.fixture(scope="module")
def disguised():
    """fgd_rate2 without two of its symbols, shuffled, and in single precision."""
    order = np.random.default_rng(1).permutation([*range(8), 8, 10, 13, 15])
    weights = stbc.code("fgd_rate2").weights()[order]
    return stbc.code_from_weights(weights.astype(np.complex64), "mine")


def test_a_shuffled_and_punctured_code_is_improved(disguised):
    report = designer.design_and_report(disguised, **QUICK)
    (saving,) = report.savings
    assert report.improved and report.code.name() == "mine_designed"
    assert report.code.plan().worst_case() == disguised.plan().worst_case()
    assert report.facts[1]["diversity"] == 4
    powers = np.sum(abs(report.code.weights()) ** 2, (0, 1))
    np.testing.assert_allclose(powers, powers[0])

    # Each code has the target's error rate at the SNR that was reported for it.
    for code, needed in ((disguised, saving.before), (report.code, saving.after)):
        (point,) = stbc.ber(code, 4, 2, needed.db, errors=2000, seed=5)
        assert point.ber == pytest.approx(3e-3, rel=0.15)  # four standard deviations


def test_the_result_depends_on_the_seed_and_not_on_the_threads(disguised):
    one = searched(disguised, 13, threads=1).weights()
    assert np.array_equal(one, searched(disguised, 13, threads=3).weights())
    assert not np.allclose(one, searched(disguised, 13, seed=1).weights())


@pytest.mark.parametrize("name, num_tx", [("fgd_rate1", 3), ("multiplexed_ostbc", 4)])
def test_other_plans_are_kept(name, num_tx):
    code = stbc.code(name, num_tx)
    found = searched(code, 11)
    assert found is not code and found.plan().worst_case() == code.plan().worst_case()


def test_peaks_stay_within_the_limit():
    code = stbc.code("fgd_rate3_2")
    free, held = (searched(code, 13, 0.05, max_papr_db=limit) for limit in (None, 3.5))
    assert held is not code
    assert stbc.peak_to_average(held, 4) <= 10**0.35 < stbc.peak_to_average(free, 4)
    assert searched(code, 13, max_papr_db=0) is code


@pytest.mark.parametrize("file", ["same.json", "same.npy"])
def test_alamouti_comes_back_unchanged(file, tmp_path, capsys):
    path = tmp_path / file
    assert main(["design", "alamouti", "--effort", "0.01", "-o", str(path)]) == 0
    assert "Found nothing better than alamouti" in capsys.readouterr().out
    np.testing.assert_allclose(
        stbc.load_code(path).weights(), stbc.code("alamouti").weights(), atol=1e-15
    )


def test_ctrl_c_keeps_the_best_so_far(monkeypatch, tmp_path, capsys):
    real, shares = search._design_code, []

    def with_ctrl_c(*arguments):
        def go_on(done):
            shares.append(done)
            if done > 0.3:
                signal.raise_signal(signal.SIGINT)
            return arguments[-1](done)

        return real(*arguments[:-1], go_on)

    monkeypatch.setattr(search, "_design_code", with_ctrl_c)
    path = tmp_path / "best.json"
    call = "design fgd_rate3_2 --effort 0.05 --snr 10 --errors 2000 -o"
    assert main([*call.split(), str(path)]) == 130
    assert 0.3 < shares[-1] < 0.5
    assert "interrupted. Found a better code" in capsys.readouterr().out
    assert stbc.load_code(path).name() == "fgd_rate3_2_designed"


@pytest.mark.parametrize(
    "settings, message",
    [
        ({"effort": 0}, "the effort is 0"),
        ({"max_papr_db": np.nan}, "limit on the PAPR"),
        ({"qam_order": "8psk"}, "square QAM only, not 8-PSK"),
        ({"qam_order": [4, 16], "snr_db": 10}, "an SNR for each of the 2"),
        ({"snr_db": 10, "ber": 1e-3}, "not both"),
        ({"snr_db": -20}, "choose an SNR where"),
        ({"snr_db": 40}, "a BER far below 1e-07 at 40 dB"),
        ({"snr_db": 69}, "the limit is 68"),
        ({"snr_db": range(17)}, "17 pairs of QAM and SNR are more than the limit of 16"),
        ({"ber": 0}, "ber is 0"),
        ({"num_rx": 9}, "num_rx must be"),
    ],
)
def test_bad_settings_are_named(settings, message):
    with pytest.raises(ValueError, match=message):
        stbc.design("alamouti", **settings)


def test_a_code_past_the_size_limit_is_refused():
    with pytest.raises(ValueError, match="slots is 32; it must be from 1 to 16"):
        stbc.design(stbc.code("fgd_rate1", num_tx=32))


def test_a_bad_output_is_refused_before_the_search(tmp_path, capsys):
    assert main(["design", "fgd_rate2", "-o", str(tmp_path / "no" / "x.json")]) == 2
    assert "there is no folder" in capsys.readouterr().err
