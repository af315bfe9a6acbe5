"""Where the table stands in a text file, and what its header says."""

import numpy as np
import pytest

from labproc.errors import ReadError

HEADER = "Time [s],Force [kN],Deflection [mm]\n"


def curve(start=0, end=40, separator=","):
    return "".join(
        separator.join((f"{i / 2:.1f}", f"{i * 0.25:.2f}", f"{i * 0.125:.3f}")) + "\n"
        for i in range(start, end)
    )


def columns(table):
    return {column.name: column for column in table.columns}


def sizes(reading):
    return {table.name: len(table.lines) for table in reading.tables}


@pytest.mark.parametrize(
    ("label", "name", "unit", "factor", "role"),
    [
        ("Force [kN]", "Force", "N", 1e3, "force"),
        ("Force_kN", "Force", "N", 1e3, "force"),
        ("load_N", "load", "N", 1, "force"),
        ("F / daN", "F", "N", 10, "force"),
        ("Kraft in kN", "Kraft", "N", 1e3, "force"),
        ("Load (kips)", "Load", "N", 4448.2216152605, "force"),
        ("Load (kg)", "Load", "N", 9.80665, "force"),
        ("荷重（kN）", "荷重", "N", 1e3, "force"),
        ("Force Command (N)", "Force Command", "N", 1, None),
        ("Sollwert [kN]", "Sollwert", "N", 1e3, None),
        ("Force [V]", "Force", "V", 1, None),
        ("Force", "Force", None, 1, "force"),
        ("Dial (0.01 mm)", "Dial", "mm", 0.01, "displacement"),
        ("Deflection_m", "Deflection_m", None, 1, "displacement"),
        ("disp_in", "disp_in", None, 1, "displacement"),
        ("LVDT_N", "LVDT_N", None, 1, "displacement"),
        ("Strain (Gauge 1) (µε)", "Strain (Gauge 1)", "1", 1e-6, "strain"),
        ("Dehnung in %", "Dehnung", "1", 0.01, "strain"),
        ("应力(MPa)", "应力", "MPa", 1, None),
        ("Stress N/mm²", "Stress", "MPa", 1, None),
        ("Ratio max/min", "Ratio max/min", None, 1, None),
        ("TIME [S]", "TIME", "s", 1, "time"),
        ("t/min", "t", "s", 60, "time"),
    ],
)
def test_a_header_gives_name_unit_and_role(read, label, name, unit, factor, role):
    column = read(f"No;{label}\n1;2\n2;3\n3;4\n").tables[0].columns[1]
    assert (column.name, column.label, column.unit, column.role) == (name, label, unit, role)
    assert column.values == pytest.approx(np.array([2, 3, 4]) * factor)


@pytest.mark.parametrize(
    "header",
    [
        "# Time [s],Force [kN],Deflection [mm]\n",
        '"Time\n[s]","Force\n[kN]","Deflection\n[mm]"\n',
        "Time,Force,Deflection\n\ns,kN,mm\n-----,-----,-----\n",
        "s,kN,mm\nTime,Force,Deflection\n",
        "Time [s],Force [kN],Deflection [mm]\n-,-,-\n",
        "Clock,Load cell,Transducer\nTime,Force,Deflection\ns,kN,mm\n",
        "Time,Force,Deflection\nCH1,CH2,CH3\ns,kN,mm\n",
        "Time [s];Force [kN];Deflection [mm]\n",
        "sep=,\nName,Width,Height\nUnit,mm,mm\nB1,93,40\n\n" + HEADER,
        "No,Fmax,Modulus\n,N,MPa\n1,200,9000\n2,210,9100\n3,190,8900\n4,195,8950\n\n" + HEADER,
    ],
)
def test_headers(read, header):
    (table,) = read(header + curve()).tables
    assert [(c.name, c.unit) for c in table.columns] == [
        ("Time", "s"),
        ("Force", "N"),
        ("Deflection", "mm"),
    ]
    assert (table.lines[0], table.columns[1].values[-1]) == (header.count("\n") + 1, 9750)


