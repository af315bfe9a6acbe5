"""Work on many lines at once, as bytes and as Arrow's buffers."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from labproc.readers.dialect import SPACES, split_line
from labproc.readers.stored import StoredBytes

_ZEROS = bytes.maketrans(b"123456789", b"000000000")
_TABS = bytes.maketrans(b" \r", b"\t\t")


def doubles(array: Any) -> np.ndarray:
    """Return an Arrow column with NaN for null. Arrow's own conversion would import pandas."""
    parts = []
    for chunk in array.chunks:
        valid, data = chunk.buffers()
        values = np.frombuffer(data, np.float64, len(chunk))
        if chunk.null_count:
            bits = np.unpackbits(np.frombuffer(valid, np.uint8), bitorder="little")
            values = np.where(bits[: len(chunk)], values, np.nan)
        parts.append(values)
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


def tabbed(body: bytes) -> bytes:
    """Return `body` with one tab for each run of spaces between cells."""
    if b'"' in body:
        lines = body.decode("latin-1").split("\n")
        return "\n".join("\t".join(split_line(line, SPACES)) for line in lines).encode("latin-1")
    letters = np.frombuffer(b"\n" + body.translate(_TABS), np.uint8)
    # Of each run, only the blank that follows a cell stays.
    kept = letters[1:].compress((letters[1:] != 9) | (letters[:-1] > 10))
    ends = np.flatnonzero((kept[:-1] == 9) & (kept[1:] == 10))
    kept[ends] = 13
    return kept.tobytes().removesuffix(b"\t")


def join_broken_cells(data: bytes | StoredBytes, separator: str) -> bytes | StoredBytes:
    """Put a header whose quoted names hold line breaks on its last line; line numbers stay."""
    head = data[:4096]
    if b'"' not in head or not any(line.count(b'"') % 2 for line in head.split(b"\n")[:-1]):
        return data
    mark = re.escape(separator.encode())
    cell = rb'(?:"[^"\n]*(?:\n[^"\n]*){0,3}"|[^"\n' + mark + rb"]*)"

    def joined(row: re.Match[bytes]) -> bytes:
        return b"\n" * row[0].count(b"\n") + re.sub(rb"\r*\n", b" ", row[0])

    return re.sub(rb"(?m)^%b(?:%b%b)*+\r*$" % (cell, mark, cell), joined, head) + data[4096:]


def of_one_shape(array: Any) -> NDArray[np.uint8] | None:
    """Return a column of text as a row of bytes per cell, if its cells differ only in digits."""
    (chunk, *more), count = array.chunks, len(array)
    _, offsets, data = chunk.buffers()
    sizes = np.diff(np.frombuffer(offsets, np.int32, len(chunk) + 1))
    if more or not 0 < sizes[0] < 64 or (sizes != sizes[0]).any():
        return None
    stored = np.frombuffer(data, np.uint8, count * int(sizes[0])).tobytes()
    shapes = stored.translate(_ZEROS)
    if not stored.isascii() or shapes != shapes[: sizes[0]] * count:
        return None
    return np.frombuffer(stored, np.uint8).reshape(count, -1)
