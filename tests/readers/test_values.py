"""Numbers, marks for no value, and clocks."""

import numpy as np
import pytest

from labproc.errors import ReadError

NAN = np.nan


def file_of(cells, label="Force [N]", separator="\t", beside="0.5"):
    return f"{label}{separator}x\n" + "".join(f"{cell}{separator}{beside}\n" for cell in cells)


@pytest.mark.parametrize(
    ("cells", "beside", "expected"),
    [
        (["999.5", "1,000.5", "1,234,567.25"], "0.5", [999.5, 1000.5, 1234567.25]),
        (["999,5", "1.000,5", "2.000"], "0,5", [999.5, 1000.5, 2000]),
        (["999,5", "1 000,5", "2\xa0000"], "0,5", [999.5, 1000.5, 2000]),
        (["−1.5", "1'000.5", "1.5D+02"], "0.5", [-1.5, 1000.5, 150]),
        (["1,5", "2,25", "3"], "0.5", [1.5, 2.25, 3]),
        (["1,5", "2.25", "3"], "0,5", [1.5, 2.25, 3]),
        (["1.5 N", "2 N", "3 N"], "0.5", [1.5, 2, 3]),
        (["1", "NaN", "#DIV/0!", "---", "", "OVERFLOW", "2"], "0.5", [1, *[NAN] * 5, 2]),
        (["1", "-1000000", "9.9E+37", "inf", "2"], "0.5", [1, NAN, NAN, NAN, 2]),
        (["1", "-9999", "2"], "0.5", [1, NAN, 2]),
        (["-9000", "-9999", "-9500"], "0.5", [-9000, -9999, -9500]),
    ],
)
@pytest.mark.parametrize("times", [1, 20])
def test_numbers(read, cells, beside, expected, times):
    column = read(file_of(cells * times, beside=beside)).tables[0].columns[0]
    assert column.problem is None
    np.testing.assert_array_equal(column.values, expected * times)


def test_a_mark_that_may_be_either_needs_the_setting(read):
    text = file_of(["998", "999", "1,000", "1,001"], beside="1")
    with pytest.raises(ReadError, match=r"`decimal.*`thousands"):
        read(text)
    assert read(text, thousands=",").tables[0].columns[0].values[-1] == 1001
    assert read(text, decimal=",").tables[0].columns[0].values[-1] == 1.001


@pytest.mark.parametrize(
    ("cells", "beside", "cause"),
    [
        (["0,98", "12,5", "1,000,292"], "0,5", "lost its decimal mark"),
        (["0.98", "1.012.345", "1.023.456"], "0.5", "lost its decimal mark"),
        (["0,9712", "0,9854", "0,9998", "10,114", "10,251", "10,399"], "0,5", "lost their decimal"),
        (["0.9712", "0.9854", "0.9998", "10114", "10251", "10399"], "0.5", "lost their decimal"),
        (["935", "960", "985", "1.010", "1.035", "4.837"], "0.5", "stand for thousands"),
        (["-700", "-800", "-900", "-1.000", "-1.100"], "0.5", "stand for thousands"),
        (["935", "960", "985", "1,010", "1,035", "4,837"], "0,5", "stand for thousands"),
        (["0.98", "01.05.2024", "1.75"], "0.5", "not numbers"),
        (["2", "3", "1.000"], "0,5", "`thousands"),
    ],
)
def test_a_column_that_a_spreadsheet_changed_is_refused(read, cells, beside, cause):
    reading = read(file_of(cells, beside=beside))
    assert cause in reading.tables[0].columns[0].problem
    assert cause in reading.warnings[0]


@pytest.mark.parametrize(
    "cells",
    [
        ["0.6888", "0.6897", "0.6902", "0.9581", "12.8053", "12.8417", "12.8378"],
        ["935.2", "960.7", "985.1", "1.010", "1.035", "1.021"],
        ["700", "710", "720", "1.5", "1.5", "1"],
        ["970", "980", "990", "1", "1", "0"],
    ],
)
def test_a_sensor_that_jumps_is_not_taken_for_damage(read, cells):
    assert read(file_of(cells)).warnings == ()


@pytest.mark.parametrize(
    "rows", ["0,5,1,25\n1,5,2,25\n2,5,3,25\n", "0.5,998.5\n1.5,999.5\n2.5,1,000.5\n3.5,20.5\n"]
)
def test_commas_in_numbers_and_between_them_are_refused(read, rows):
    with pytest.raises(ReadError, match="commas may stand inside"):
        read("Time [s],Force [N]\n" + rows)


def test_a_dead_channel_has_no_role(read):
    column = read(file_of(["-1000000"] * 4)).tables[0].columns[0]
    assert (column.role, np.isnan(column.values).all()) == (None, True)
    assert "no valid sample" in column.problem