def test_symbols_as_names_are_not_taken_for_units(read):
    (table,) = read("t;F;s\ns;kN;mm\n" + curve(separator=";")).tables
    assert [(c.name, c.unit) for c in table.columns] == [("t", "s"), ("F", "N"), ("s", "mm")]


def test_two_units_for_one_column_are_refused(read):
    force = read(HEADER + "s,N,mm\n" + curve()).tables[0].columns[1]
    assert "kN" in force.problem and "`units" in force.problem


@pytest.mark.parametrize(
    "foot", ["Max,9.75,4.875\n", "\nMean,5,2.5\nSD,1,1\n", "\n,9.75,\n", "Test ended: break\n"]
)
def test_rows_below_the_curve_are_no_samples(read, foot):
    assert sizes(read(HEADER + curve() + foot)) == {"log": 40}


@pytest.mark.parametrize(
    ("rows", "line"),
    [
        (curve(0, 20) + "operator paused the test\n" + curve(20), 22),
        ("about 0,0.00,0.000\n" + curve(1, 41), 2),
        (curve() + "20.0,1", 42),
        (curve() + "20.0,10.00,5.0", 42),
        (curve(0, 20) + "10.0,2.500\n" + curve(20), 22),
    ],
)
def test_a_row_that_is_left_out_is_named(read, rows, line):
    reading = read(HEADER + rows)
    assert sizes(reading) == {"log": 40}
    assert f"line {line}" in reading.warnings[0]


def test_a_repeated_header_continues_the_record(read):
    (table,) = read(HEADER + curve(0, 30) + "\nPage 2\n" + HEADER + curve(30, 60)).tables
    assert table.lines.tolist() == [*range(2, 32), *range(35, 65)]


@pytest.mark.parametrize("again", [HEADER, ""])
def test_a_clock_that_starts_again_is_another_specimen(read, again):
    text = "B1\n" + HEADER + curve() + "\nB2\n" + again + curve(0, 30)
    assert sizes(read(text)) == {"B1": 40, "B2": 30}


def test_numbered_specimens_below_their_results(read):
    results = 'Results Table 1\n,Maximum Force\n,(N)\n"1","9750"\n"2","7250"\n\n'
    blocks = [
        f"{number},Time,Force,Displacement\n,(s),(kN),(mm)\n"
        + "".join(f",{line}\n" for line in curve(0, rows).splitlines())
        for number, rows in ((1, 40), (2, 30))
    ]
    reading = read(results + "\n".join(blocks))
    assert sizes(reading) == {"1": 40, "2": 30}
    assert reading.tables[1].metadata["Maximum Force"] == "7250 N"


def test_specimens_side_by_side_with_an_empty_column_between(read):
    rows = [f"{i};{2 * i};;" + (f"{i};{3 * i}" if i < 25 else ";") for i in range(40)]
    reading = read("A;;;B;\nWeg;Kraft;;Weg;Kraft\nmm;N;;mm;N\n" + "\n".join(rows))
    assert sizes(reading) == {"A": 40, "B": 25}
    assert columns(reading.tables[1])["Kraft"].values[-1] == 72


def test_points_side_by_side_share_their_clock(read):
    (table,) = read(",P1,,P2,\nTime [s],U [mm],V [mm],U [mm],V [mm]\n" + "0,1,2,3,4\n" * 5).tables
    assert list(columns(table)) == ["Time", "P1 U", "P1 V", "P2 U", "P2 V"]


def test_channels_of_two_rates_keep_their_own_clocks(read):
    rows = [f"{i / 10}\t{i}\t" + (f"{i}\t{i}" if i < 4 else "\t") for i in range(40)]
    reading = read("Time 1 [s]\tForce [N]\tTime 2 [s]\tWay [mm]\n" + "\n".join(rows))
    assert [list(columns(table)) for table in reading.tables] == [
        ["Time 1", "Force"],
        ["Time 2", "Way"],
    ]


