"""Columns whose numbers need more than the file's decimal mark, or have lost theirs."""

import re
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from labproc.readers.cells import decimal_shown, other_mark, parse_number, tidy_number
from labproc.readers.vocabulary import unit_of
from labproc.readers.words import EXACT_DIGITS, Alike

_EXPORT_AGAIN = "Export it again from the machine, and do not save it with a spreadsheet."


class UnclearNumbers(Exception):
    """The number at `index` has no certain value; the message gives the cause and the remedy."""

    def __init__(self, index: int, reason: str) -> None:
        super().__init__(reason)
        self.index = index


def read_thousands(
    groups: list[Alike], count: int, decimal: str, thousands: str | None
) -> NDArray[np.float64] | None:
    """Return what `read_grouped` would for numbers like 1,234.5, at once; None for any other."""
    other = other_mark(decimal)
    if thousands is None:
        proven = any(decimal in cells.shape and other in cells.shape for cells in groups)
        thousands = other if proven else ""
    regular = re.compile(rf"[-+]?0{{1,3}}(?:[ '{thousands}]000)+(?:[{decimal}](0*))?")
    values = np.full(count, np.nan)
    for cells in groups:
        shape = regular.fullmatch(cells.shape)
        columns = [column for column, letter in enumerate(cells.shape) if letter == "0"]
        if not shape or len(columns) > EXACT_DIGITS or not cells.digits(columns[:1]).all():
            return None
        scale = 10.0 ** len(shape[1] or "")
        values[cells.places] = cells.digits(columns) / (-scale if cells.shape[0] == "-" else scale)
    return values


def read_grouped(texts: list[str], decimal: str, thousands: str | None) -> list[float]:
    """Return a column's numbers under the one convention that explains them all."""
    other = other_mark(decimal)
    conventions = [(decimal, thousands or "")]
    if thousands is None:
        if any(decimal in text and other in text for text in map(tidy_number, texts)):
            conventions += [(decimal, other), (other, decimal)]
        elif any(decimal_shown(text) == other for text in texts):
            conventions.append((other, ""))
        elif not any(decimal in text for text in texts) and any(t.count(other) > 1 for t in texts):
            conventions += [(decimal, other)] if _no_leap(texts, decimal, other) else []
        elif _passes_a_thousand(texts, decimal, other):
            conventions.append((decimal, other))
    for convention in conventions:
        numbers = [parse_number(text, *convention) for text in texts]
        if None not in numbers:
            return [number for number in numbers if number is not None]
    return _mixed_marks(texts, decimal)


def _no_leap(texts: list[str], decimal: str, thousands: str) -> bool:
    """Tell whether whole numbers pass through a million as a counter does."""
    sizes = [abs(parse_number(text, decimal, thousands) or 0.0) for text in texts]
    return any(1e5 < size < 1e6 for size in sizes) and any(size < 1e3 for size in sizes)


def _passes_a_thousand(texts: list[str], decimal: str, thousands: str) -> bool:
    """Tell whether numbers gain their mark just where they rise from the hundreds: 969, 1,020."""
    sizes = [abs(parse_number(text, decimal, thousands) or 0.0) for text in texts]
    unmarked = [size for size, text in zip(sizes, texts, strict=True) if thousands not in text]
    steps = (sorted(pair) for pair in pairwise(sizes))
    return max(unmarked, default=1e3) < 1e3 and any(500 < a < 1e3 <= b < 2 * a for a, b in steps)


def _mixed_marks(texts: list[str], decimal: str) -> list[float]:
    """Read a hand-typed column in which each number shows its own mark, or say what is wrong."""
    for index, text in enumerate(texts):
        if max(text.count("."), text.count(",")) > 1 and not decimal_shown(text):
            raise UnclearNumbers(
                index, f'"{text}" has lost its decimal mark in a spreadsheet. {_EXPORT_AGAIN}'
            )
    numbers = []
    for index, text in enumerate(texts):
        mark = decimal_shown(text)
        number = parse_number(text, mark, other_mark(mark)) if mark else parse_number(text, decimal)
        if number is None:
            other = other_mark(decimal)
            raise UnclearNumbers(
                index,
                f'"{text}" may have a thousands mark or a decimal mark. '
                f'Set `thousands: "{other}"` if it is the first; else correct the file.',
            )
        numbers.append(number)
    return numbers


