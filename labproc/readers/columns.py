"""The columns of a block: numbers, clocks or text."""

import re
from dataclasses import replace
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from labproc.readers import clocks, numerals
from labproc.readers.blocks import Block
from labproc.readers.cells import CLOCK, GROUPED, NUMBER, TEXT
from labproc.readers.channels import given_unit, make_column, told_apart
from labproc.readers.grid import indexer
from labproc.readers.profiles import Profile
from labproc.readers.table import Column, ReadOptions
from labproc.readers.vocabulary import fold, in_newtons, named_role, split_label, unit_of

_US_UNITS = re.compile(r"(?<![a-z])(lbf?|lbs|kips?|[pk]si)(?![a-z])", re.IGNORECASE)
_DATE_NAME = re.compile(r"\b(date|datum|fecha|datetime|timestamp)\b|日期|日時")
_FACTOR = re.compile(r"(?:[\s(\[][x/]|[×*]) ?(?:10+|0[.,]0*1|10\^?-?\d|1[eE]-?\d)(?![\w.])")
_DAYS_TO_1970 = 25_569


class ColumnReader:
    """Reads one block's columns, and gathers the warnings and the clock's start."""

    def __init__(self, block: Block, options: ReadOptions, profile: Profile, warnings: list[str]):
        self.block, self.grid, self.rows = block, block.grid, block.rows
        self.profile, self.warnings = profile, warnings
        self.options = replace(options, missing=(*options.missing, *profile.missing))
        self.start: str | None = None
        labels = " ".join(block.header.labels)
        self._inches = bool(_US_UNITS.search(labels)) and not re.search(r"[ _]out\b", labels)
        self._dates: tuple[int, clocks.Stamps] | None = None

    def read(self) -> tuple[Column, ...]:
        """Return the block's columns from left to right."""
        labels, at = self.block.header.labels, indexer(self.rows)
        places = [
            place
            for place in self.block.columns
            if not labels[place].isdigit() or self.grid.kinds[place][at].any()
        ]
        columns = [self._column(place) for place in places]
        if self._dates and sum(column.role == "time" for column in columns) > 1:
            date = places.index(self._dates[0])
            columns[date] = replace(columns[date], role=None)
        self._blank_lost_points(columns, places)
        return told_apart(self._with_titles(columns, places), self.warnings)

    def _column(self, place: int) -> Column:
        label = self.block.header.labels[place] or f"column {place + 1}"
        name, unit = self._name_and_unit(label, self.block.header.units[place])
        kinds = self.grid.kinds[place][indexer(self.rows)]
        plain = kinds.min() == kinds.max() == NUMBER
        counted = kinds[:1] if plain else kinds
        counts = [np.count_nonzero(counted == kind) for kind in range(GROUPED + 1)]
        numbers = counts[NUMBER] + counts[GROUPED]
        if counts[CLOCK] > max(numbers, counts[TEXT]):
            return self._clock(place, name, label, unit, kinds == CLOCK)
        if counts[TEXT] > numbers:
            return self._worded(place, name, label, unit)
        values = self.grid.numbers[place][indexer(self.rows)]
        if not plain:
            values = np.where(kinds == NUMBER, values, np.nan)
        problem = (
            self._words_among_numbers(place, name, kinds) if counts[TEXT] + counts[CLOCK] else None
        )
        corrupt = bool(problem)
        problem = problem or self._two_units(place, label) or self._scaled(name, label)
        try:
            if counts[GROUPED]:
                self._read_grouped(place, kinds, values)
            numerals.check_decimal_marks(values)
            numerals.check_thousands_marks(values)
        except numerals.UnclearNumbers as unclear:
            problem = f"at {self.grid.place(self.rows[unclear.index])}, {unclear}"
            values, corrupt = np.full(len(values), np.nan), True
        if unit in (None, "TS") and not problem and self._holds_day_numbers(name, values):
            return self._serial_dates(values, name, label)
        column = make_column(name, values, unit, self.options, self.warnings, label)
        if problem:
            self.warnings.append(f'"{name}" {"is corrupt and " * corrupt}cannot be used: {problem}')
            return replace(column, problem=problem, role=None)
        self._doubt_days(column)
        return column

    def _name_and_unit(self, label: str, below: str) -> tuple[str, str | None]:
        name, unit = split_label(label, self._inches)
        if not below and (symbol := in_newtons(label, self.block.header.labels)):
            name, unit = symbol, "N"
        below = self.profile.spellings.get(below, below)
        if unit and below in ("-", "–"):
            below = ""
        if below and unit != below:
            name, unit = label, below
        if unit is None:
            stated = self.profile.units.items()
            unit = next((unit for pattern, unit in stated if re.fullmatch(pattern, name)), None)
        return name, unit and self.profile.spellings.get(unit, unit)

    def _worded(self, place: int, name: str, label: str, unit: str | None) -> Column:
        """Return a column of text, or of numbers that each have the same unit typed beside them."""
        texts = np.concatenate([np.asarray(b, object) for b in self.grid.texts(place, self.rows)])
        typed = numerals.with_typed_unit(texts, self.grid.decimal)
        if typed and (unit is None or unit_of(unit) == unit_of(typed[1])):
            return make_column(name, typed[0], typed[1], self.options, self.warnings, label)
        problem = f'it holds text, such as "{max(texts[:50], key=len)[:40]}", and not numbers.'
        return Column(name, texts, label=label, problem=problem)

    def _two_units(self, place: int, label: str) -> str | None:
        """Return the problem with a column whose name and whose units row disagree."""
        name, beside = split_label(label, self._inches)
        below = self.block.header.units[place]
        first, second = unit_of(beside) if beside else None, unit_of(below) if below else None
        if not (first and second) or given_unit(self.options, name, label):
            return None
        if first.dimension != second.dimension or first.factor == second.factor:
            return None
        return f'its name says {beside} and its units row {below}. Set `units: {{"{label}": …}}`.'

    def _scaled(self, name: str, label: str) -> str | None:
        """Return the problem with a name like "Load x10", whose factor may work either way."""
        factor = _FACTOR.search(name)
        if factor is None or given_unit(self.options, name, label):
            return None
        return (
            f'its name has the factor "{factor[0].strip()}". State what a 1 in the file stands '
            f'for, as in `units: {{"{name}": 0.1 kN}}` or `1e1 kN`.'
        )

    def _words_among_numbers(self, place: int, name: str, kinds: NDArray[np.uint8]) -> str | None:
        """Warn of cells that are no numbers; return a problem if a spreadsheet made them dates."""
        rows = self.rows[(kinds == TEXT) | (kinds == CLOCK)]
        example = f'"{self.grid.text(place, rows[0])}" at {self.grid.place(rows[0])}'
        if (kinds == CLOCK).any() or len(rows) > max(len(kinds) // 10, 3):
            return (
                f"{len(rows)} cells are not numbers, such as {example}. If that marks a lost "
                "sample, list it under `missing`; else export the file again."
            )
        self.warnings.append(
            f'"{name}": {len(rows)} cell(s) are not numbers and were left empty, such as {example}'
        )
        return None

    def _read_grouped(
        self, place: int, kinds: NDArray[np.uint8], values: NDArray[np.float64]
    ) -> None:
        grouped = kinds == GROUPED
        rows = self.rows[grouped]
        marks = self.grid.decimal, self.options.thousands
        plain = numerals.read_thousands(list(self.grid.alike(place, rows)), len(rows), *marks)
        if plain is not None:
            values[grouped] = plain
            return
        numeric = np.flatnonzero((kinds == NUMBER) | grouped)
        texts = list(chain.from_iterable(self.grid.texts(place, self.rows[numeric])))
        try:
            values[numeric] = numerals.read_grouped(texts, *marks)
        except numerals.UnclearNumbers as unclear:
            unclear.index = int(numeric[unclear.index])
            raise

    def _clock(
        self, place: int, name: str, label: str, unit: str | None, valid: NDArray[np.bool_]
    ) -> Column:
        rows = self.rows if valid.all() else self.rows[valid]
        stamps = clocks.parse_stamps(self.grid.alike(place, rows), len(rows))
        dates = self._dates if self._dates and valid.all() and not stamps.has_date else None
        if not stamps.has_time and valid.all():
            self._dates = place, stamps
        hint = given_unit(self.options, name, label) or f"{label} {unit}"
        try:
            clock = clocks.elapsed(stamps, hint, dates[1] if dates else None)
        except clocks.UnclearClock as unclear:
            problem = f'{unclear}. Say which, as in `units: {{"{name}": "{unclear.spelling}"}}`.'
            if stamps.has_time or len(self.block.columns) < 3:
                self.warnings.append(f'"{name}" cannot be used: {problem}')
            return Column(name, np.full(len(valid), np.nan), label=label, problem=problem)
        if stamps.has_time or self.start is None:
            day = f"{self.grid.text(dates[0], rows[0])} " if dates else ""
            self.start = day + self.grid.text(place, rows[0])
        values = clock.seconds
        if len(values) < len(valid):
            values = np.full(len(valid), np.nan)
            values[valid] = clock.seconds
        column = Column(name, values, "s", "s", role="time", label=label)
        return replace(column, origin=clock.origin, period=clock.period)

    def _holds_day_numbers(self, name: str, values: NDArray[np.float64]) -> bool:
        """Tell a spreadsheet's dates from seconds by their size and their steps."""
        if not (25_000 < values[0] < 75_000 and len(values) > 1) or given_unit(self.options, name):
            return False
        step = np.nanmedian(np.abs(np.diff(values[:1000], append=values[0])))
        if _DATE_NAME.search(fold(name)):
            return bool(step < 0.05)
        return named_role(name) == "time" and values[0] > 36_000 and bool(step < 5e-4)

    def _serial_dates(self, days: NDArray[np.float64], name: str, label: str) -> Column:
        origin = round((days[0] - _DAYS_TO_1970) * 86400, 4)
        self.start = str(np.datetime64(round(origin), "s"))
        seconds = np.round((days - days[0]) * 86400, 4)
        return Column(name, seconds, "s", "s", role="time", label=label, origin=origin)

    def _doubt_days(self, column: Column) -> None:
        if column.role == "time" and column.factor == 86400:
            days = (np.nanmax(column.values) - np.nanmin(column.values)) / 86400
            if days > 100 and not given_unit(self.options, column.name, column.label):
                self.warnings.append(
                    f'"{column.name}" is marked as days and would span {days:.0f} of them; '
                    f'if these are seconds, set `units: {{"{column.name}": s}}`'
                )

    def _blank_lost_points(self, columns: list[Column], places: list[int]) -> None:
        """Empty the rows that the DIC program marks as lost, each point's columns on their own."""
        owners = self._owners(places)
        for pattern, mark in self.profile.lost:
            for marker, owner in zip(columns, owners, strict=True):
                if not re.fullmatch(pattern, marker.name) or marker.values.dtype == object:
                    continue
                lost = marker.values == mark
                several = sum(column.name == marker.name for column in columns) > 1
                for column, other in zip(columns, owners, strict=True):
                    kept = re.fullmatch(self.profile.kept, column.name) or column.role == "force"
                    if (
                        not kept
                        and column.values.dtype != object
                        and (other == owner or not several)
                    ):
                        column.values[lost] = np.nan

    def _owners(self, places: list[int]) -> list[str]:
        """Return for each column the title above it, or else the nearest to its left."""
        owners = [""]
        for place in places:
            owners.append(self.block.header.titles[place] or owners[-1])
        return owners[1:]

    def _with_titles(self, columns: list[Column], places: list[int]) -> list[Column]:
        """Put the title before a name that several points share: "P1 V", "P2 V"."""
        labels = [column.label for column in columns]
        if len(set(labels)) == len(labels):
            return columns
        pairs = list(zip(self._owners(places), labels, strict=True))
        return [
            replace(column, name=f"{pair[0]} {column.name}", label=" ".join(pair))
            if pair[0] and labels.count(column.label) > 1 and pairs.count(pair) == 1
            else column
            for column, pair in zip(columns, pairs, strict=True)
        ]