@pytest.mark.parametrize(
    "header",
    [
        "Running Time [s] Axial Force [kN] LVDT mid 1 [mm]\n",
        "Running Time   Axial Force   LVDT mid 1\ns   kN   mm\n",
        '"Running Time" "Axial Force" "LVDT mid 1"\ns kN mm\n',
    ],
)
def test_spaces_inside_names(read, header):
    (table,) = read(header + curve(separator=" ")).tables
    assert list(columns(table)) == ["Running Time", "Axial Force", "LVDT mid 1"]


def test_names_that_cannot_be_told_apart_need_the_setting(read):
    text = "Time Left Force Cell Mid Span Gauge\ns kN mm\n" + curve(separator=" ")
    with pytest.raises(ReadError, match="`names`"):
        read(text)
    assert columns(read(text, names=("t", "F", "w")).tables[0])["F"].unit == "N"


def test_a_blank_cell_among_spaces_stays_in_its_column(read):
    rows = [f"{i:6.1f}{'' if i == 7 else f'{2 * i:.1f}':>10}{3 * i:10.1f}\n" for i in range(40)]
    _, force, way = read("  Time     Force       Way\n" + "".join(rows)).tables[0].columns
    assert np.isnan(force.values[7]) and way.values[7] == 21


def test_a_file_without_a_header(read):
    assert "`names`" in read(curve()).warnings[0]
    (table,) = read(curve(), names=("t", "F", "w"), units={"F": "kN"}).tables
    assert (table.lines[0], columns(table)["F"].values[-1]) == (1, 9750)


def test_settings_override_every_guess(read):
    text = "a|b\nkN|mm\nc|d\n1.000|2\n2.000|3\n3.000|4\n4.000|5\n"
    settings = {"header_row": 1, "units_row": 2, "first_row": 5, "last_row": 6, "missing": ["4"]}
    (table,) = read(text, separator="|", thousands=".", encoding="ascii", **settings).tables
    assert table.columns[0].values.tolist() == [2e6, 3e6]
    assert np.isnan(table.columns[1].values).tolist() == [False, True]


def test_catman_with_its_long_header(read):
    head = (
        "HBM_CATMAN_DATAFILE_40\n\n13.11.2020\n14:06\nCHANNELS: 3\nSEPARATOR: 9\nMAXLINES: 40\n\n"
    )
    about = "Zeit\tKraft\tWeg\ns\tkN\tmm\ndt =5 ms\tdt =5 ms\tdt =5 ms\n0\t2,5\t0\nV\tmV/V\tV\n\n"
    reading = read(head + about + curve(separator="\t").replace(".", ","))
    assert (reading.format, sizes(reading)) == ("catman-text", {"log": 40})
    assert columns(reading.tables[0])["Kraft"].values[-1] == 9750


def test_labview_segments_and_an_unwritten_clock(read):
    segment = (
        "\nChannels\t2\nSamples\t3\t3\nY_Unit_Label\tkN\tmm\nX_Dimension\tTime\tTime\nX0\t0\t0\n"
        "Delta_X\t0.5\t0.5\n***End_of_Header***\nX_Value\tF\tw\tComment\n\t1.5\t2\n\t2\t3\n\t3\t4\n"
    )
    (table,) = read(
        "LabVIEW Measurement\t\nX_Columns\tNo\n***End_of_Header***\n" + segment * 2
    ).tables
    assert table.columns[0].values.tolist() == [0, 0.5, 1, 1.5, 2, 2.5]
    assert columns(table)["F"].values.tolist() == [1500, 2000, 3000] * 2


def test_mts_blocks_of_two_kinds_are_joined_by_kind(read):
    title = "\nData Acquisition\t\t\tTime:\t1.5\tSec\n"
    timed = title + "Time\tAxial Force\tAxial Displacement\nSec\tkN\tmm\n" + curve(separator="\t")
    peaks = title + "Axial Force\tAxial Count\nkN\tcycles\n1\t1\n2\t2\n3\t3\n"
    reading = read("MTS793|MPT|ENU|1|2|.|/|:|1|0|0|A\n" + (timed + peaks) * 2)
    assert list(sizes(reading).values()) == [80, 6]
