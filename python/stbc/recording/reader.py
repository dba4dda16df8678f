# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds what the names that a user gives stand for, and opens it as one recording."""

import hashlib
import os
import posixpath
from pathlib import Path
from typing import Iterator, List, Optional, Sequence, Tuple

from .._util.files import PathLike
from . import file_kind, wav
from .archive import Archive
from .channels import Recording
from .dataset import Dataset
from .folder import (
    COLLECTION_SUFFIX,
    DATA_SUFFIX,
    META_SUFFIX,
    DiskFolder,
    Folder,
    StoredFile,
    composed,
    disk_file,
    find_name,
)
from .metadata import MAX_CHANNELS, RawLayout, parse_collection, parse_metadata

_ARCHIVE_SUFFIXES = (".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip")


def sigmf_paths(path: PathLike) -> Tuple[Path, Path]:
    """The metadata and data files, from the name of either or from their stem."""
    name = os.fspath(path)
    if not os.path.basename(name):
        raise ValueError(f"{name!r} is no name for a recording; give NAME{META_SUFFIX}")
    stem, suffix = os.path.splitext(name)
    if suffix.lower() not in (META_SUFFIX, DATA_SUFFIX):
        return Path(name + META_SUFFIX), Path(name + DATA_SUFFIX)
    same_case = str.upper if suffix.isupper() else str.lower
    return Path(stem + same_case(META_SUFFIX)), Path(stem + same_case(DATA_SUFFIX))


def open_recording(
    paths: Sequence[PathLike],
    sample_format: Optional[str] = None,
    num_channels: Optional[int] = None,
) -> Recording:
    """The channels of SigMF recordings, collections, archives and WAV files, in the order
    given; or of headerless files in `sample_format` (cf32), with `num_channels` (1)."""
    layout = RawLayout(sample_format, num_channels)
    datasets: List[Dataset] = []
    named = [_completed(Path(path)) for path in paths]
    for path in named:
        # Both files of a pair, or a collection and its members, may all have been named.
        known = {each.meta_file.label for each in datasets if each.meta_file}
        for each in _datasets_at(path, layout):
            if not each.meta_file or each.meta_file.label not in known:
                datasets.append(each)
            if len(datasets) > MAX_CHANNELS:
                raise ValueError(f"there are more than {MAX_CHANNELS} recordings")
    if len({each.meta_file is None for each in datasets}) > 1:
        raise ValueError("give either SigMF or WAV files, or headerless ones, not both")
    recording = Recording(datasets, named)
    for each in datasets:
        if each.meta_file:
            layout.check_agrees(each.metadata, each.meta_file.label)
        each.check_hash()
    return recording


def _completed(path: Path) -> Path:
    """A stem gets the suffix of the file that it stands for."""
    if not path.is_file():
        for suffix in (META_SUFFIX, DATA_SUFFIX, COLLECTION_SUFFIX, *_ARCHIVE_SUFFIXES):
            if name := find_name(DiskFolder(path.parent), path.name, suffix):
                return path.parent / name
    return path


def _datasets_at(path: Path, layout: RawLayout) -> Iterator[Dataset]:
    folder, suffix = DiskFolder(path.parent), path.suffix.lower()
    if suffix in (META_SUFFIX, DATA_SUFFIX):
        meta = sigmf_paths(path)[0] if suffix == DATA_SUFFIX else path
        yield _pair(folder, find_name(folder, meta.stem, meta.suffix) or meta.name)
        return
    file = disk_file(path)
    head = file.head(file_kind.HEAD_BYTES)
    if suffix == COLLECTION_SUFFIX:
        for stem, digest in parse_collection(file.head(), file.label):
            # An archive that was unpacked has a folder for each recording.
            own_folder = DiskFolder(path.parent / (find_name(folder, stem) or stem))
            places = [folder, own_folder]
            place = next((p for p in places if find_name(p, stem, META_SUFFIX)), folder)
            name = find_name(place, stem, META_SUFFIX) or stem + META_SUFFIX
            yield _pair(place, name, digest)
    elif kind := file_kind.archive_kind(head):
        yield from _unpacked(Archive(file, kind), file)
    elif wav.is_wav(head):
        yield Dataset(wav.parse_wav(file.head, file.size, file.label), file, file)
    elif path.name.lower().endswith(_ARCHIVE_SUFFIXES):
        raise ValueError(f"{path} is no tar, gzip, xz or zip archive, despite its name")
    else:
        notes = file_kind.check_raw(head, file.label, bool(layout.format))
        dataset = Dataset(layout.metadata(), file)
        dataset.notes += notes
        yield dataset


def _unpacked(archive: Archive, file: StoredFile) -> Iterator[Dataset]:
    """The recordings that its collection lists, or else all, in the order of names."""
    metas, collections = (
        sorted(name for name in archive.names() if name.lower().endswith(suffix))
        for suffix in (META_SUFFIX, COLLECTION_SUFFIX)
    )
    if not metas:
        raise ValueError(f"the archive {file.label} holds no file NAME{META_SUFFIX}")
    if len(collections) > 1:
        raise ValueError(f"{file.label} holds several collections; SigMF allows one")
    if not collections:
        yield from (_pair(archive, name) for name in metas)
        return
    stems = {n: composed(posixpath.basename(n)[: -len(META_SUFFIX)]) for n in metas}
    collection = archive.file(collections[0])
    for stem, digest in parse_collection(collection.head(), collection.label):
        found = [name for name in metas if stems[name] == composed(stem)]
        if len(found) != 1:
            raise ValueError(
                f"{collection.label} lists {stem}, "
                f"but the archive has {len(found) or 'no'} recordings of that name"
            )
        yield _pair(archive, found[0], digest)


def _pair(folder: Folder, meta_name: str, digest: Optional[str] = None) -> Dataset:
    """`digest` is the SHA-512 that a collection gives for the metadata."""
    meta_file = folder.file(meta_name)
    text = meta_file.head()
    if digest and hashlib.sha512(text).hexdigest() != digest:
        raise ValueError(
            f"{meta_file.label} does not match its hash in the collection, so it is "
            "damaged or was changed. To read it anyway, name the recordings one by one"
        )
    metadata = parse_metadata(text, meta_file.label)
    stem, was_upper = meta_name[: -len(META_SUFFIX)], meta_name[-4:].isupper()
    suffix = DATA_SUFFIX.upper() if was_upper else DATA_SUFFIX
    usual = find_name(folder, stem, suffix)
    if not metadata.dataset:
        return Dataset(metadata, folder.file(usual or stem + suffix), meta_file)
    named = posixpath.join(posixpath.dirname(meta_name), metadata.dataset)
    found = find_name(folder, named)
    # sigmf-python renames the data when it makes an archive, and leaves the key in place.
    dataset = Dataset(metadata, folder.file(found or usual or named), meta_file)
    if usual and not found:
        dataset.notes.append(
            f"core:dataset names no file that is there, so NAME{DATA_SUFFIX} is read"
        )
    return dataset
