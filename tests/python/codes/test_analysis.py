# SPDX-License-Identifier: GPL-3.0-or-later
"""Determinants, diversity and peak power against brute force in NumPy."""

import itertools

import numpy as np
import pytest
from gnuradio import stbc


def every(levels, code):
    return np.array(list(itertools.product(levels, repeat=2 * code.num_symbols())))


def transmitted(code, qam_order, odd_integers):
    return np.tensordot(odd_integers, code.weights(), 1) * np.sqrt(1.5 / (qam_order - 1))


def gram_determinants(matrices):
    return np.linalg.det(matrices.conj().swapaxes(-1, -2) @ matrices).real


def random_code(seed, shape):
    normal = np.random.default_rng(seed).normal(size=(*shape, 2))
    return stbc.code_from_weights(normal.view(complex)[..., 0])


CASES = [
    (stbc.code("fgd_rate1"), 4),
    (stbc.code("fgd_rate1", stretch=1), 4),
    (stbc.code("fgd_rate1", num_tx=3), 4),
    (stbc.code("ciod"), 4),
    (stbc.code("golden"), 4),
    (stbc.code("alamouti"), 64),
    (stbc.code("vblast", num_tx=2), 16),
    (random_code(1, (8, 4, 4)), 4),
    (random_code(2, (4, 3, 2)), 16),
    (random_code(3, (4, 2, 3)), 16),
    (random_code(4, (2, 5, 5)), 256),
]


@pytest.mark.parametrize("code, qam_order", CASES, ids=str)
def test_the_worst_difference_is_that_of_brute_force(code, qam_order):
    top = round(qam_order**0.5) - 1
    steps = every(range(-2 * top, 2 * top + 1, 2), code)
    differences = transmitted(code, qam_order, steps[steps.any(axis=1)])
    found = stbc.min_determinant(code, qam_order)
    assert found.exhaustive
    assert found.min_det == pytest.approx(
        gram_determinants(differences).min(), 1e-6, 1e-13
    )
    assert found.diversity == np.linalg.matrix_rank(differences, 1e-7).min()
    attained = transmitted(code, qam_order, found.difference)
    assert found.min_det == pytest.approx(gram_determinants(attained), 1e-6, 1e-13)
    assert found.diversity == np.linalg.matrix_rank(attained, 1e-7)


@pytest.mark.parametrize("code, qam_order", CASES, ids=str)
def test_peak_to_average_is_that_of_brute_force(code, qam_order):
    top = round(qam_order**0.5) - 1
    power = (
        np.abs(transmitted(code, qam_order, every(range(-top, top + 1, 2), code))) ** 2
    )
    expected = (power.max(axis=(0, 1)) / power.mean(axis=(0, 1))).max()
    assert stbc.peak_to_average(code, qam_order) == pytest.approx(expected)


def test_a_bounded_search_says_so():
    code = stbc.code("golden")
    whole = stbc.min_determinant(code, 4)
    assert whole.examined == (3**8 - 1) // 2
    assert stbc.min_determinant(code, 4, whole.examined).exhaustive
    bounded = stbc.min_determinant(code, 4, whole.examined - 1)
    assert not bounded.exhaustive and bounded.examined == whole.examined - 1


def test_too_much_work_is_refused():
    with pytest.raises(ValueError, match="past the limit of 67108864000"):
        stbc.min_determinant(stbc.code("fgd_rate2"), 256, 10**12)


@pytest.mark.parametrize("stretch", [0.3, 0.6**0.5, 1.3])
def test_no_stretch_gives_sixteen_antennas_full_diversity(stretch):
    code = stbc.code("fgd_rate1", num_tx=16, stretch=stretch)
    found = stbc.min_determinant(code, 4, 1000)
    assert found.min_det == 0
    assert np.linalg.matrix_rank(transmitted(code, 4, found.difference), 1e-7) == 8
