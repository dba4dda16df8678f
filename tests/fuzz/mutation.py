# SPDX-License-Identifier: GPL-3.0-or-later
"""A seeded mutation fuzzer for the Python parsers.

A harness is a script that ends with

    sys.exit(mutation.main(parse, SEEDS, tokens=[b'"weights"']))

`parse(data)` takes bytes, and refuses them by raising ValueError. Any other exception, a
warning, or a call that takes too long is a finding. So `parse` can also assert that what
it accepted is sound. An input that gives a new kind of refusal is mutated further.
"""

import argparse
import json
import random
import re
import resource
import signal
import time
import traceback
import warnings
from dataclasses import dataclass, field
from pathlib import Path

MAX_INPUT_BYTES = 1 << 16
MAX_CORPUS = 2000
CPU_SECONDS_PER_INPUT = 10
MAX_GROWTH_BYTES = 1 << 30

TOKENS = [
    *b'[ ] { } , : " \\ - . e null true NaN -Infinity 1e999 1e-320 -0 4294967296'.split(),
    *(b"\x00", b"\xff\xff\xff\xff", b"\xff\xff\xff\x7f", b"\xef\xbb\xbf", b"\xff\xfe"),
    *(b"\\ud800", b"\\u001b[2J", b"\r\n", b"9" * 400, b"[" * 200),
]
JSON_VALUES = [
    *(None, True, "", "1", "../x", "\x1b[2J", "\ud800", "\x00", [], [[]], {}, {"": {}}),
    *(
        0,
        -1,
        1,
        2,
        3,
        0.5,
        255,
        2**31,
        2**32,
        2**63,
        2**64,
        10**400,
        -(2**63) - 1,
    ),
    *(1e-320, 1e-160, 1e160, 1e308, float("nan"), float("inf")),
]


class TooSlow(BaseException):
    """Not an Exception, so that the parser cannot swallow it."""


@dataclass
class Report:
    accepted: int = 0
    refused: int = 0
    #: From where it went wrong, to the first input that showed it and its traceback.
    findings: dict = field(default_factory=dict)


def mutate(data, rng, corpus, tokens=()):
    """`data` after a few changes, to its bytes or, if it is JSON, to its values."""
    for _ in range(rng.choice([1, 1, 1, 2, 3, 8])):
        changed = _mutate_json(data, rng) if rng.random() < 0.5 else None
        data = changed or _mutate_bytes(data, rng, corpus, [*TOKENS, *tokens])
        data = data[:MAX_INPUT_BYTES]  # Each change may grow it a hundredfold.
    return data


def fuzz(
    parse, seeds, *, runs=None, seconds=None, seed=0, tokens=(), refusals=ValueError
):
    """Feed `parse` until `runs` inputs or `seconds` of CPU time; returns a Report."""
    rng, corpus, outcomes, report = random.Random(seed), list(seeds), set(), Report()
    start, done = time.process_time(), 0
    while done != runs and (seconds is None or time.process_time() - start < seconds):
        done += 1
        parent = rng.choice(seeds if rng.random() < 0.5 else corpus)
        data = mutate(parent, rng, corpus, tokens)
        outcome = _try_input(parse, data, refusals, report)
        if outcome not in outcomes and len(corpus) < MAX_CORPUS:
            outcomes.add(outcome)
            corpus.append(data)
    return report


def main(parse, seeds, tokens=(), refusals=ValueError):
    """The command line of a harness. Returns 1 if anything was found."""
    parser = argparse.ArgumentParser(description="Fuzz a parser with mutated inputs.")
    parser.add_argument("--seconds", type=float, default=600, help="of CPU time")
    parser.add_argument("--runs", type=int, help="stop after this many inputs")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--save", type=Path, metavar="DIR", help="keep failing inputs")
    args = vars(parser.parse_args())
    folder = args.pop("save")
    _limit_memory()
    report = fuzz(parse, seeds, tokens=tokens, refusals=refusals, **args)
    for number, (data, trace) in enumerate(report.findings.values()):
        print(f"finding {number}: {data[:300]!r}\n{trace}")
        if folder:
            folder.mkdir(parents=True, exist_ok=True)
            (folder / f"finding-{number}").write_bytes(data)
    print(
        f"{report.accepted} accepted, {report.refused} refused, "
        f"{len(report.findings)} findings"
    )
    return 1 if report.findings else 0


def _limit_memory():
    """So that a greedy parser gives a finding, and leaves the machine alone."""
    pages = int(Path("/proc/self/statm").read_text().split()[0])
    limit = pages * resource.getpagesize() + MAX_GROWTH_BYTES
    _, hard = resource.getrlimit(resource.RLIMIT_AS)
    if hard == resource.RLIM_INFINITY or limit < hard:
        resource.setrlimit(resource.RLIMIT_AS, (limit, hard))


def _try_input(parse, data, refusals, report):
    """Count what `parse` makes of `data`, and return the kind of outcome."""
    previous = signal.signal(signal.SIGVTALRM, _raise_too_slow)
    signal.setitimer(signal.ITIMER_VIRTUAL, CPU_SECONDS_PER_INPUT)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            parse(data)
        report.accepted += 1
        return "accepted", len(data) // 64
    except refusals as error:
        report.refused += 1
        return re.sub(r"\".*\"|'.*'|[^a-z ]", "", str(error))[:80]
    except (Exception, TooSlow) as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        where = (type(error).__name__, place.filename, place.lineno)
        report.findings.setdefault(where, (data, traceback.format_exc()))
        return "finding"
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)


def _raise_too_slow(_number, _frame):
    raise TooSlow(f"more than {CPU_SECONDS_PER_INPUT} s of CPU time")


def _mutate_bytes(data, rng, corpus, tokens):
    # Headers come first and matter most, so half of the changes fall near the start.
    start = rng.randint(0, len(data) if rng.random() < 0.5 else min(len(data), 128))
    piece = data[start:][: rng.choice([0, 1, 1, 2, 4, 16, len(data)])]
    replacement = rng.choice(
        [
            b"",
            piece * rng.choice([2, 3, 100]),
            rng.randbytes(len(piece)),
            bytes([piece[0] ^ 1 << rng.randrange(8)]) + piece[1:] if piece else b"0",
            str(rng.randrange(10)).encode(),
            rng.choice(tokens),
            rng.choice(corpus)[start:][: rng.randrange(200)],
        ]
    )
    end = start + len(piece)
    return data[:start] + replacement + data[end:]


def _mutate_json(data, rng):
    """Replace, drop or repeat one value. None if `data` is not JSON."""
    try:
        parent, key = [json.loads(data)], 0
    except (ValueError, RecursionError):
        return None
    root = parent
    while isinstance(parent[key], (list, dict)) and parent[key] and rng.random() < 0.85:
        parent = parent[key]
        key = rng.choice(list(parent) if isinstance(parent, dict) else range(len(parent)))
    action = rng.randrange(5)
    if action == 0 and parent is not root:
        del parent[key]
    elif action == 1 and isinstance(parent, list):
        parent.insert(key, parent[key])
    elif action == 2:
        parent[key] = [parent[key]]
    else:
        parent[key] = rng.choice(JSON_VALUES)
    return json.dumps(root[0]).encode(rng.choice(["utf-8"] * 8 + ["utf-8-sig", "utf-16"]))
