# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells from its first bytes that a file is something other than bare samples."""

import re
from typing import List, Optional

HEAD_BYTES = 4096  # so many that noise never looks like text

# Each signature is long enough that under one file of noise in 10^8 starts with it.
_ARCHIVES = {
    "gzip": rb"\x1f\x8b\x08[\x00-\x1f]",
    "xz": rb"\xfd7zXZ\x00",
    "zip": rb"PK\x03\x04|PK\x05\x06",
    "tar": rb".{257}ustar",
}
_OTHERS = {
    "a NumPy file": rb"\x93NUMPY",
    "a MATLAB or HDF5 file": rb"MATLAB \d|\x89HDF\r\n",
    "a file of GNU Radio's File Meta Sink": rb"\x09\x07\x02\x00.{0,200}rx_rate",
    "a MIDAS BLUE file": rb"BLUE(EEEI|IEEE)",
    "a packet capture": rb"\xd4\xc3\xb2\xa1\x02\x00|\n\r\r\n....\x4d\x3c\x2b\x1a",
    "a bzip2, Zstandard, 7z or RAR archive": (
        rb"BZh[1-9]1AY&SY|\x28\xb5\x2f\xfd|7z\xbc\xaf\x27\x1c|Rar!\x1a\x07"
    ),
    "a picture": rb"\x89PNG\r\n|\xff\xd8\xff[\xe0\xe1]..(JFIF|Exif)|GIF8[79]a",
    "a sound or video file": rb"fLaC[\x00\x80]|OggS\x00|ID3[\x02-\x04]\x00|....ftyp",
    "a PDF document": rb"%PDF-",
    "a program": rb"\x7fELF",
}
_CONTROL = re.compile("[\x00-\x08\x0e-\x1a\x1c-\x1f\x7f]")


def archive_kind(head: bytes) -> Optional[str]:
    """The kind, as Archive takes it."""
    return next((k for k, sign in _ARCHIVES.items() if re.match(sign, head, re.S)), None)


def check_raw(head: bytes, source: str, has_format: bool) -> List[str]:
    """ValueError for what is plainly not samples, and notes on what may not be."""
    for kind, signature in _OTHERS.items():
        if re.match(signature, head, re.S):
            raise ValueError(
                f"{source} is {kind}, not samples. Give a SigMF recording, a WAV file, "
                "or files that hold nothing but I and Q values"
            )
    if not _is_text(head):
        return []
    # Quiet integers around a DC offset can all be letters, so the user's word counts.
    if has_format:
        return ["the samples start like text, as quiet ones with a DC offset can"]
    raise ValueError(
        f"{source} is text, to judge by its start. If it holds integer samples, "
        "give their --format"
    )


def _is_text(head: bytes) -> bool:
    for encoding in ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"):
        text = head.decode(encoding, "replace")
        # Any 16-bit samples are valid UTF-16, so there only ASCII counts. A tenth of odd
        # characters allows for the accents of an old code page.
        odd = text.count("\ufffd") if encoding == "utf-8" else sum(c > "~" for c in text)
        # A steady level can look like one letter repeated, but not like words or lines.
        has_words = re.search(r"[\s,;]", text) and len(set(text)) > 2
        if has_words and odd <= len(text) / 10 and not _CONTROL.search(text):
            return True
    return False
