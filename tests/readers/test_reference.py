"""Real exports of other laboratories, against the values recorded with them."""

import json
import os
from pathlib import Path

import numpy as np
import pytest

from labproc.readers import ReadOptions, read_field, read_file, sidecars

pytestmark = pytest.mark.usefixtures("parser")

FOLDER = Path(
    os.environ.get("LABPROC_REFERENCE", Path(__file__).parents[3] / "shared" / "reference")
)
# Only these need a setting: the file states no unit.
SETTINGS = {"handmade/zwick_data.csv": ReadOptions(units={"Force": "N", "Deflection": "mm"})}
PROBED_AS = {"davis/testDataDIC.txt": "v"}


def entries(kind):
    listed = FOLDER / kind / "expected.json"
    found = json.loads(listed.read_text("utf-8")) if listed.exists() else [{"file": "absent"}]
    return pytest.mark.parametrize("entry", found, ids=[entry["file"] for entry in found])


def named(table, name):
    return next(c for c in table.columns if c.label == name.strip() or name.endswith(f"/{c.label}"))


def peak(column):
    return np.nanmax(np.abs(column.values))


@entries("machine")
def test_machine_export(reference, entry):
    options = SETTINGS.get(entry["file"], ReadOptions())
    reading = read_file(reference / "machine" / entry["file"], options)
    table = reading.tables[0]
    assert len(table.lines) == entry["rows"]
    for role, key, unit in (
        ("force", "peak_abs_force_N", "N"),
        ("displacement", "max_abs_displacement_mm", "mm"),
    ):
        if key in entry:
            column = named(table, entry[f"{role}_column"])
            assert (column.role, column.unit, column.problem) == (role, unit, None)
            assert peak(column) == pytest.approx(entry[key], rel=1e-8)
        elif f"{role}_column" in entry:
            assert named(table, entry[f"{role}_column"]).unit is None
    if probe := entry.get("probe"):
        assert np.nanmax(named(table, probe["column"]).values) == pytest.approx(probe["max"])
    for found, expected in zip(reading.tables, entry.get("tables", ()), strict="tables" in entry):
        assert (found.name, len(found.lines)) == (expected["name"], expected["rows"])
        assert peak(named(found, "Force")) == pytest.approx(expected["peak_abs_force_N"])
    if "corrupt" in entry.get("expect", ""):
        assert "lost its decimal mark" in named(table, "Displacement").problem
    else:
        assert reading.warnings == ()


@entries("dic")
def test_dic_export(reference, entry):
    reading = read_file(reference / "dic" / entry["file"])
    table, probe = reading.tables[0], entry["probe"]
    column = named(table, probe["column"] or PROBED_AS[entry["file"]])
    assert reading.warnings == ()
    assert len(table.lines) == entry["rows"]
    assert np.isfinite(column.values).sum() == entry["valid_rows"]
    assert np.nanmin(column.values) == pytest.approx(probe["min"])
    assert np.nanmax(column.values) == pytest.approx(probe["max"])
    if not probe["unit"].startswith("not stated"):
        assert column.unit.replace("pixel", "px") == probe["unit"]


@pytest.mark.parametrize(
    ("file", "frames", "valid", "unit", "y_down", "time"),
    [
        ("gom/Flächenkomponente 1_40.222 s.csv", 1, 4366, "mm", False, 40.2217),
        ("vic/def_final_vic3d.csv", 1, 3317, None, False, None),
        ("vic/Extracted Data from VIC-EDU_Poly.csv", 7, 2000, "mm", False, None),
        ("matchid/Image_0007_0.tiff.csv", 1, 886, "mm", True, 6.99997),
        ("davis/B0010.csv", 1, 3855, "mm", False, None),
        ("davis/testDataDIC.txt", 1, 60000, "px", True, None),
        ("istra/series_step_9.hdf5", 1, 1846, "mm", False, None),
        ("ncorr/ncorr_data.mat", 1, 12228, "px", True, None),
        ("dice/DICe_solution_11.txt", 1, 230, "px", True, None),
    ],
)
def test_field(reference, file, frames, valid, unit, y_down, time):
    fields = read_field(reference / "dic" / file)
    last = fields[-1]
    assert (len(fields), np.isfinite(last.v).sum()) == (frames, valid)
    assert (last.unit, last.y_down, last.time) == (unit, y_down, time)


def test_istra_strains_agree_with_its_displacements(reference):
    field = read_field(reference / "dic/istra/series_step_9.hdf5")[0]
    valid = np.isfinite(field.v + field.eyy)
    plane = np.column_stack([np.ones(valid.sum()), field.x[valid], field.y[valid]])
    gradient = np.linalg.lstsq(plane, field.v[valid])[0][2]
    assert 0.5 < np.mean(field.eyy[valid]) / gradient < 2


def test_workbook_gives_curves_with_their_own_results(reference):
    tables = read_file(reference / "campaigns/beech/raw/zwick.xls").tables
    assert [table.name for table in tables] == [f"Probe {n}" for n in (2, 3, 4, 5, 6, 11)]
    for table in tables:
        assert table.metadata["a0"] == "20 mm"
        machine = float(table.metadata["Fmax"].removesuffix(" N"))
        assert peak(named(table, "Standardkraft")) == pytest.approx(machine)


@pytest.mark.parametrize("path", ["four_point/T2", "four_point/T7", "three_point/T8"])
def test_lines_lead_back_to_the_raw_rows(reference, path):
    file = reference / "campaigns/slabs/raw" / f"{path}.csv"
    reading, lines = read_file(file), file.read_text().splitlines()
    table = reading.tables[0]
    raw = [float(lines[line - 1].split(";")[1].replace(",", ".")) for line in table.lines]
    assert named(table, "Kraft").values == pytest.approx(1e3 * np.array(raw))
    assert reading.warnings == ()


def test_diadem_files_depend_on_each_other(reference):
    data, header = (reference / f"machine/ni-diadem/PO01_RYP.{end}" for end in ("ASC", "DAT"))
    assert (sidecars(data), sidecars(header)) == ([header], [data])


@pytest.mark.parametrize(
    "file", ["hbm-catman/8byteJob1.bin", "ni-labview/raw1.tdms", "zwick/Traction-10_cryo.XLSX"]
)
def test_binary_formats_are_told_by_content(reference, read, file):
    original = reference / "machine" / file
    assert read(original.read_bytes(), "wrong.csv").format == read_file(original).format != "text"