@pytest.mark.parametrize(
    ("stamps", "expected"),
    [
        (["59:59,8", "00:00,0", "00:00,2"], [0, 0.2, 0.4]),
        (["23:59:59", "23:59:59", "00:00:01"], [0, 0, 2]),
        (["11:59:59 AM", "12:00:00 PM", "1:00:00 PM"], [0, 1, 3601]),
        (["10:00:00:250", "10:00:00:500", "10:00:01:000"], [0, 0.25, 0.75]),
        (["2024-02-28T23:59:59.5Z", "2024-03-01T00:00:00Z", "2024-03-01T02:00:00+01:00"],
         [0, 86400.5, 90000.5]),
        (["01.02.2024 10:00", "01.03.2024 10:00", "01.03.2024 10:01"], [0, 2505600, 2505660]),
        (["1/2/2024 23:59:59", "1/3/2024 0:00:00", "1/3/2024 0:00:01"], [0, 1, 2]),
        (["1/2/2024 23:59:59", "2/2/2024 0:00:00", "2/2/2024 0:00:01"], [0, 1, 2]),
        (["31-Jan-2024", "1-Feb-2024", "3-Feb-2024"], [0, 86400, 259200]),
    ],
)  # fmt: skip
def test_clocks(read, stamps, expected):
    (table,) = read(file_of(stamps, "When")).tables
    clock = table.columns[0]
    assert (clock.values.tolist(), clock.unit, clock.role) == (expected, "s", "time")
    assert table.metadata["start"] == stamps[0]


@pytest.mark.parametrize(
    ("stamps", "unit", "last"),
    [
        (["10:00", "10:01", "10:02"], "mm:ss", 2),
        (["10:00", "10:01", "10:02"], "hh:mm", 120),
        (["01/02/2024", "01/03/2024", "01/04/2024"], "mm/dd/yyyy", 2 * 86400),
        (["01/02/2024", "01/03/2024", "01/04/2024"], "dd/mm/yyyy", 60 * 86400),
    ],
)
def test_a_clock_that_reads_two_ways_needs_the_setting(read, stamps, unit, last):
    text = file_of(stamps, "When")
    assert "`units" in read(text).tables[0].columns[0].problem
    assert read(text, units={"When": unit}).tables[0].columns[0].values[-1] == last


def test_date_and_time_in_two_columns(read):
    rows = "".join(f"{day}.03.2024;08:00:0{day};1,5\n" for day in (1, 2, 4))
    date, time, _ = read("Datum;Uhrzeit;Kraft [N]\n" + rows).tables[0].columns
    assert (date.role, time.role, time.values.tolist()) == (None, "time", [0, 86401, 259203])


def test_a_spreadsheets_day_numbers(read):
    (table,) = read(file_of([45000.5 + i / 86400 for i in range(3)], "Date")).tables
    assert table.columns[0].values.tolist() == [0, 1, 2]
    assert table.metadata["start"] == "2023-03-15T12:00:00"


def test_a_wrong_unit_can_be_replaced(read):
    column = read(file_of([1, 2, 3], "Time [d]"), units={"Time": "s", "Tme": "s"})
    assert column.tables[0].columns[0].values.tolist() == [1, 2, 3]
    assert '"Tme", which is no column' in column.warnings[0]


def test_metadata_has_decimal_points(read):
    above = 'Breite;"93,4";mm\nPrüfer: A. B.\nModul;"11.200,5";MPa\n\n'
    table = read(above + file_of(["1,5"] * 9, separator=";", beside="1"), stored="cp1252").tables[0]
    assert table.metadata == {"Breite": "93.4 mm", "Prüfer": "A. B.", "Modul": "11200.5 MPa"}


@pytest.mark.parametrize(
    ("stamps", "first", "origin", "period"),
    [
        (["1970-01-02T01:00:00.5+01:00", "1970-01-02T01:00:01+01:00"], 0, 86400.5, None),
        (["13/01/1970 00:00:05", "13/01/1970 00:00:06"], 0, 12 * 86400 + 5, None),
        (["02/01/1970 00:00:05", "02/01/1970 00:00:06"], 0, 5, 86400),
        (["10:00:01", "10:00:02"], 0, 36001, 86400),
        (["08:25,5", "08:25,7"], 0, 505.5, 3600),
        (["00:00:02.5", "00:00:03"], 2.5, 0, 86400),
        (["00:00:00.5", "00:00:01"], 0.5, None, None),
    ],
)
def test_a_wall_clock_keeps_its_origin(read, stamps, first, origin, period):
    clock = read(file_of([*stamps, stamps[-1]], "When")).tables[0].columns[0]
    assert (clock.values[0], clock.origin, clock.period) == (first, origin, period)
