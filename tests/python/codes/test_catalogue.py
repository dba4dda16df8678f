# SPDX-License-Identifier: GPL-3.0-or-later
"""The built-in codes against their definitions, written out again in NumPy."""

import functools
import itertools
from pathlib import Path

import numpy as np
import pytest
from gnuradio import stbc

K = np.sqrt(3 / 5)


def reference_weights():
    text = Path(__file__).with_name("reference_weights.txt").read_text()
    for section in text.split("\n\n")[1:]:
        name, *lines = section.splitlines()
        size = 8 if name.endswith("_8tx") else 4
        weights = np.zeros((len(lines), size, size), complex)
        for weight, line in zip(weights, lines):
            for entry in line.split():
                place, value = entry.split("=")
                weight[tuple(map(int, place.split(",")))] = complex(value)
        yield pytest.param(name.removesuffix("_8tx"), weights, id=name)


def unit_power(weights):
    weights = np.array(weights, complex)
    return weights * np.sqrt(2 * weights.shape[1] / np.sum(np.abs(weights) ** 2))


def weights_of(codeword, num_symbols):
    units = np.kron(np.eye(num_symbols), [[1], [1j]])
    return unit_power([codeword(*symbols) for symbols in units])


def assert_weights(code, expected):
    np.testing.assert_allclose(code.weights(), unit_power(expected), atol=1e-12)


def generators(a):
    s1, s2 = np.array([[0, 1], [-1, 0]]), np.array([[0, 1j], [1j, 0]])
    s3, one = np.diag([1, -1]), np.eye(2)
    factors = [[one] * a, [1j * s3] + [s3] * (a - 1)]
    for k, middle in itertools.product(range(1, a + 1), (s1, s2)):
        factors.append([one] * (a - k) + [middle] + [s3] * (k - 1))
    return [functools.reduce(np.kron, each) for each in factors]


def equation_17(k):
    def codeword(x1, x2, x3, x4, x5, x6, x7, x8):
        j = 1j * k
        return [
            [x1 + j * x5, x2 + j * x6, x3 + j * x7, -j * x4 - x8],
            [-x2 + j * x6, x1 - j * x5, -j * x4 - x8, -x3 - j * x7],
            [-x3 + j * x7, j * x4 + x8, x1 - j * x5, x2 + j * x6],
            [j * x4 + x8, x3 - j * x7, -x2 + j * x6, x1 + j * x5],
        ]

    return np.array([codeword(*x) for x in np.eye(8)])


def alamouti(a, b):
    return np.array([[a, b], [-np.conj(b), np.conj(a)]])


def ostbc(a, b, c):
    A, B, C = np.conj([a, b, c])
    return np.array([[a, b, c, 0], [-B, A, 0, c], [-C, 0, A, -b], [0, -C, B, a]])


def multiplexed_ostbc(*s):
    turn = np.exp(1j * np.radians(48.82))
    return ostbc(*s[:3]) + turn * ostbc(*s[3:]) @ np.diag([1, -1, -1, 1])


def qostbc(*s):
    A, B = alamouti(*s[:2]), alamouti(*np.exp(0.25j * np.pi) * np.array(s[2:]))
    return np.block([[A, B], [-B.conj(), A.conj()]])


def golden(a, b, c, d):
    theta, other = (1 + np.sqrt(5)) / 2, (1 - np.sqrt(5)) / 2
    alpha, beta = 1 + 1j * other, 1 + 1j * theta
    return [
        [alpha * (a + b * theta), alpha * (c + d * theta)],
        [1j * beta * (c + d * other), beta * (a + b * other)],
    ]


@pytest.mark.parametrize("name, expected", list(reference_weights()))
def test_weights_equal_the_reference(name, expected):
    code = stbc.code(name, num_tx=expected.shape[2])
    np.testing.assert_allclose(code.weights(), expected, atol=1e-7)


@pytest.mark.parametrize(
    "name, codeword, num_symbols",
    [
        ("siso", lambda a: [[a]], 1),
        ("vblast", lambda *s: [s], 4),
        ("alamouti", alamouti, 2),
        ("ostbc_rate3_4", ostbc, 3),
        ("multiplexed_ostbc", multiplexed_ostbc, 6),
        ("qostbc", qostbc, 4),
        ("golden", golden, 4),
    ],
)
def test_classic_codes_equal_their_formulas(name, codeword, num_symbols):
    assert_weights(stbc.code(name), weights_of(codeword, num_symbols))


