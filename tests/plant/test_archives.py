"""Archives that are hostile, damaged, or only a little odd."""

import os
import struct
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cosim.errors import InputError
from cosim.plant.unpacking import archive
from tests.plant.specimen import assert_right, changed, description, pack

XML = "modelDescription.xml"


def refusal(file, tmp_path):
    with pytest.raises(InputError) as raised:
        archive.unpack(file, tmp_path / "deep" / "fmu")
    assert not (tmp_path / "deep").exists()
    return str(raised.value)


@pytest.mark.parametrize("name", ["../out", "a/../../out", "..\\out", "{}/deep/out", "C:/out"])
def test_a_member_outside_the_folder(specimen, tmp_path, name):
    file = specimen.pack({XML: description(), name.format(tmp_path): "x"})
    assert "outside its own folder" in refusal(file, tmp_path)


def test_a_link_is_not_followed(tmp_path):
    link = zipfile.ZipInfo("resources")
    link.external_attr = 0o120777 << 16
    file = pack(tmp_path / "a.fmu", {XML: description(), link: str(tmp_path), "resources/out": "x"})
    with pytest.raises(InputError):
        archive.unpack(file, tmp_path / "fmu")
    assert not (tmp_path / "out").exists()


def declaring(tmp_path, sizes):
    """An archive whose directory gives these sizes, whatever its members hold."""
    with zipfile.ZipFile(file := tmp_path / "a.fmu", "w", zipfile.ZIP_DEFLATED) as packed:
        packed.writestr(XML, description())
        packed.writestr("resources/table", bytes(100_000))
        for name, size in sizes.items():
            packed.getinfo(name).file_size = size
    return file


def test_too_many_bytes(tmp_path):
    assert "limit of 4 GiB" in refusal(declaring(tmp_path, {"resources/table": 2**32}), tmp_path)
    assert "limit of 200 MiB" in refusal(declaring(tmp_path, {XML: 2**28}), tmp_path)


def test_a_member_that_understates_its_size_is_not_written_out(tmp_path):
    with pytest.raises(InputError, match="cannot be read"):
        archive.unpack(declaring(tmp_path, {"resources/table": 10}), tmp_path / "fmu")
    assert (tmp_path / "fmu/resources/table").stat().st_size <= 10


def test_too_many_members_are_refused_from_the_end_record_alone(tmp_path):
    record = struct.pack("<4sQHHLLQQQQ", b"PK\6\6", 44, 45, 45, 0, 0, 10**6, 10**6, 0, 0)
    (file := tmp_path / "a.fmu").write_bytes(record + b"PK\6\7" + bytes(16) + b"PK\5\6" + bytes(18))
    assert "1,000,000 files, past the limit" in refusal(file, tmp_path)


def test_a_method_that_unpacks_in_memory(tmp_path):
    with zipfile.ZipFile(file := tmp_path / "a.fmu", "w", zipfile.ZIP_BZIP2) as packed:
        packed.writestr(XML, description())
    assert "deflate" in refusal(file, tmp_path)


LAUGHS = "".join(f'<!ENTITY e{k + 1} "{f"&e{k};" * 10}">' for k in range(12))
BOMB = f'<!DOCTYPE x [<!ENTITY e0 "ha">{LAUGHS}]>' + description(tool="@").replace("@", "&e12;")


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({XML: BOMB}, "declares XML entities"),
        ({XML: BOMB.encode("utf-16")}, "no readable"),
        ({XML: description(3), "sources/buildDescription.xml": BOMB}, "declares XML entities"),
        ({XML: "<a>" + "<b/>" * archive.MAX_XML_TAGS + "</a>"}, "4,000,000 tags"),
        ({XML: "<a>" * 100_000}, "no readable"),
        (
            {XML: description(3, **changed("air", array=True)).replace('"3" />', f'"{10**12}" />')},
            "10,000,000 values",
        ),
        ({XML: description().replace('"2.0"', '"1.0" numberOfContinuousStates="0"')}, "FMI 1.0"),
        ({f"model/{XML}": description()}, "content, not the folder"),
    ],
    ids=["entities", "in UTF-16", "in the build", "tags", "depth", "array", "FMI 1", "nested"],
)
def test_a_description_that_must_not_be_used(specimen, tmp_path, members, message):
    assert message in refusal(specimen.pack(members), tmp_path)


def test_what_is_no_archive(tmp_path):
    (text := tmp_path / "model.mo").write_text("model M end M;")
    assert "zip archive" in refusal(text, tmp_path)
    assert "is a folder" in refusal(tmp_path, tmp_path)
    assert "no FMU file" in refusal(tmp_path / "gone.fmu", tmp_path)


@pytest.mark.parametrize("spell", [lambda name: name.replace("/", "\\"), "./{}".format])
def test_other_spellings_of_paths(specimen, rows_of, spell):
    members = {spell(name): content for name, content in specimen.members().items()}
    assert_right(rows_of(specimen.scenario(specimen.pack(members))))


def test_a_program_among_the_resources_stays_one(tmp_path):
    program = zipfile.ZipInfo("resources/server")
    program.external_attr = 0o755 << 16
    archive.unpack(pack(tmp_path / "a.fmu", {XML: description(), program: ""}), tmp_path / "fmu")
    assert os.access(tmp_path / "fmu/resources/server", os.X_OK)


@given(st.lists(st.tuples(st.integers(-260, 120), st.integers(0, 255)), min_size=1, max_size=3))
def test_a_damaged_archive_is_read_rightly_or_refused(tmp_path, damage):
    file = pack(tmp_path / "a.fmu", {XML: description(), "resources/table": "1 2 3"})
    content = bytearray(file.read_bytes())
    for at, byte in damage:
        content[at] = byte
    file.write_bytes(content)
    try:
        outcome = archive.unpack(file, tmp_path / "fmu").modelName == "Specimen"
    except InputError as error:
        outcome = str(file) in str(error)
    assert outcome


@given(
    st.lists(st.sampled_from(["..", ".", "/", "\\", "a", "a", "C:", " "]), min_size=1, max_size=6)
)
def test_no_name_leads_outside(tmp_path_factory, parts):
    root = tmp_path_factory.mktemp("names")
    if (name := "".join(parts))[0] in "/\\":  # Should the guard fail, it fails in our own folder.
        name = f"{root}{name}"
    file = pack(root / "a.fmu", {XML: description(), name: "x"})
    try:
        archive.unpack(file, folder := root / "1/2/3/fmu")
    except InputError as error:
        assert str(file) in str(error)  # noqa: PT017
    assert all(p == file or folder in p.parents for p in root.rglob("*") if p.is_file())


@given(st.sampled_from([2, 3]), st.data())
def test_any_attribute_may_be_wrong_or_missing(specimen, blueprint, version, data):
    members = specimen.members(version, "me cs")
    parts = members[XML].split('"')
    at = 2 * data.draw(st.integers(0, 12) | st.integers(0, len(parts) // 2 - 1)) + 1
    if (value := data.draw(st.sampled_from([None, "", "-1", "x", "1e999", "1 2", "../x"]))) is None:
        parts[at - 1] = parts[at - 1].rstrip("=") + "Gone="
    else:
        parts[at] = value
    try:
        _, plan = blueprint(specimen.scenario(specimen.pack(members | {XML: '"'.join(parts)})))
    except InputError:
        return
    assert plan.wiring.outputs.spans["air"] == slice(0, 3)
