# SPDX-License-Identifier: GPL-3.0-or-later
"""The JSON files of SigMF: a recording's metadata, and a collection of recordings."""

import json
import os
import re
import unicodedata
from typing import Any, Dict, List, NamedTuple, Optional, Tuple

from .._util.json_text import parse_json
from .folder import META_SUFFIX
from .sample_format import SampleFormat

MAX_CHANNELS = 16
MAX_SAMP_RATE = 1e12
_MAX_INDEX = 2**63 - 1


class Capture(NamedTuple):
    """A run of samples without a break."""

    sample_start: int  #: in the data file
    global_index: int  #: in the stream that was recorded, lost samples included
    header_bytes: int = 0  #: in front of it in the data file


class Metadata(NamedTuple):
    format: SampleFormat
    num_channels: int
    samp_rate: Optional[float]
    captures: List[Capture]  #: in order; the first starts at 0
    dataset: Optional[str] = None  #: the data file's name, if not NAME.sigmf-data
    trailing_bytes: int = 0
    sha512: Optional[str] = None  #: of the data file, in lower case
    offset: int = 0  #: the samples in earlier files of a recording that was split
    extensions: Tuple[str, ...] = ()  #: those that it says a reader must know


class RawLayout(NamedTuple):
    """What the user says of the samples; None where nothing was said."""

    format: Optional[str] = None
    num_channels: Optional[int] = None

    def metadata(self) -> Metadata:
        """For a file that has none of its own."""
        sample_format = SampleFormat(self.format or "cf32")
        return Metadata(sample_format, self.num_channels or 1, None, [Capture(0, 0)])

    def check_agrees(self, stated: Metadata, source: str) -> None:
        if self.format and self.metadata().format.name != stated.format.name:
            raise ValueError(f"{source} says {stated.format.name}, not {self.format}")
        if self.num_channels not in (None, stated.num_channels):
            raise ValueError(
                f"{source} says that its number of channels is {stated.num_channels}, "
                f"not {self.num_channels}"
            )


def parse_metadata(data: bytes, source: str) -> Metadata:
    """Unknown keys are ignored. ValueError names `source` and what is wrong in it."""
    document = parse_json(data, source)
    try:
        return _metadata_of(document)
    except ValueError as error:
        raise ValueError(f"{source}: {error}") from None


def parse_collection(data: bytes, source: str) -> List[Tuple[str, Optional[str]]]:
    """The stem of each recording, with the SHA-512 of its metadata if that is given."""
    document = parse_json(data, source)
    fields = document.get("collection") if isinstance(document, dict) else None
    streams = fields.get("core:streams") if isinstance(fields, dict) else None
    try:
        if not isinstance(streams, list) or not streams:
            raise ValueError('it lists no recordings in "collection", core:streams')
        return [_stream(entry) for entry in streams]
    except ValueError as error:
        raise ValueError(f"{source}: {error}") from None


def format_metadata(metadata: Metadata, freq: Optional[float], description: str) -> str:
    tuning: Dict[str, Any] = {} if freq is None else {"core:frequency": freq}
    document = {
        "global": {
            "core:version": "1.0.0",
            "core:datatype": metadata.format.name,
            "core:num_channels": metadata.num_channels,
            "core:sample_rate": metadata.samp_rate,
            "core:recorder": "gr-stbc",
            "core:description": description,
        },
        "captures": [
            {"core:sample_start": start, "core:global_index": index, **tuning}
            for start, index, _ in metadata.captures
        ],
        "annotations": [],
    }
    return json.dumps(document, indent=2) + "\n"


