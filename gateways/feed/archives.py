"""Unpacks a gzip or zip archive as it is read."""

import gzip
import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import cast
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from gateways.textfiles import UnreadableFileError

MAX_ZIP_INDEX_BYTES = 1 << 20

_ZIP_END = b"PK\x05\x06"
_ZIP_END_BYTES = 22 + 0xFFFF
"""The last record of a zip archive, with the longest comment."""
_DAMAGE = (gzip.BadGzipFile, BadZipFile, EOFError, zlib.error, NotImplementedError, UnicodeError)


@contextmanager
def unpacked(path: Path, file: io.BufferedReader) -> Iterator[io.BufferedReader]:
    """What an archive holds, or else the file itself. Its bytes tell which, not its name."""
    start = file.peek(4)
    try:
        if start.startswith(b"\x1f\x8b"):
            with gzip.GzipFile(fileobj=file) as content:
                yield cast(io.BufferedReader, content)
        elif start.startswith((b"PK\x03\x04", _ZIP_END)):
            _check_index(path, file)
            with ZipFile(file) as archive, archive.open(_only_file(path, archive)) as member:
                yield cast(io.BufferedReader, member)
        else:
            yield file
    except _DAMAGE:
        problem = "the archive is damaged or cut short: download or pack it again"
        raise UnreadableFileError(path, problem) from None


def _check_index(path: Path, file: io.BufferedReader) -> None:
    """ZipFile would load an index of any size."""
    file.seek(max(0, file.seek(0, io.SEEK_END) - _ZIP_END_BYTES))
    _, found, record = file.read().rpartition(_ZIP_END)
    if found and int.from_bytes(record[8:12], "little") > MAX_ZIP_INDEX_BYTES:
        raise UnreadableFileError(path, "the archive lists too many files: unpack the one to read")


def _only_file(path: Path, archive: ZipFile) -> ZipInfo:
    if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
        raise UnreadableFileError(path, "this is a workbook, not text: save it as CSV")
    files = [
        each
        for each in archive.infolist()
        if not each.filename.endswith(("/", ".DS_Store"))
        and not each.filename.startswith("__MACOSX/")
    ]
    if len(files) != 1:
        problem = f"the archive holds {len(files)} files, not one: unpack it, and name one"
    elif files[0].flag_bits & 1:
        problem = "the archive is encrypted: unpack it first"
    elif files[0].compress_type not in (ZIP_STORED, ZIP_DEFLATED):
        problem = "the archive is compressed by a method other than deflate: unpack it first"
    else:
        return files[0]
    raise UnreadableFileError(path, problem)
