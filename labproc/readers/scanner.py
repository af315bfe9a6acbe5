"""The compiled pass over a text's lines. It is built at installation, where there is a compiler."""

import ctypes
import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from labproc.readers.cells import shape_of
from labproc.readers.dialect import SEPARATOR_NAMES
from labproc.readers.words import Alike, Places

_FIRST_SHAPE = 2
_MOST_SHAPES = 254


@dataclass(frozen=True)
class Scan:
    """Some lines' cells, by column and row. A word is a cell that is no plain, finite number."""

    width: int
    """How many columns hold something. That may be more than there was room for."""
    counts: NDArray[np.uint16]
    """The cells of each line, empty ones included."""
    codes: NDArray[np.uint8]
    """0 for an empty cell, 1 for a number, and from 2 on the shape of a word."""
    starts: NDArray[np.int32]
    """Where each word begins."""
    examples: list[bytes]
    """The first word of each shape."""
    body: bytes

    def words(self, column: int, decoded: list[str]) -> list[Alike] | None:
        """Return a column's words by shape, unless digits stand among letters beyond ASCII."""
        codes, groups = self.codes[column], []
        uniform = codes.min() == codes.max()
        for code in [int(codes[0])] if uniform else np.flatnonzero(np.bincount(codes)).tolist():
            if code < _FIRST_SHAPE:
                continue
            shape = shape_of(decoded[code - _FIRST_SHAPE])
            places: Places = slice(0, len(codes))
            if not uniform:
                places = np.flatnonzero(codes == code).astype(np.int32)
            starts = self.starts[column, places]
            if "0" not in shape:
                letters = np.broadcast_to(list(map(ord, shape)), (len(starts), len(shape)))
            elif self.examples[code - _FIRST_SHAPE].isascii():
                count = len(self.body) - len(shape) + 1
                windows = np.ndarray(count, f"V{len(shape)}", self.body, strides=(1,))
                letters = windows[starts].view(np.uint8).reshape(len(starts), -1)
            else:
                return None
            groups.append(Alike(shape, places, letters))
        return groups


@cache
def compiled() -> Any:
    """Return the compiled function, or None. A build of any other source is never loaded."""
    try:
        source = Path(__file__).with_suffix(".c")
        version = hashlib.sha256(source.read_bytes()).hexdigest()[:16]
        function = ctypes.CDLL(str(source.parent / "__compiled__" / f"scanner-{version}.so")).scan
    except OSError:
        return None
    size, letter, array = ctypes.c_int64, ctypes.c_int, ctypes.c_void_p
    function.argtypes = [ctypes.c_char_p, size, size, letter, letter, size, *[array] * 5]
    function.restype = size
    return function


def scan(
    body: bytes, rows: int, separator: str, decimal: str, numbers: Sequence[NDArray[np.float64]]
) -> Scan | None:
    """Put the numbers of `rows` lines into their columns, or return None for another parser."""
    # In Chinese and Japanese, the second byte of a character may be that of a pipe.
    usual = separator in SEPARATOR_NAMES.values() and (separator != "|" or body.isascii())
    if not usual or compiled() is None:
        return None
    if any(own.shape != (rows,) or own.dtype != float or not own.flags.carray for own in numbers):
        raise ValueError("each column must be a contiguous array of one double per line")
    body = body if body.endswith(b"\n") else body + b"\n"
    places = np.array([own.ctypes.data for own in numbers], np.uintp)
    codes, starts = (np.zeros((len(numbers), rows), kind) for kind in (np.uint8, np.int32))
    counts, shapes = np.zeros(rows, np.uint16), np.zeros((_MOST_SHAPES, 2), np.int32)
    arrays = (own.ctypes.data for own in (places, codes, starts, counts, shapes))
    width = compiled()(body, len(body), rows, ord(separator), ord(decimal), len(numbers), *arrays)
    if width < 0:
        return None
    examples = [body[start : start + size] for start, size in shapes[shapes[:, 1] > 0].tolist()]
    return Scan(width, counts, codes, starts, examples, body)
