# SPDX-License-Identifier: GPL-3.0-or-later
"""The counts so far, in a file from which a run resumes.

    {"format": "gr-stbc ber checkpoint", "version": 1,
     "points": {FINGERPRINT: {"counts": [integers], "errors": target or null}}}

The integers are the trials, the errors and the setup's other sums. `ber` and `per` share
the format, whose version changes whenever a seed would give other codewords than before.
"""

import json
import os
from typing import Any, Dict, Iterable, Optional

from .._util.files import PathLike, check_output, is_stream, whole_file
from .._util.json_text import parse_json, read_bounded
from .accumulator import Accumulator
from .points import Counts, Point

FORMAT = "gr-stbc ber checkpoint"
VERSION = 1

_ADVICE = "move it away, or name another checkpoint"


class Checkpoint:
    """Points of other runs in the same file are kept as they are."""

    def __init__(self, path: PathLike) -> None:
        check_output(path)
        if is_stream(path):
            raise ValueError(f"the checkpoint {path} must be an ordinary file")
        self.path = path
        self._points = _read(path) if os.path.exists(path) else {}

    def counts_of(self, point: Point) -> Counts:
        """What is stored, unless it goes past where this point would stop."""
        key = point.setup.fingerprint()
        counts = self._checked(key, point)
        if counts.trials > point.trials:
            return Counts()
        if point.errors is None or counts.errors < point.errors:
            return counts
        return counts if point.errors == self._points[key]["errors"] else Counts()

    def earlier_counts_of(self, point: Point) -> Dict[str, Counts]:
        """By version, what earlier releases counted with another receiver."""
        keys = point.setup.earlier_fingerprints()
        found = {version: self._checked(key, point) for version, key in keys.items()}
        return {version: counts for version, counts in found.items() if counts.trials}

    def save(self, totals: Iterable[Accumulator], to: Optional[PathLike] = None) -> None:
        for total in totals:
            key, counts = total.point.setup.fingerprint(), total.counts
            if counts.trials > self._stored(key).trials:
                values = [counts.trials, counts.errors, *counts.sums]
                self._points[key] = {"counts": values, "errors": total.point.errors}
        self._write(to or self.path)

    def forget(self, totals: Iterable[Accumulator]) -> None:
        """Drops what these have covered, and the file with its last point."""
        for total in totals:
            key = total.point.setup.fingerprint()
            if self._stored(key).trials <= total.counts.trials:
                self._points.pop(key, None)
        self._write(self.path)

    def _checked(self, key: str, point: Point) -> Counts:
        counts = self._stored(key)
        if counts.trials and not point.setup.is_sound(counts):
            raise ValueError(f"the checkpoint {self.path} is damaged; {_ADVICE}")
        return counts

    def _stored(self, key: str) -> Counts:
        if key not in self._points:
            return Counts()
        trials, errors, *sums = self._points[key]["counts"]
        return Counts(trials, errors, tuple(sums))

    def _write(self, path: PathLike) -> None:
        if not self._points:
            if os.path.exists(path):
                os.unlink(os.path.realpath(path))
            return
        document = {"format": FORMAT, "version": VERSION, "points": self._points}
        with whole_file(path) as temporary:
            temporary.write_text(json.dumps(document) + "\n")


def _read(path: PathLike) -> Dict[str, Any]:
    try:
        document = parse_json(read_bounded(path), str(path))
    except ValueError as error:
        raise ValueError(f"{error}; {_ADVICE}") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise ValueError(f"{path} is not a checkpoint; {_ADVICE}")
    if document.get("version") != VERSION:
        raise ValueError(f"{path} is not a checkpoint of version {VERSION}; {_ADVICE}")
    points = document.get("points")
    if not isinstance(points, dict) or not all(map(_is_sound, points.values())):
        raise ValueError(f"the checkpoint {path} is damaged; {_ADVICE}")
    return points


def _is_sound(entry: Any) -> bool:
    if not isinstance(entry, dict) or "errors" not in entry:
        return False
    values = entry.get("counts")
    if not isinstance(values, list) or len(values) < 2:
        return False
    if not all(type(value) is int and 0 <= value < 2**96 for value in values):
        return False
    return bool(values[1] <= values[0] and (values[0] or not any(values)))