def _metadata_of(document: Any) -> Metadata:
    fields = document.get("global") if isinstance(document, dict) else None
    if not isinstance(fields, dict):
        raise ValueError('it is no SigMF metadata: there is no object "global"')
    dataset = fields.get("core:dataset")
    if fields.get("core:metadata_only") is True and dataset is None:
        raise ValueError("it describes no samples (core:metadata_only)")
    datatype = fields.get("core:datatype")
    if not isinstance(datatype, str):
        raise ValueError('core:datatype must name the sample format, such as "cf32_le"')
    offset = _integer(fields, "core:offset", 0)
    return Metadata(
        SampleFormat(datatype),
        _integer(fields, "core:num_channels", 1, lowest=1, highest=MAX_CHANNELS),
        _number(fields, "core:sample_rate", 1, MAX_SAMP_RATE),
        _captures(document.get("captures") or [], offset),
        None if dataset is None else _file_name("core:dataset", dataset),
        _integer(fields, "core:trailing_bytes", 0),
        _digest("core:sha512", fields.get("core:sha512")),
        offset,
        _required_extensions(fields.get("core:extensions")),
    )


def _required_extensions(entries: Any) -> Tuple[str, ...]:
    if isinstance(entries, dict):  # Before SigMF 1.0: a version, or else "optional".
        return tuple(name for name, need in entries.items() if need != "optional")
    return tuple(
        str(entry.get("name") or "one without a name")
        for entry in (entries if isinstance(entries, list) else [])
        if isinstance(entry, dict) and str(entry.get("optional")).lower() == "false"
    )


def _captures(entries: Any, offset: int) -> List[Capture]:
    if not isinstance(entries, list) or not all(isinstance(e, dict) for e in entries):
        raise ValueError('"captures" must be a list of objects')
    starts = [_integer(entry, "core:sample_start", 0) for entry in entries]
    if starts != sorted(starts):
        raise ValueError("the captures are not in the order of their core:sample_start")
    # Writers differ on whether core:sample_start includes core:offset.
    if starts and starts[0] >= offset:
        starts = [start - offset for start in starts]

    captures = [] if starts and starts[0] == 0 else [Capture(0, 0)]
    for start, entry in zip(starts, entries):
        skipped = captures[-1].global_index - captures[-1].sample_start if captures else 0
        index = _integer(entry, "core:global_index", start + skipped)
        captures.append(Capture(start, index, _integer(entry, "core:header_bytes", 0)))
    return captures


def _stream(entry: Any) -> Tuple[str, Optional[str]]:
    # SigMF 1.0 has pairs [name, hash], and later versions recommend objects.
    if isinstance(entry, list):
        entry = dict(zip(("name", "hash"), entry))
    if not isinstance(entry, dict):
        raise ValueError("each of core:streams must have a name and a hash")
    name = entry.get("name")
    if isinstance(name, str):  # Some writers keep the folder or the suffix.
        name = re.split(r"[/\\]", name)[-1].removesuffix(META_SUFFIX)
    return _file_name("a stream's name", name), _digest("a hash", entry.get("hash"))


def _file_name(what: str, name: Any) -> str:
    is_text = isinstance(name, str) and not any(
        unicodedata.category(c) in ("Cc", "Cs") for c in name  # controls and surrogates
    )
    if not is_text or name in ("", os.curdir, os.pardir) or os.sep in name:
        raise ValueError(f"{what} must be the name of a file in the same folder")
    return str(name)


def _digest(what: str, given: Any) -> Optional[str]:
    if given in (None, ""):
        return None
    if not isinstance(given, str) or not re.fullmatch("[0-9a-fA-F]{128}", given.strip()):
        raise ValueError(f"{what} is {given!r:.40}; it must be 128 hexadecimal digits")
    return given.strip().lower()


def _integer(
    fields: Dict[str, Any],
    key: str,
    default: int,
    lowest: int = 0,
    highest: int = _MAX_INDEX,
) -> int:
    value = _number(fields, key, lowest, highest)
    if value is not None and value != int(value):
        raise ValueError(f"{key} is {value}; it must be a whole number")
    return default if value is None else int(value)


def _number(
    fields: Dict[str, Any], key: str, lowest: float, highest: float
) -> Optional[float]:
    """Also takes a number that was saved as a string."""
    given = fields.get(key)
    if given is None:
        return None
    try:
        value = given if type(given) is int else float(str(given))
        if lowest <= value <= highest:
            return value
    except ValueError:
        pass
    raise ValueError(
        f"{key} is {given!r:.40}; it must be a number from {lowest:g} to {highest:g}"
    )
