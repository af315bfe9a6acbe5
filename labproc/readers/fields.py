"""A DIC program's table of points as fields of displacement, one per frame."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from labproc.errors import ReadError
from labproc.readers.cells import parse_number
from labproc.readers.profiles import BY_NAME
from labproc.readers.table import Column, Field, Reading, Table
from labproc.readers.vocabulary import fold, unit_of

_COORDINATE = (
    r"(coor\.|coordinate |coordinates\.image |position |pos )?{0}( ?(position|coordinate|ref|0))?"
)
_DISPLACEMENT = (
    r"{1}|[du] ?{0}|(disp|displacement|verschiebung)\W?{0}|{0}\W(displacement|verschiebung)|"
    r"(disp\.)?({2} )?displacement {1}"
)
_STRAIN = r"(.*\W)?(e|eps|epsilon|strain|ε) ?({0})( - .*)?"
_NAMES = {
    "x": _COORDINATE.format("x"),
    "y": _COORDINATE.format("y"),
    "u": _DISPLACEMENT.format("x", "u", "horizontal"),
    "v": _DISPLACEMENT.format("y", "v", "vertical"),
    "exx": _STRAIN.format("xx?"),
    "eyy": _STRAIN.format("yy?"),
    "exy": _STRAIN.format("xy"),
    "frame": r"frame|stage|(ext\.)?current image",
}
_PIXELS = ("px", "pixel", "pixels")


def fields_of(reading: Reading) -> list[Field]:
    """Return the frames in a file's tables."""
    frames = [_frames(table, reading.format) for table in reading.tables]
    if reading.format == "vic" and len(frames) > 1:
        return [_joined(lines) for lines in zip(*frames, strict=True)]
    return [field for own in frames for field in own]


def is_field(table: Table) -> bool:
    """Tell whether a table's rows are the points of a field, rather than instants."""
    found = {part: _find(table, part) for part in "xyuv"}
    if not all(found.values()):
        return False
    x = found["x"][0].values
    frames = _find(table, "frame") or [column for column in table.columns if column.role == "time"]
    return len(np.unique(x)) > 1 and not (frames and len(np.unique(frames[0].values)) > len(x) / 2)


def _named(table: Table, part: str) -> list[Column]:
    names = [fold(re.sub(r"\s*\[.*?\]", "", column.name)) for column in table.columns]
    pairs = zip(table.columns, names, strict=True)
    return [column for column, name in pairs if re.fullmatch(_NAMES[part], name)]


def _find(table: Table, part: str) -> list[Column]:
    return [column for column in _named(table, part) if column.values.dtype != object]


def _length_unit(column: Column) -> Literal["mm", "px"] | None:
    if column.unit is None or column.unit == "mm":
        return "mm" if column.unit else None
    if column.unit.lower() in _PIXELS:
        return "px"
    raise ReadError(f'"{column.name}" is in {column.unit}, not a length. Correct it with `units`.')


def _vectors(table: Table) -> tuple[list[Column], Literal["mm", "px"] | None]:
    """Return x, y, u and v in one unit: millimetres before an unstated unit before pixels."""
    found = {part: _find(table, part) for part in "xyuv"}
    if lacking := [part for part, columns in found.items() if not columns]:
        if worded := [column for part in lacking for column in _named(table, part)]:
            raise ReadError(f'"{worded[0].name}" cannot be used: {worded[0].problem}')
        raise ReadError(
            f"this is no DIC field: it has no column for {', '.join(lacking)}. It has: "
            f"{', '.join(column.name for column in table.columns)}. Rename them with `names`."
        )
    units: tuple[Literal["mm", "px"] | None, ...] = ("mm", None, "px")
    for unit in units:
        chosen = [next((c for c in own if _length_unit(c) == unit), None) for own in found.values()]
        if len(columns := [column for column in chosen if column]) == len(found):
            for column in columns:
                if column.problem and "no valid sample" not in column.problem:
                    raise ReadError(f'"{column.name}" cannot be used: {column.problem}')
            return columns, unit
    stated = ", ".join(f"{own[0].name} [{own[0].unit or 'no unit'}]" for own in found.values())
    raise ReadError(f"coordinates and displacements differ in unit: {stated}. Give `units`.")


def _frames(table: Table, format_: str) -> list[Field]:
    columns, unit = _vectors(table)
    x, y, u, v = (column.values for column in columns)
    lost = np.isnan(x + y + u + v)
    strains = {
        part: np.where(lost, np.nan, found[0].values)
        for part in ("exx", "eyy", "exy")
        if (found := _find(table, part))
    }
    if format_ == "gom":  # It writes where the points are now.
        x, y = x - u, y - v
    u, v = np.where(lost, np.nan, u), np.where(lost, np.nan, v)
    y_down = unit == "px" or format_ == "ncorr" or (format_ in BY_NAME and BY_NAME[format_].y_down)
    frames = []
    for rows in _frame_rows(table, format_, x, y):
        signals = _signals(table, rows, format_)
        time = next((value for value, unit_ in signals.values() if unit_ == "s"), None)
        exx, eyy, exy = (strains[p][rows] if p in strains else None for p in ("exx", "eyy", "exy"))
        line = int(table.lines[rows.start])
        vectors = x[rows], y[rows], u[rows], v[rows]
        frames.append(Field(*vectors, unit, y_down, exx, eyy, exy, time, table.name, line, signals))
    return frames


def _frame_rows(
    table: Table, format_: str, x: NDArray[np.float64], y: NDArray[np.float64]
) -> list[slice]:
    """Cut where the frame number or the time changes, or where the first point comes again."""
    marks = _find(table, "frame") or [column for column in table.columns if column.role == "time"]
    if marks:
        starts = np.flatnonzero(np.abs(np.diff(marks[0].values)) > 0) + 1
    else:
        starts = np.flatnonzero(np.diff(table.lines) > 1) + 1
        starts = starts if format_ == "vic" else starts[(x[starts] == x[0]) & (y[starts] == y[0])]
    edges = [0, *starts.tolist(), len(x)]
    return [slice(start, end) for start, end in pairwise(edges)]


def _signals(table: Table, rows: slice, format_: str) -> dict[str, tuple[float, str | None]]:
    """Return the time and the analogue values that were stored with a frame."""
    signals = {
        column.name: (float(column.values[rows.start]), column.unit)
        for column in table.columns
        if column.role in ("time", "force") and np.isfinite(column.values[rows.start])
    }
    for key, text in table.metadata.items() if format_ in ("istra", "gom") else ():
        number, _, written = text.partition(" ")
        value, unit = parse_number(number, "."), unit_of(written) if written else None
        if value is not None and format_ == "istra":
            signals[key] = (value * unit.factor, unit.base) if unit else (value, written or None)
        elif value is not None and key == "relative_time":
            clock = re.search(r"time:(\w+)", table.metadata.get("Units", ""))
            unit = unit_of(clock[1] if clock else "s")
            signals[key] = (value * unit.factor, "s") if unit else (value, None)
    return signals


def _joined(lines: Sequence[Field]) -> Field:
    """Return one image's slices along several lines as one field."""
    parts = ("x", "y", "u", "v", "exx", "eyy", "exy")
    arrays: dict[str, Any] = {
        part: np.concatenate([getattr(line, part) for line in lines])
        for part in parts
        if all(getattr(line, part) is not None for line in lines)
    }
    return replace(lines[0], **arrays)
