# SPDX-License-Identifier: GPL-3.0-or-later
"""Code files as people save them, and what a bad one gives."""

import io
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from gnuradio import stbc

WEIGHTS = stbc.code("golden").weights()
PAIRS = np.stack([WEIGHTS.real, WEIGHTS.imag], axis=-1)
TEXT = json.dumps(PAIRS.tolist(), indent=1)


def npy(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


def changed(change):
    nested = PAIRS.tolist()
    change(nested)
    return json.dumps(nested).encode()


def with_number(text):
    return changed(lambda w: w[3][1][0].__setitem__(1, "?")).replace(b'"?"', text)


def load(tmp_path, data, name="my codé.json"):
    (tmp_path / name).write_bytes(data)
    return stbc.code_from_file(tmp_path / name)


GOOD = {
    "list": TEXT.encode(),
    "object": f'{{"by": [1, {{}}], "weights": {TEXT}}}'.encode(),
    "bom": TEXT.encode("utf-8-sig"),
    "utf-16": TEXT.encode("utf-16"),
    "utf-16 without a mark": TEXT.encode("utf-16-be"),
    "crlf": TEXT.replace("\n", "\r\n").encode(),
    "exponents": TEXT.replace(" 0.0\n", " -0E+00\n").replace(" 0.0,", " 0,").encode(),
    "tiny": json.dumps((PAIRS * 1e-200).tolist()).encode(),
    "huge": json.dumps((PAIRS * 1e200).tolist()).encode(),
    "npy": npy(WEIGHTS),
    "npy complex64": npy(WEIGHTS.astype(np.complex64)),
    "npy big-endian": npy(WEIGHTS.astype(">c16")),
    "npy Fortran": npy(np.asfortranarray(WEIGHTS)),
    "npy pairs": npy(np.asfortranarray(PAIRS)),
}

BAD = [
    (b"", "is empty"),
    (TEXT[:-9].encode(), "not valid JSON: .* line"),
    (b'{"name": "\xe9"}', "not UTF-8"),
    (b'{"weight": []}', 'no key "weights"'),
    (b"[]", "list of weights, not an empty list"),
    (b"[" * 100000, "nests deeper than the limit of 64"),
    (json.dumps(WEIGHTS.real.tolist()).encode(), r"layout is \[2K\]"),
    (changed(lambda w: w[2].pop()), r"ragged: weights\[2\] should have 2 slots"),
    (changed(lambda w: w[2][1][1].pop()), r"ragged: weights\[2\]\[1\]\[1\]"),
    (changed(lambda w: w.pop()), "odd number of weights"),
    (changed(lambda w: w.__setitem__(5, w[1])), "linearly dependent: weight 5"),
    (with_number(b"NaN"), "weight 3 .* not finite in slot 1, antenna 0"),
    (with_number(b"1e999"), "weight 3 .* not finite"),
    (with_number(b"9" * 400), "finite"),
    (with_number(b"true"), r"weights\[3\]\[1\]\[0\]\[1\] must be a number, not true"),
    (with_number(b'"\\u001b[2J"'), r'not the text "\\x1b\[2J"'),
    (npy(np.ones((2, 65, 1))), "65 slots; it must have 1 to 64"),
    (npy(np.ones((2, 1, 65))), "65 transmit antennas"),
    (npy(np.ones((130, 9, 9))), "65 symbols"),
    (npy(np.ones((4, 4))), r"shape \(4, 4\)"),
    (npy(np.array([[[print]]])), "must hold numbers, not object"),
    (npy(WEIGHTS)[:-1], "512 bytes, but 511"),
    (npy(WEIGHTS).replace(b"(8, 2, 2), }      ", b"(8999999, 2, 2), }"), "but 512"),
    (npy(WEIGHTS)[:20], "header is damaged"),
    (b"PK\x03\x04", "archive"),
]


@pytest.mark.parametrize("data", GOOD.values(), ids=GOOD)
def test_every_spelling_gives_the_same_code(tmp_path, data):
    code = load(tmp_path, data)
    np.testing.assert_allclose(code.weights(), WEIGHTS, atol=1e-7)
    assert code.name() == "my codé"
    assert code.plan().worst_case() == "2 M^2.5"


@pytest.mark.parametrize("data, cause", BAD, ids=[cause for _, cause in BAD])
def test_a_refusal_names_the_file_and_the_cause(tmp_path, data, cause):
    with pytest.raises(ValueError, match=f"my codé.json.*{cause}"):
        load(tmp_path, data)


def test_an_endless_file_is_refused():
    with pytest.raises(ValueError, match="larger than the limit of 64 MiB"):
        stbc.code_from_file("/dev/zero")


def test_a_name_is_short_and_printable(tmp_path):
    named = {"name": "a\x1b[2J\n\ud800" + "z" * 500, "weights": PAIRS.tolist()}
    name = load(tmp_path, json.dumps(named).encode()).name()
    assert name.startswith(r"a\x1b[2J\n\ud800z") and len(name) == 80


def test_load_code_takes_a_name_or_a_file(tmp_path):
    assert stbc.load_code(" FGD_Rate1", num_tx=8).num_tx() == 8
    path = tmp_path / "mine.npy"
    np.save(path, WEIGHTS)
    assert stbc.load_code(str(path), num_tx=2).name() == "mine"
    with pytest.raises(ValueError, match="for 2 transmit antennas, not 4"):
        stbc.load_code(path, num_tx=4)
    with pytest.raises(ValueError, match="no stretch or phase"):
        stbc.load_code(path, stretch=1)
    with pytest.raises(ValueError, match="did you mean alamouti"):
        stbc.load_code("alamuti")


def test_a_short_fuzz_finds_nothing():
    harness = Path(__file__).parents[2] / "fuzz" / "code_file_fuzz.py"
    command = [sys.executable, "-B", harness, "--runs", "5000"]
    run = subprocess.run(command, capture_output=True, text=True)
    assert run.stdout.endswith(" 0 findings\n"), run.stdout + run.stderr
