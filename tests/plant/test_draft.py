"""`coldloop ports`."""

import tomllib
from xml.sax.saxutils import quoteattr

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cosim import load_scenario
from cosim.errors import InputError
from cosim.plant.building import build_fmu
from cosim.plant.matching.ports import SIGNALS, read_ports
from tests.plant.specimen import BOUNDARY, FOREIGN, Var, assert_right, changed


def renamed(*names, **changes):
    keys = ["valve", "compressor", "air", "food", "suction", "power", "energy"]
    return {k: changed(k, name=n, **changes)[k] for k, n in zip(keys, names, strict=True)}


STYLES = {
    "components": (2, FOREIGN | changed("suction", FOREIGN, unit="bar")),
    "from zero": (
        2,
        renamed("exv_{i}", "cmp_{i}", "t_air_{i}", "t_goods_{i}", "p_suc", "w_el", "e_el", first=0),
    ),
    "padded": (
        2,
        renamed(
            *[f"s1.{n}" for n in ("Vlv{i:02}", "Comp{i:02}", "Case{i:02}.T", "Prod{i:02}")],
            "p",
            "P",
            "W",
        ),
    ),
    "arrays": (
        3,
        renamed(
            "valves", "compressors", "airTemperature", "foodTemperature", "p", "power", "energy"
        )
        | changed("valve", name="valves", array=True)
        | changed("compressor", name="compressors", array=True)
        | changed("air", name="airTemperature", array=True)
        | changed("food", name="foodTemperature", array=True),
    ),
    "among others": (
        2,
        renamed("u_valve[{i}]", "u_comp[{i}]", "T_case[{i}]", "T_food[{i}]", "p_evap", "P_el", "E")
        | {"a": Var("p_condenser", "P_BAR", unit="bar"), "b": Var("Q_cool", "P_BAR", unit="W")}
        | {
            "c": Var("T_air_set[{i}]", "AIR_F", unit="K"),
            "d": Var("fan", "LOAD", "input", start="0"),
        },
    ),
}


@pytest.mark.parametrize("style", STYLES)
def test_the_draft_runs_as_it_is(specimen, cli, rows_of, style):
    version, variables = STYLES[style]
    status, out, err = cli("ports", fmu := specimen(version, **variables))
    assert status == 0
    assert "--set store.cases=3 --set store.compressors=2" in err
    assert_right(rows := rows_of(specimen.scenario(fmu, out)))
    assert ("food_1_degC" in rows.dtype.names) == bool(variables["food"])


def test_our_own_fmu_is_drafted_in_full(cli):
    fmu = build_fmu(load_scenario("detailed", {"fmu.compiler": "builtin"})).path
    drafted = tomllib.loads(cli("ports", fmu)[1])
    boundary = {key: signal.boundary for key, signal in SIGNALS.items() if signal.boundary}
    assert drafted["inputs"] | drafted["outputs"] == boundary


def test_what_cannot_be_told_is_left_to_fill_in(specimen, cli, blueprint, tmp_path):
    twin = Var("P_rack", "POWER_W", unit="W")
    status, _, err = cli("ports", fmu := specimen(**FOREIGN, twin=twin), "--out", "new/ports.toml")
    assert status == 0
    assert "Replace 'FILL IN' at suction, power" in err
    text = (tmp_path / "new/ports.toml").read_text()
    assert 'suction = { name = "p_low", unit = "FILL IN" }' in text
    assert 'Candidates: P_el, P_rack\npower = "FILL IN"' in text
    with pytest.raises(InputError, match=r"(?s)suction: write the unit.*power: write the variable"):
        blueprint(specimen.scenario(fmu, text))


def test_the_list_folds_numbered_names_and_hides_internal_ones(specimen, cli):
    fmu = specimen(**FOREIGN)
    rows = [line.split() for line in cli("ports", fmu, "--out", "ports.toml")[1].splitlines()]
    assert ["#", "case[{i}].open", "i", "=", "1..3", "input", "Boolean", "0"] in rows
    assert rows[-1] == ["#", "--all", "lists", "12", "more."]
    assert "der(x[{i}])" in cli("ports", fmu, "--all")[1]


def test_nothing_is_overwritten(specimen, cli, tmp_path):
    (mine := tmp_path / "ports.toml").write_text("mine")
    status, out, err = cli("ports", specimen(), "--out", mine)
    assert (status, out, mine.read_text()) == (2, "", "mine")
    assert "Give another --out" in err


@given(st.text(st.sampled_from("\"'\\\n#={}ij[] é\u0301\u2028\x7f\U0001f9ca"), max_size=8))
def test_names_stay_text(specimen, cli, tmp_path, odd):
    members = specimen.members(**changed("power", name="MARK"))
    name = f"P_el {odd}"
    attributes = f"{quoteattr(name)} description={quoteattr(odd)}"
    text = members["modelDescription.xml"].replace('"MARK"', attributes)
    _, out, _ = cli("ports", specimen.pack({"modelDescription.xml": text}))
    (path := tmp_path / "ports.toml").write_text(out, encoding="utf-8")
    ports = read_ports(path)
    assert ports.outputs.power.names(1) == [name]
    assert ports.outputs.air.name == BOUNDARY["air"].name
