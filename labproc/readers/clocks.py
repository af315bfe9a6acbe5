"""Dates and times of day as seconds since a column's first sample."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from labproc.readers.cells import CLOCK_SHAPE, MONTHS
from labproc.readers.words import EXACT_DIGITS, Alike

_DAY = 86400
# A clock without a date that begins within this many seconds of zero may be a stopwatch.
_STOPWATCH = 60
_FIELDS = ("a", "b", "c", "first", "second", "third")


class UnclearClock(Exception):
    """The clock can be read in two ways; `spelling` is a unit that would settle it."""

    def __init__(self, reason: str, spelling: str) -> None:
        super().__init__(reason)
        self.spelling = spelling


@dataclass
class Stamps:
    """The fields of time stamps as written, with -1 where a stamp has no such field."""

    fields: dict[str, NDArray[np.int16]]
    fraction: NDArray[np.float64]
    shift: NDArray[np.int32]
    """Seconds to add for a time zone or for AM and PM."""
    shapes: list[re.Match[str]]

    @property
    def has_date(self) -> bool:
        return any(shape["a"] for shape in self.shapes)

    @property
    def has_time(self) -> bool:
        return any(shape["first"] for shape in self.shapes)


def parse_stamps(groups: Iterable[Alike], count: int) -> Stamps:
    """Split `count` stamps into fields; all those of one shape are cut at the same places."""
    fields = {name: np.full(count, -1, np.int16) for name in _FIELDS}
    stamps = Stamps(fields, np.zeros(count), np.zeros(count, np.int32), [])
    for cells in groups:
        if match := CLOCK_SHAPE.fullmatch(cells.shape):
            _cut(stamps, match, cells)
    return stamps


def _cut(stamps: Stamps, shape: re.Match[str], cells: Alike) -> None:
    def digits(group: str) -> NDArray[Any]:
        return cells.digits(range(*shape.span(group))[:EXACT_DIGITS])

    rows = cells.places
    stamps.shapes.append(shape)
    for name in _FIELDS:
        if shape[name]:
            month = MONTHS.get(shape[name][:3].lower())
            stamps.fields[name][rows] = month or digits(name)
    if shape["fraction"]:
        places = min(len(shape["fraction"]), EXACT_DIGITS)
        stamps.fraction[rows] = digits("fraction") / 10.0**places
    if shape["half"]:
        stamps.shift[rows] = 43200 * ((shape["half"][0] in "Pp") - 1 * (digits("first") == 12))
    if shape["zone"]:
        zone = 3600 * digits("zone") + (60 * digits("minutes") if shape["minutes"] else 0)
        stamps.shift[rows] -= zone if shape["sign"] == "+" else -zone


@dataclass(frozen=True)
class Elapsed:
    """Seconds since `origin`. See `Column.origin` and `Column.period`."""

    seconds: NDArray[np.float64]
    origin: float | None
    period: float | None


def elapsed(stamps: Stamps, hint: str, dates: Stamps | None = None) -> Elapsed:
    """Return seconds since the first stamp. `hint` is the header, which may say "mm:ss"."""
    dated = stamps if stamps.has_date else dates
    seconds, period = _time_of_day(stamps, hint.lower(), dated is not None)
    certain = False
    if dated is not None:
        days, certain = _days(dated, hint.lower(), seconds)
        days *= _DAY
        seconds += days
    else:
        # A clock without a date starts again at midnight, or on the hour.
        seconds[1:] += period * np.cumsum(np.diff(seconds) < -0.75 * period)
        if 0 <= seconds[0] < _STOPWATCH:
            as_written = np.round(seconds + stamps.fraction, 9)
            if as_written[0] <= 1:
                return Elapsed(as_written, None, None)
            return Elapsed(as_written, 0.0, period)
    origin = float((seconds[0] if certain else seconds[0] % period) + stamps.fraction[0])
    seconds -= seconds[0]
    seconds += stamps.fraction
    seconds -= stamps.fraction[0]
    return Elapsed(np.round(seconds, 9, out=seconds), origin, None if certain else period)


def _time_of_day(stamps: Stamps, hint: str, dated: bool) -> tuple[NDArray[np.float64], int]:
    first, second, third = (np.maximum(stamps.fields[name], 0) for name in _FIELDS[3:])
    minutes = 60.0 * first
    minutes += second
    if dated or "h:m" in hint or any(shape["third"] or shape["half"] for shape in stamps.shapes):
        minutes *= 60
        minutes += third
        minutes += stamps.shift
        return minutes, _DAY
    if "m:s" in hint or first.max() > 24 or any(shape["fraction"] for shape in stamps.shapes):
        return minutes, 3600
    raise UnclearClock("its times may be hours and minutes or minutes and seconds", "mm:ss")


def _days(
    stamps: Stamps, hint: str, seconds: NDArray[np.float64]
) -> tuple[NDArray[np.int64], bool]:
    """Return days since 1970, and whether they are certain; their differences always are."""
    a, b, c = (stamps.fields[name] for name in "abc")
    shape = next(shape for shape in stamps.shapes if shape["a"])
    day_first, month_first = (c, b, a), (c, a, b)
    if (len(shape["a"]) == 4 and shape["a"][0] == "0") or re.search(r"yy\W?m", hint):
        orders = [(a, b, c)]
    elif shape["a"][0] != "0" or re.search(r"mm\W?dd", hint):
        orders = [month_first]
    elif shape["b"][0] != "0" or shape["mark"] == "." or re.search(r"dd\W?mm", hint):
        orders = [day_first]
    else:
        orders = [day_first, month_first] + [(a, b, c)] * (len(shape["c"]) < 4)
    readings = [days for order in orders if (days := _day_numbers(*order)) is not None]
    if not readings:
        raise UnclearClock("some of its dates do not exist", "dd/mm/yyyy")
    if all(np.ptp(days - readings[0]) == 0 for days in readings[1:]):
        return readings[0], all(days[0] == readings[0][0] for days in readings)
    # A log that runs through midnight has no gap of a month.
    unbroken = [days for days in readings if np.abs(np.diff(_DAY * days + seconds)).max() < _DAY]
    if not unbroken:
        raise UnclearClock("its dates may have the day or the month first", "dd/mm/yyyy")
    return unbroken[0], len(unbroken) == 1


def _day_numbers(
    year: NDArray[np.int16], month: NDArray[np.int16], day: NDArray[np.int16]
) -> NDArray[np.int64] | None:
    if month.min() < 1 or month.max() > 12 or day.min() < 1 or day.max() > 31:
        return None
    # A log has few different days, so the calendar is asked only where the day changes.
    changed = (year[1:] != year[:-1]) | (month[1:] != month[:-1]) | (day[1:] != day[:-1])
    starts = np.flatnonzero(np.concatenate(([True], changed)))
    years = year[starts].astype(np.int64)
    months = (np.where(years < 100, years + 2000, years) - 1970) * 12 + month[starts] - 1
    days = months.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64) + day[starts] - 1
    return np.repeat(days, np.diff(starts, append=len(day)))
