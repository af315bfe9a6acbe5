"""Workbooks, binary formats, sheets of text, limits, refusals and users' own readers."""

import datetime
import struct
import subprocess
import sys
import zipfile

import h5py
import numpy as np
import openpyxl
import pytest
from nptdms import ChannelObject, TdmsWriter

from labproc.errors import ReadError
from labproc.readers import (
    Reader,
    Reading,
    Table,
    limits,
    make_column,
    read_field,
    read_file,
    read_records,
    register_reader,
    registry,
    sidecars,
    table_names,
)

CURVE = "Force [N],Way [mm]\n1,2\n2,3\n3,4\n"


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_sheet_per_specimen_with_clock_times_and_numbers_as_text(tmp_path):
    noon = datetime.datetime(2024, 3, 1, 12)
    rows = [[None, noon + datetime.timedelta(seconds=i / 2), f"{i},5"] for i in range(4)]
    sheet = [[], ["Test 1"], [None, "Time", "Force [kN]"], *rows]
    path = workbook(
        tmp_path / "book.XLSX", Info=[["Species", "spruce"]], B1=sheet, Empty=[], B2=sheet
    )
    table = read_file(path).tables[1]
    assert table_names(path) == ["B1", "B2"]
    assert (table.lines.tolist(), table.metadata["Species"]) == ([4, 5, 6, 7], "spruce")
    assert [c.values.tolist() for c in table.columns] == [[0, 0.5, 1, 1.5], [500, 1500, 2500, 3500]]


@pytest.mark.parametrize(
    "text",
    [
        'specimen,width,note\n\n007,93.4,"a, b\nc"\n008,93,\n',
        'specimen;width;note\r\n\r\n007;93,4;"a, b\nc"\r\n008;93\r\n',
        'specimen\twidth\tnote\n\t\t\n007\t93,4\t"a, b\nc"\n008\t93\t\n',
    ],
)
def test_records_keep_text_as_typed(tmp_path, text):
    (path := tmp_path / "sheet.csv").write_bytes(text.encode("utf-16"))
    _, first, second = read_records(path)
    assert (first.line, first.cells[::2], first.numbers[1]) == (3, ("007", "a, b\nc"), 93.4)
    assert (second.line, second.cells) == (5, ("008", "93", ""))


def test_records_leave_an_unclear_number_as_text(tmp_path):
    (path := tmp_path / "sheet.csv").write_text('specimen,span\nB1,"1,800"\n')
    assert read_records(path)[1].numbers == (None, None)


def test_records_of_a_workbook(tmp_path):
    path = workbook(tmp_path / "s.xlsx", A=[["specimen", "width"], [], ["007", 93.4], [8, "93,5"]])
    assert [(r.line, r.cells[0], r.numbers[1]) for r in read_records(path)[1:]] == [
        (3, "007", 93.4),
        (4, "8", 93.5),
    ]
    with pytest.raises(ReadError, match='no sheet "B"'):
        read_records(path, sheet="B")


@pytest.mark.parametrize(("cut", "rows"), [(0, 30), (20, 27)])
def test_tdms_gives_its_whole_rows(tmp_path, read, cut, rows):
    about = {"wf_increment": 0.5, "unit_string": "kN"}
    with TdmsWriter(path := tmp_path / "log.tdms") as writer:
        for start in (0, 10, 20):
            values = np.arange(start, start + 10.0)
            writer.write_segment([ChannelObject("Test", name, values, about) for name in "AB"])
    reading = read(path.read_bytes()[: -cut or None], "cut.tdms")
    time, _, second = reading.tables[0].columns
    assert second.values.tolist() == [1e3 * row for row in range(rows)]
    assert (time.values[-1], len(reading.warnings)) == ((rows - 1) / 2, bool(cut))


def catman(precision, samples):
    def text(value, code="<h"):
        return struct.pack(code, len(value)) + value

    extended = bytes(140) + bytes([precision]) + bytes(7)
    channel = struct.pack("<hi", 0, 3) + text(b"Kraft") + text(b"kN") + text(b"")
    channel += struct.pack("<hhd", 0, 8, 45000) + text(extended, "<i") + bytes(5 + 2 + 4)
    head = text(b"") * 33 + struct.pack("<hiii", 1, 0, 0, 0) + channel
    return struct.pack("<hi", 5012, 6 + len(head)) + head + samples