def with_typed_unit(
    texts: NDArray[np.object_], decimal: str
) -> tuple[NDArray[np.float64], str] | None:
    """Return the numbers and the unit of cells such as "12.5 kN", if most rows have one."""
    values, units = np.zeros(len(texts)), set()
    for row, text in enumerate(texts):
        if not text:
            values[row] = np.nan
            continue
        typed = re.fullmatch(r"([-+−]?[\d.,]+(?:[eE][-+]?\d+)?)\s*(\D.*)", text[:60])
        number = typed and parse_number(typed[1], decimal_shown(typed[1]) or decimal)
        if typed is None or number is None or unit_of(typed[2]) is None:
            return None
        values[row] = number
        units.add(typed[2])
    return (values, units.pop()) if len(units) == 1 and np.isnan(values).mean() < 0.5 else None


def check_thousands_marks(values: NDArray[np.float64]) -> None:
    """Refuse whole numbers that rise to 1,000 and go on from 1: "985", "1.002" is a thousand."""
    sparse = 1000 * np.abs(values[:: len(values) // 256 + 1])
    if (sparse >= 1e6).any() or (np.abs(sparse - np.rint(sparse)) > 1e-6).any():
        return
    if not 500 < max(np.fmax.reduce(values), -np.fmin.reduce(values)) < 1000:
        return
    sizes = np.abs(values)
    falls = np.flatnonzero((sizes[:-1] > 500) & (sizes[1:] >= 1) & (sizes[1:] < 2)) + 1
    for index in falls[(falls > 2) & (falls < len(sizes) - 1)][:100].tolist():
        before, after = sizes[index - 3 : index], sizes[index : index + 2]
        step = np.abs(np.diff(before)).max()
        carries_on = (np.abs(np.diff([before[-1], *(1000 * after)])) <= max(4 * step, 20)).all()
        if carries_on and not (before % 1).any() and (after % 1).any() and after[1] < 10:
            raise UnclearNumbers(
                index,
                f"{values[index - 1]:g} is followed by {values[index]:.3f}, whose decimal mark "
                "seems to stand for thousands. Export it again without thousands marks.",
            )


def check_decimal_marks(values: NDArray[np.float64]) -> None:
    """Refuse a column that leaps from just under 1 to a power of ten, with nothing between.

    A spreadsheet in another locale keeps "0.9998" as text but turns "1.0114" into 10,114.
    """
    sparse = np.abs(values[:: len(values) // 256 + 1])
    if ((sparse > 1) & (sparse < 10)).any():
        return
    if np.fmin.reduce(values) > -10 and np.fmax.reduce(values) < 10:
        return
    for start in range(0, len(values), 2**16):
        sizes = np.abs(values[start : start + 2**16])
        if ((sizes > 1) & (sizes < 10)).any():
            return
    sizes = np.abs(values)
    leaps = np.flatnonzero((sizes[:-1] > 0.7) & (sizes[:-1] < 1) & (sizes[1:] >= 10)) + 1
    if not len(leaps):
        return
    index = int(leaps[0])
    leading = sizes[index] / 10 ** np.floor(np.log10(sizes[index]))
    steady = index > 2 and np.abs(np.diff(sizes[index - 3 : index])).max() < 0.15
    step = abs(sizes[index - 1] - sizes[index - 2])
    if steady and leading - sizes[index - 1] <= max(3 * step, 0.02) and (sizes >= 10).sum() > 2:
        raise UnclearNumbers(
            index,
            f"{values[index - 1]:g} is followed by {values[index]:g}: numbers from 1 on have lost "
            f"their decimal mark in a spreadsheet. {_EXPORT_AGAIN}",
        )
