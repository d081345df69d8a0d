import contextlib
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cosim.errors import InputError
from cosim.files.columns import read_numbers

SAVINGS = {
    "plain": "time_s,valve_1\n0,1\n1200.5,0",
    "quoted and padded": '"time_s ", "valve_1",\n"0", "1",\n\n"1200.5", "0",\n,,',
    "decimal commas": "time_s;valve_1\n0;1\n1200,5;0",
    "thousands points": "time_s;valve_1\n0;1\n1.200,5;0",
    "thousands commas": 'time_s,valve_1\n0,1\n"1,200.5",0',
    "thousands spaces": "time_s\tvalve_1\n0\t1\n1\xa0200,5\t0",
    "declared separator": "sep=|\ntime_s|valve_1\n0|1\n1200.5|0",
    "titles and units": "Run 7, March\nRows,2\n\ntime_s,valve_1\ns,-\n0,1\n1.2005E+03,0",
    "truth values": "time_s,,valve_1\n0,,TRUE\n1200.5,,FALSE",
    "spaces": "time_s valve_1\n0 1\n1200.5 0",
    "fenced": "```csv\ntime_s,valve_1\n0,1\n1200.5,0\n```",
}


@pytest.fixture
def read(tmp_path):
    def read(text, columns=None):
        (tmp_path / "table.csv").write_text(text, "utf-8")
        table = read_numbers(tmp_path / "table.csv", "actions", columns)
        return {name: values.tolist() for name, values in table.items()}

    return read


@pytest.mark.parametrize("text", SAVINGS.values(), ids=SAVINGS)
def test_every_saving_gives_the_same_numbers(read, text):
    assert read(text) == {"time_s": [0, 1200.5], "valve_1": [1, 0]}


def test_modelica_names_and_unpicked_text(read):
    text = '"time","a[1,2]","note"\n0,-1e-3,start\n1,2,'
    assert read(text, lambda name: name != "note") == {"time": [0, 1], "a[1,2]": [-0.001, 2]}
    assert read(text, lambda name: name == "absent") == {}


def test_a_late_cell_settles_the_mark_of_earlier_ones(read):
    text = "t;x\n" + "1.200;1\n" * 20_000 + "1.200;0,5\n"
    assert set(read(text)["t"]) == {1200}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("t,x\n0,1\n\n1,open", "line 4, column 'x': 'open'"),
        ("t,x\n0,1\n1,NaN", "line 3, column 'x': 'NaN'"),
        ("t,x\n0,1\n1,1_0", "line 3, column 'x': '1_0'"),
        ("t,x\n0,1\n1", "line 3, column 'x': ''"),
        ("t,x\nn/a,n/a\n1,1", "line 2, column 't': 'n/a'"),
        ("t,x\n0,1\n1,0,5", "line 3: 3 cells under 2"),
        ("t,x,x\n0,1,2", "2 columns named 'x'"),
        ("t;x\n900;1\n1.200;0", "'1.200' has a decimal or a thousands mark"),
        ('t,x\n0,"1\n' + "1,1\n" * 9, "line 2.*quote"),
        ("0,1\n1,0", "no table"),
        ("t,x\n", "no table"),
        ("", "no table"),
    ],
)
def test_refusal_names_the_place(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the run"])
    sheet = book.create_sheet("Actions")
    for row in [["time_s", "valve_1"], [1.125, True], ["2,5", False]]:
        sheet.append(row)
    book.save(tmp_path / "run.xlsx")
    table = read_numbers(tmp_path / "run.xlsx", "actions")
    assert (table["time_s"].tolist(), table["valve_1"].tolist()) == ([1.125, 2.5], [1, 0])


@pytest.mark.parametrize(
    ("member", "size", "message"),
    [
        ("xl/sharedStrings.xml", 20_000_000, "unpacks to 20 MB"),
        ("xl/workbook.xml", 10, "damaged workbook"),
        ("run.csv", 10, "Unpack it"),
    ],
)
def test_archive_that_is_no_sound_workbook(tmp_path, member, size, message):
    with zipfile.ZipFile(tmp_path / "run.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(member, " " * size)
    with pytest.raises(InputError, match=message):
        read_numbers(tmp_path / "run.xlsx", "actions")


@given(
    values=st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=8),
    marks=st.sampled_from([",.", ";,", ";.", "\t,", "\t."]),
)
def test_round_trip_is_exact(read, values, marks):
    rows = [f"0.5 {value!r}".replace(".", marks[1]).replace(" ", marks[0]) for value in values]
    assert read("\n".join([f"t{marks[0]}x", *rows]))["x"] == values


@given(st.text('tx01,;.\t\n"-e ', max_size=40))
def test_any_text_gives_finite_numbers_or_an_input_error(read, text):
    with contextlib.suppress(InputError):
        assert all(np.isfinite(values).all() for values in read(text).values())