@pytest.mark.parametrize(
    ("precision", "samples"),
    [
        (0, struct.pack("<3d", -1, 3, -1)),
        (1, struct.pack("<3f", -1, 3, -1)),
        (2, struct.pack("<2d3H", -1, 3, 0, 32767, 0)),
    ],
)
def test_catman_in_each_precision(read, precision, samples):
    content = catman(precision, samples)
    assert read(content).tables[0].columns[0].values == pytest.approx([-1e3, 3e3, -1e3])
    with pytest.raises(ReadError, match="cut short"):
        read(content[:-1])


def test_diadem_with_binary_samples_and_an_implicit_clock(tmp_path):
    (header := tmp_path / "a.DAT").write_text(
        "DIAEXTENDED\n#BEGINCHANNELHEADER\n200,Zeit\n202,s\n210,IMPLICIT\n220,3\n240,1\n241,0.5\n"
        "#BEGINCHANNELHEADER\n200,Kraft\n202,kN\n210,EXPLICIT\n211,a.I16\n213,BLOCK\n214,INT16\n"
        "220,3\n221,2\n222,2\n240,0\n241,0.25\n"
    )
    with pytest.raises(ReadError, match=r"a\.I16, which is missing"):
        read_file(header)
    (data := tmp_path / "a.I16").write_bytes(struct.pack("<6h", 0, 4, 0, 8, 0, -4))
    time, force = read_file(header).tables[0].columns
    assert (time.values.tolist(), force.values.tolist()) == ([1, 1.5, 2], [1e3, 2e3, -1e3])
    assert sidecars(header) == [data]


def test_ncorr_save_of_two_images(tmp_path):
    with h5py.File(path := tmp_path / "save.mat", "w", userblock_size=512) as file:
        for name, value in (("spacing", 1.0), ("pixtounits", 0.5), ("units", list(b"mm"))):
            file[f"data_dic_save/dispinfo/{name}"] = value
        plots = [file.create_dataset(f"r/{n}", data=n * np.eye(3, 2)).ref for n in (1, 2)]
        for name in "uv":
            key = f"data_dic_save/displacements/plot_{name}_ref_formatted"
            file.create_dataset(key, data=plots, dtype=h5py.ref_dtype)
    with path.open("r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file")
    _, second = read_field(path)
    assert (second.unit, second.x.tolist()) == ("mm", [0, 1, 2, 0, 1, 2])
    np.testing.assert_array_equal(second.u, [2, np.nan, np.nan, np.nan, 2, np.nan])


@pytest.mark.parametrize(
    "text",
    [
        "*** Digital Image Correlation Engine (DICe)\n"
        "COORDINATE_X,COORDINATE_Y,DISPLACEMENT_X,DISPLACEMENT_Y,SIGMA\n"
        "1,5,0.5,0.5,0.01\n2,5,7,7,-1\n3,5,0.5,0.5,0.01\n",
        '#DaVis 8.4.0 2D-vector 1 1 3 "" "pixel" "" "pixel" "displacement" "pixel"\n'
        "1\t5\t0.5\t0.5\n2\t5\t0\t0\n3\t5\t0.5\t0.5\n",
        '"x","y","u","v","sigma"\n1,5,0.5,0.5,0.01\n2,5,0,0,-1\n3,5,0.5,0.5,0.01\n',
    ],
)
def test_each_programs_mark_for_a_lost_point(tmp_path, text):
    (path := tmp_path / "field.txt").write_text(text)
    (field,) = read_field(path)
    assert (field.x.tolist(), field.unit, field.y_down) == ([1, 2, 3], "px", True)
    np.testing.assert_array_equal(field.v, [0.5, np.nan, 0.5])


def test_a_displacement_that_is_text_is_named(tmp_path):
    rows = "".join(f"{x},0,0,lost\n" for x in range(5))
    (path := tmp_path / "field.csv").write_text("x [mm],y [mm],u [mm],v [mm]\n" + rows)
    with pytest.raises(ReadError, match='"v" cannot be used: it holds text, such as "lost"'):
        read_field(path)


def test_frames_in_one_table(tmp_path):
    rows = "".join(f"{frame},{x},0,0,{frame}\n" for frame in (1, 2) for x in range(3))
    (path := tmp_path / "field.csv").write_text("frame,x [mm],y [mm],u [mm],v [mm]\n" + rows)
    assert [(f.line, f.v.tolist()) for f in read_field(path)] == [(2, [1] * 3), (5, [2] * 3)]


