# SPDX-License-Identifier: GPL-3.0-or-later
"""JSON as editors and other tools save it, within stated limits."""

import json
import re
from typing import Any

from .files import PathLike

MAX_BYTES = 64 << 20
MAX_NESTING = 64

# A string is matched whole, even if never closed, so that its brackets do not count.
_STRING_OR_BRACKET = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"?|[\[\]{}]', re.DOTALL)


def read_bounded(path: PathLike) -> bytes:
    """Enough of a file for a parser to take it, or to refuse it as too large."""
    with open(path, "rb") as file:
        return file.read(MAX_BYTES + 1)


def parse_json(data: bytes, source: str) -> Any:
    """Parse UTF-8, -16 or -32 JSON, with or without a byte-order mark.

    Anything else raises a ValueError that names `source` and the cause.
    """
    if len(data) > MAX_BYTES:
        raise ValueError(f"{source} is larger than the limit of {MAX_BYTES >> 20} MiB")
    try:
        text = data.decode(json.detect_encoding(data))
    except UnicodeDecodeError as error:
        raise ValueError(
            f"{source} is not UTF-8 or UTF-16 text (byte {error.start}); save it as UTF-8"
        ) from None
    if not text.strip():
        raise ValueError(f"{source} is empty")
    _check_nesting(text, source)
    try:
        return json.loads(text)
    except ValueError as error:
        raise ValueError(f"{source} is not valid JSON: {error}") from None


def _check_nesting(text: str, source: str) -> None:
    depth = 0
    for token in _STRING_OR_BRACKET.finditer(text):
        first = text[token.start()]
        depth += (first in "[{") - (first in "]}")
        if depth > MAX_NESTING:
            raise ValueError(f"{source} nests deeper than the limit of {MAX_NESTING}")