def test_ciod_is_the_first_layer_of_srinath_rajan():
    assert_weights(stbc.code("ciod"), stbc.code("srinath_rajan_rate2").weights()[:8])


def test_table_iii():
    def table(a, rows):
        R = generators(a)
        return [
            functools.reduce(np.matmul, [R[int(i)] for i in row.lstrip("j")])
            * (1j if row[0] == "j" else 1)
            for row in rows.split()
        ]

    four = table(2, "0 2 4 135 1 3 5 24")
    four[3] = -four[3]  # Eq. (17), which we follow, has the other sign for x4.
    assert_weights(stbc.code("fgd_rate1", stretch=1), four)
    eight = "0 2 4 6 j1357 j13572 j13574 j13576 1 3 5 7 j2461 j2463 j2465 j2467"
    assert_weights(stbc.code("fgd_rate1", num_tx=8, stretch=1), table(3, eight))


@pytest.mark.parametrize("num_tx", [3, 4, 6, 8, 11, 16, 32, 64])
def test_two_groups_of_full_rank_at_rate_one(num_tx):
    code = stbc.code("fgd_rate1", num_tx=num_tx)
    assert code.rate() == 1 and code.num_tx() == num_tx
    weights = code.weights()
    # Re <A h, B h> is zero for every h only if A^H B + B^H A is: a random h shows it.
    channel = np.random.default_rng(1).normal(size=(num_tx, 4)).view(complex)
    received = (weights @ channel).reshape(len(weights), -1).view(float)
    first, second = np.split(received, 2)
    assert np.abs(first @ second.T).max() < 1e-12
    assert np.linalg.matrix_rank(received) == len(weights)
    assert len(code.plan().parts) == 2


@pytest.mark.parametrize("num_tx, parent", [(3, 4), (5, 8), (7, 8), (9, 16), (15, 16)])
def test_other_counts_drop_the_last_columns(num_tx, parent):
    whole = stbc.code("fgd_rate1", num_tx=parent).weights()
    assert_weights(stbc.code("fgd_rate1", num_tx=num_tx), whole[:, :, :num_tx])


def test_two_antennas_use_alamouti():
    assert_weights(stbc.code("fgd_rate1", num_tx=2), weights_of(alamouti, 2))


@pytest.mark.parametrize("stretch, phase", [(K, np.arctan(0.5)), (0.5, 1.0), (2, 0)])
def test_stretch_and_phase(stretch, phase):
    layer = equation_17(stretch)
    both = [*layer, *(np.exp(1j * phase) * layer @ np.diag([-1, 1, 1, -1]))]
    assert_weights(stbc.code("fgd_rate1", stretch=stretch), layer)
    assert_weights(stbc.code("fgd_rate2", stretch=stretch, phase=phase), both)
    assert_weights(stbc.code("fgd_rate3_2", stretch=stretch, phase=phase), both[:12])


def test_a_changed_code_has_another_name():
    assert stbc.code("FGD_Rate2", stretch=0.5).name() == "fgd_rate2 stretch=0.5"
    assert stbc.code("FGD_Rate2").name() == "fgd_rate2"


@pytest.mark.parametrize(
    "name, settings, message",
    [
        ("fgd", {}, "unknown code 'fgd'; the codes are fgd_rate1"),
        ("fgd_rate1", {"num_tx": 65}, "from 2 to 64 for fgd_rate1, not 65"),
        ("fgd_rate2", {"num_tx": 8}, "must be 4 for fgd_rate2, not 8"),
        ("fgd_rate1", {"stretch": 0}, "stretch is 0; it must be from 0.01 to 100"),
        ("fgd_rate1", {"stretch": np.nan}, "stretch is nan; it must be"),
        ("fgd_rate1", {"num_tx": 2, "stretch": 1}, "no stretch"),
        ("fgd_rate1", {"phase": 1}, "no phase"),
        ("fgd_rate2", {"phase": np.inf}, "finite"),
        ("golden", {"stretch": 1}, "no stretch"),
    ],
)
def test_bad_settings_are_named(name, settings, message):
    with pytest.raises(ValueError, match=message):
        stbc.code(name, **settings)
