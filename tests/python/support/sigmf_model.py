# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes SigMF as its specification (1.2) describes it, with none of the module's code.

Files are a dict from name to bytes, until they are saved or packed.
"""

import gzip
import hashlib
import io
import json
import lzma
import tarfile
import zipfile

import numpy as np


def core(**fields):
    return {f"core:{key}": value for key, value in fields.items()}


def recording(stem, samples, rate=12.5e6, captures=({"sample_start": 0},), **fields):
    """`samples` is (channels, n)."""
    data = np.asarray(samples).T.astype("<c8").tobytes()
    fields = {"datatype": "cf32_le", "version": "1.2.0", "sample_rate": rate,
              "sha512": hashlib.sha512(data).hexdigest(), **fields}
    if len(samples) > 1:
        fields["num_channels"] = len(samples)
    meta = {"global": core(**fields), "captures": [core(**each) for each in captures],
            "annotations": []}
    return {f"{stem}.sigmf-data": data, f"{stem}.sigmf-meta": json.dumps(meta).encode()}


def collection(samples, rate=12.5e6, in_folders=False, as_tuples=False):
    """A recording for each channel. Their names sort against the channels' order."""
    files, streams = {}, []
    for number, channel in enumerate(samples):
        name = f"antenna-{len(samples) - number}"
        stem = f"{name}/{name}" if in_folders else name
        files.update(recording(stem, [channel], rate, collection="array"))
        digest = hashlib.sha512(files[f"{stem}.sigmf-meta"]).hexdigest()
        streams.append([name, digest] if as_tuples else {"name": name, "hash": digest})
    document = {"collection": core(version="1.2.0", streams=streams)}
    return {**files, "array.sigmf-collection": json.dumps(document).encode()}


def tar(files, format=tarfile.PAX_FORMAT):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w", format=format) as archive:
        for name, data in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return packed.getvalue()


def zipped(files, method=zipfile.ZIP_DEFLATED):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data, method)
    return packed.getvalue()


PACKERS = {
    ".sigmf": tar,
    ".sigmf.gz": lambda files: gzip.compress(tar(files), 1, mtime=0),
    ".sigmf.xz": lambda files: lzma.compress(tar(files), preset=0),
    ".sigmf.zip": zipped,
}


def save(folder, files):
    for name, data in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(data)
    return [folder / name for name in files]


def at_rate(samples, rate):
    """From 12.5 MS/s, by the DFT, which shares nothing with a polyphase filter."""
    samples = np.pad(samples, [(0, 0), (0, -samples.shape[1] % 5000)])
    half = samples.shape[1] // 2
    zeros = np.zeros((len(samples), round(2 * half * (rate / 12.5e6 - 1))))
    low, high = np.split(np.fft.fft(samples), 2, axis=1)
    return np.fft.ifft(np.hstack([low, zeros, high]))
