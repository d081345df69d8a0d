import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cosim.errors import InputError
from cosim.files.text import read_text
from cosim.files.toml import read_toml

TEXT = 'name = "Kühlmöbel à 5 °C, 3 €"\ncases = 10\n'
ENCODINGS = [
    "utf-8",
    "utf-8-sig",
    "cp1252",
    "utf-16",
    "utf-16-le",
    "utf-16-be",
    "utf-32",
    "utf-32-be",
]


@pytest.fixture
def saved(tmp_path):
    def saved(content):
        path = tmp_path / "store.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return saved


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ENCODINGS)
def test_every_saving_gives_the_same_text(saved, encoding, end):
    assert read_text(saved(TEXT.replace("\n", end).encode(encoding)), "scenario") == TEXT


def test_one_legacy_byte_in_utf8(saved):
    assert read_text(saved("ü, ".encode() + b"caf\xe9\n"), "scenario") == "ü, café\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('name = "Магазин"'.encode("cp1251"), "Save it as UTF-8"),
        (TEXT.encode("utf-16")[:-1], "Save it as UTF-8"),
        (bytes(range(256)), "binary"),
        (b"%PDF-1.7", "PDF"),
        (b"x" * 1001, "over the limit"),
    ],
)
def test_what_cannot_be_read_is_refused(saved, content, message):
    with pytest.raises(InputError, match=message):
        read_text(saved(content), "scenario", limit_bytes=1000)


def test_missing_file_and_folder(tmp_path):
    with pytest.raises(InputError, match=r"The ports file .*absent does not exist"):
        read_text(tmp_path / "absent", "ports")
    with pytest.raises(InputError, match="is a folder"):
        read_text(tmp_path, "ports")


def test_toml_from_windows(saved):
    text = "file = 'C:\\temp\\new.csv'\r\nother = \"C:\\\\temp\"\r\n[store]\r\ncases = 2\r\n"
    assert read_toml(saved(text.encode("utf-16")), "scenario") == {
        "file": "C:\\temp\\new.csv",
        "other": "C:\\temp",
        "store": {"cases": 2},
    }


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        ("name = “paper”", "curly quotes"),
        ("limit = 1,7", "decimal point"),
        ("limit =\xa01.7", "no-break"),
        ('file = "C:\\Users\\prices.csv"', "forward slashes"),
        ('file = "C:\\temp\\new.csv"', "forward slashes"),
        ("limit = −1", "hyphen"),
        ("limit = 1.7 bar", "no unit"),
        ("rack = banded", "in quotes"),
        ("on = True", "lower case"),
        ("limit =", "a value"),
        ("limit: 1.7", "key = value"),
        ("cases = 3", "once"),
    ],
)
def test_toml_slip_gets_its_line_and_remedy(saved, line, remedy):
    with pytest.raises(InputError, match=f"line 2.*{remedy}"):
        read_toml(saved(f"cases = 2\n{line}\nend = 1\n"), "scenario")


@given(st.binary(max_size=60) | st.text("a=[]\"'\\\n,.1 ", max_size=30))
def test_any_bytes_give_tables_or_an_input_error(saved, content):
    with contextlib.suppress(InputError):
        assert isinstance(read_toml(saved(content), "scenario"), dict)
