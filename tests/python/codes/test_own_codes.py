# SPDX-License-Identifier: GPL-3.0-or-later
"""Codes from functions and from MATLAB, and the order of an array's axes."""

import io
import json
import warnings

import numpy as np
import pytest
import scipy.io
from gnuradio import stbc
from gnuradio.stbc.cli.main import main
from gnuradio.stbc._util.array_file import parse_array
from gnuradio.stbc.codes.code_file import parse_code

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

WEIGHTS = stbc.code("fgd_rate1").weights()
AS_IN_MATLAB = np.moveaxis(WEIGHTS, 0, 2)


def mat_file(**variables):
    file = io.BytesIO()
    scipy.io.savemat(file, variables)
    return file.getvalue()


def cells(*matrices):
    row = np.empty(len(matrices), object)
    row[:] = list(matrices)
    return row


def test_a_function_gives_the_code_that_it_computes():
    def mine(s):
        return [[s[0], s[1]], [-s[1].conjugate(), s[0].conjugate()]]

    code, symbols = stbc.code_from_function(mine, 2), [1 + 2j, -3 + 0.5j]
    assert code.name() == "mine" and code.plan().worst_case() == "1"
    np.testing.assert_allclose(code.encode([symbols])[0] * 2**0.5, mine(symbols), 1e-6)
    built_in = stbc.code("fgd_rate2")
    single = stbc.code_from_function(lambda s: built_in.encode([s])[0], 8)
    np.testing.assert_allclose(single.weights(), built_in.weights(), atol=1e-6)


@pytest.mark.parametrize("function, cause", [
    (lambda s: [[s[0], s[0] * s[1]]], r"not linear over the reals: its entry \[0\]\[1\]"),
    (lambda s: [[s[0], abs(s[1])]], "not linear"),
    (lambda s: [[s[0], s[1] + 1e-3]], "not zero for zero symbols"),
    (lambda s: [[s[0], s[1] ** 3]], "not linear"),
    (lambda s: [[s[0], s[0] / s[1]]], "not linear"),
    (lambda s: [[s[0], s[0]]], r"does not use s\[1\]"),
    (lambda s: [[s[0], s[2]]], "needs more symbols"),
    (lambda s: [[s[0] + s[1]]], "dependent|too many|more"),
    (lambda s: [s[0], s[1]], "must give a matrix"),
    (lambda s: [[s[0], s[1]], [0]], "must give a matrix"),
])
def test_a_function_that_is_no_code_is_refused(function, cause):
    with pytest.raises(ValueError, match=cause):
        stbc.code_from_function(function, 2)


@pytest.mark.parametrize("variables", [
    {"A": AS_IN_MATLAB, "K": 4}, {"A": cells(*WEIGHTS)},
    {"H": WEIGHTS, "weights": AS_IN_MATLAB},
])
def test_a_mat_file_is_in_matlabs_order(variables):
    code = parse_code(mat_file(**variables), "mine.mat")
    np.testing.assert_allclose(code.weights(), WEIGHTS, atol=1e-12)


@pytest.mark.parametrize("data, cause", [
    (mat_file(A=WEIGHTS, B=WEIGHTS), "variables A, B; save one alone"),
    (mat_file(A=np.eye(2)), r"must be \(T, Nt, 2K\)"),
    (mat_file(A={"field": 1}), "full array of numbers"),
    (mat_file(A=WEIGHTS)[:300], "damaged"),
    # The type of the real part: SciPy 1.10 crashes on this one.
    (mat_file(A=WEIGHTS)[:184] + b"\x5c" + mat_file(A=WEIGHTS)[185:], "damaged"),
    (b"MATLAB 7.3 MAT-file" + bytes(200), "'-v7'"),
    (b"# Created by Octave 7.3.0\n", "'-v7'"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_an_unusable_mat_file_is_named(data, cause):
    with pytest.raises(ValueError, match="mine.mat: .*" + cause):
        parse_code(data, "mine.mat")


def test_compressed_cells_are_measured_before_they_are_inflated():
    file, large = io.BytesIO(), np.zeros((6000, 6000), np.uint8)
    scipy.io.savemat(file, {"A": cells(large, large), "weights": AS_IN_MATLAB},
                     do_compression=True)
    np.testing.assert_allclose(parse_code(file.getvalue(), "mine.mat").weights(), WEIGHTS,
                               atol=1e-12)
    with pytest.raises(ValueError, match="'A' is over the limit of 64 MiB"):
        parse_array(file.getvalue(), "A")


@pytest.mark.parametrize("name", stbc.code_names())
def test_the_other_order_never_passes_silently(name):
    weights = stbc.code(name).weights()
    turned = np.moveaxis(weights, 0, 2)
    stbc.code_from_weights(weights)
    with pytest.raises((UserWarning, ValueError), match='order="matlab"'):
        stbc.code_from_weights(turned)
    read = stbc.code_from_weights(turned, order="matlab").weights()
    np.testing.assert_allclose(read, weights, atol=1e-12)


def test_a_mat_file_in_numpys_order_is_noticed():
    with pytest.raises(UserWarning, match='order="numpy"'):
        parse_code(mat_file(A=WEIGHTS), "mine.mat")


def test_the_command_warns_and_takes_the_order(tmp_path, capsys):
    warnings.simplefilter("always", UserWarning)

    def report(name, *options):
        assert main(["info", str(tmp_path / name), "--json", *options]) == 0
        text, said = capsys.readouterr()
        (tmp_path / "saved.json").write_text(text)
        return json.loads(text)["num_tx"], said

    np.save(tmp_path / "w.npy", np.moveaxis(stbc.code("alamouti").weights(), 0, 2))
    antennas, said = report("w.npy")
    assert antennas == 4 and "ambiguous" in said and "--order" in said
    assert report("saved.json") == report("w.npy", "--order", "numpy") == (4, "")
    assert report("w.npy", "--order", "matlab") == (2, "")