@pytest.mark.parametrize(
    ("content", "name", "settings", "advice"),
    [
        (b"\x1f\x8b\x08", "B1.ZS2", {}, "export the curves as TRA"),
        (b"anything", "B1.is_flex", {}, "In Bluehill"),
        (b"", "a.csv", {}, "empty"),
        (b"Force,Way\n", "a.csv", {}, "no table"),
        (b"<html><table>", "a.xls", {}, "save it as .xlsx"),
        (bytes(range(256)), "a.dat", {}, "not text"),
        (b"PK\x03\x04broken", "a.xlsx", {}, "no readable workbook"),
        (CURVE, "a.csv", {"format": "mts793"}, 'Did you mean "mts-793"'),
        (CURVE, "a.csv", {"encoding": "klingon"}, "`encoding"),
        (CURVE, "a.csv", {"decimal": ";"}, "`decimal`"),
        (CURVE, "a.csv", {"header_row": 99}, "past the end"),
        (CURVE, "a.csv", {"names": ("a",)}, "`names` lists 1"),
        ("1," * 20_000, "a.csv", {}, "columns are above the limit"),
        ("1" * 5_000_000, "a.csv", {}, "a line has"),
    ],
    ids=lambda value: repr(value)[:20],
)
def test_refusals_name_the_file_and_the_remedy(read, content, name, settings, advice):
    with pytest.raises(ReadError, match=f"{name}: .*{advice}"):
        read(content, name, **settings)


def test_limits_on_size(tmp_path, read, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2**20)
    with zipfile.ZipFile(path := tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as package:
        package.writestr("xl/sharedStrings.xml", bytes(2**21))
    with pytest.raises(ReadError, match="unpacks to 2 MiB"):
        read_file(path)
    monkeypatch.setattr(limits, "FILE_BYTES", 10)
    with pytest.raises(ReadError, match="above the limit"):
        read(CURVE)


def test_a_workbook_with_one_far_cell_is_refused_before_it_is_loaded(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(path := tmp_path / "far.xlsx")
    with pytest.raises(ReadError, match="above the limit"):
        read_file(path)


def read_rig(path, options):
    force = make_column("Force", np.array([1.0, 2.0]), "kN", options, [])
    return Reading("rig", None, (Table(path.stem, (force,), np.array([2, 3])),))


RIG = Reader("rig", lambda path, head: head.startswith(b"RIG"), read_rig)


def test_a_registered_reader(read, monkeypatch):
    monkeypatch.setattr(registry, "_registered", {})
    register_reader(RIG)
    assert read("RIG 1").tables[0].columns[0].values.tolist() == [1e3, 2e3]
    assert (read(CURVE).format, read(CURVE, format="rig").format) == ("text", "rig")


def test_an_installed_reader_in_a_light_interpreter(tmp_path):
    (about := tmp_path / "rig-1.dist-info").mkdir()
    (about / "METADATA").write_text("Name: rig\nVersion: 1\n")
    (about / "entry_points.txt").write_text("[labproc.readers]\nrig = rig:READER\n")
    (tmp_path / "rig.py").write_text(
        "from labproc.readers import *\n"
        "READER = Reader('rig', lambda p, top: top == b'RIG', lambda *_: Reading('rig', None, ()))"
    )
    (tmp_path / "a").write_text("RIG")
    (tmp_path / "b").write_text(CURVE + "4,5\n" * 200)
    script = (
        "import sys; from labproc.readers import read_file as r;"
        "print(r('a').format, r('b').format, {'pandas', 'scipy', 'h5py'} & set(sys.modules))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout.strip() == "rig text set()"


RIG_FILE = """
from labproc.readers import *

def read(path, options):
    force = make_column("Force", [1, 2], "kN", options, [])
    return Reading("rig", None, (Table("t", (force,), LINES),))

READER = Reader("rig", lambda path, head: head == b"RIG", read)
"""


def test_a_reader_in_a_file_that_the_environment_names(tmp_path, read, monkeypatch):
    (file := tmp_path / "rig.py").write_text(RIG_FILE + "LINES = [1, 2]")
    monkeypatch.setenv("LABPROC_READERS", str(file))
    assert read("RIG").tables[0].columns[0].values.tolist() == [1e3, 2e3]
    assert file.read_bytes() in registry.own_code()


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        (RIG_FILE + "LINES = [1]", 'your reader "rig" failed.*differ in length'),
        ("import nothing_of_the_kind", "rig.py.*cannot be run"),
        ("", "has no `READER"),
    ],
    ids=["lengths", "import", "empty"],
)
def test_a_faulty_reader_is_named(tmp_path, read, monkeypatch, code, cause):
    (file := tmp_path / "rig.py").write_text(code)
    monkeypatch.setenv("LABPROC_READERS", str(file))
    with pytest.raises(ReadError, match=cause):
        read("RIG")
