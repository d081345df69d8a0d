"""Ports files, units, and the messages for an FMU that does not fit."""

import numpy as np
import pytest
import tomli_w
from hypothesis import given
from hypothesis import strategies as st

from cosim.errors import InputError
from cosim.plant.matching.ports import SIGNALS, Inputs, Outputs, read_ports
from cosim.plant.matching.wiring import wire
from cosim.plant.unpacking import conversion
from cosim.plant.unpacking.variables import Variable
from tests.plant.specimen import FOREIGN, PORTS, Var, assert_right, changed


@pytest.mark.parametrize(
    "changes",
    [
        changed("air", signal="AIR_F", unit="degF"),
        changed("air", signal="AIR_C", unit="°C"),
        changed("suction", signal="P_PSIG", unit="psig"),
        changed("energy", signal="E_KWH", unit="kW.h"),
        changed("valve", signal="PERCENT", unit="%"),
        changed("air food suction power energy", unit=None),
        changed("valve compressor air food", first=0),
    ],
    ids=["degF", "degC", "psig", "kWh", "percent", "no units", "from zero"],
)
def test_our_names_in_other_units_and_numbers(specimen, rows_of, changes):
    assert_right(rows_of(specimen.scenario(specimen(**changes))))


@pytest.mark.parametrize(
    "valve",
    [
        '"case[{i}].open"',
        '{name = "case[{j}].open", first = 0}',
        '["case[0].open", "case[1].open", "case[2].open"]',
    ],
)
def test_names_that_count_from_zero(specimen, rows_of, valve):
    fmu = specimen(**FOREIGN | changed("valve compressor air", FOREIGN, first=0))
    assert_right(rows_of(specimen.scenario(fmu, PORTS.replace('"case[{i}].open"', valve))))


def test_elements_of_an_array_in_any_order(specimen, rows_of):
    fmu = specimen(3, **FOREIGN | {"air": Var("T", "AIR_K", unit="K", array=True)})
    ports = PORTS.replace('"case[{i}].T"', '"T"\nfood = ["T[3]", "T[1]", "T[2]"]')
    assert_right(rows := rows_of(specimen.scenario(fmu, ports)))
    assert rows["food_1_degC"].tolist() == rows["air_3_degC"].tolist()


def test_the_ports_file_overrules_a_wrong_unit(specimen, rows_of):
    fmu = specimen(**FOREIGN | changed("suction", FOREIGN, unit="Pa"))
    assert_right(rows_of(specimen.scenario(fmu, PORTS)))


def test_a_unit_known_only_by_its_definition(specimen, rows_of):
    members = specimen.members(**changed("air", signal="AIR_C", unit="centigrade"))
    defined = '<Unit name="centigrade"><BaseUnit K="1" offset="273.15"/></Unit>'
    text = members["modelDescription.xml"].replace('<Unit name="centigrade" />', defined)
    assert_right(
        rows_of(specimen.scenario(specimen.pack(members | {"modelDescription.xml": text})))
    )


@pytest.mark.parametrize(
    ("port", "unit", "base"),
    [
        ("power", "V", 'kg="1" m="2" s="-3" A="-1"'),
        ("air", "C", 's="1" A="1"'),
        ("valve", "A", 'A="1"'),
    ],
)
def test_a_unit_of_another_dimension_is_refused(specimen, blueprint, port, unit, base):
    members = specimen.members(**changed(port, unit=unit))
    defined = f'<Unit name="{unit}"><BaseUnit {base}/></Unit>'
    text = members["modelDescription.xml"].replace(f'<Unit name="{unit}" />', defined)
    with pytest.raises(InputError, match=f"{port}: '{unit}' of .* is no unit of"):
        blueprint(specimen.scenario(specimen.pack(members | {"modelDescription.xml": text})))


@pytest.mark.parametrize(
    ("quantity", "same"),
    [
        (conversion.TEMPERATURE, {"degC": -40, "K": 233.15, "degF": -40, "degR": 419.67, "℃": -40}),
        (
            conversion.PRESSURE,
            {"bar": 1.01325, "Pa": 101325, "atm": 1, "psia": 14.69595, "bar(g)": 0},
        ),
        (conversion.POWER, {"kW": 3.516853, "W": 3516.853, "Btu/h": 12000, "MW": 0.003516853}),
        (conversion.ENERGY, {"kWh": 2, "J": 7.2e6, "MJ": 7.2, "W.h": 2000}),
    ],
)
def test_equal_amounts_convert_alike(quantity, same):
    for unit, value in same.items():
        scale, offset = quantity.conversion(unit, None)
        assert value * scale + offset == pytest.approx(next(iter(same.values())), rel=1e-6)


def test_a_milliwatt_is_not_a_megawatt():
    assert conversion.POWER.conversion("mW", None) is None


def test_our_optional_names_may_mean_something_else(specimen, rows_of):
    """Nor does a scenario's [store] stand in the way, though the FMU has none of its parameters."""
    fmu = specimen(
        load=Var("QLoad[{i}]", "LOAD", "parameter", "W", start="0"),
        wall=Var("TWall[1]", "AIR_K", "local", "K"),
    )
    assert_right(rows_of(specimen.scenario(fmu, store__food_kg=100, start__air_degC=9)))


def test_keys_that_cannot_reach_another_tools_fmu_are_named(specimen, blueprint):
    (assumed,) = blueprint(specimen.scenario(specimen()))[1].notes
    assert "does not tell: food_kg = 200, " in assumed
    assert "the neighbours 1–2, 2–3." in assumed
    note, _ = blueprint(specimen.scenario(specimen(), start__air_degC=9))[1].notes
    assert "start.air_degC" in note


def test_every_mismatch_is_listed_at_once_with_near_names(specimen, blueprint):
    ports = """
        [inputs]
        valve = "case[{i}].opn"
        compressor = ["P_el", "rack.on[1]"]
        [outputs]
        air = "case[1].T"
        food = { name = "case[{i}].T", unit = "bar" }
        suction = "p_low"
        power = "P_elec"
    """
    with pytest.raises(InputError) as refusal:
        blueprint(specimen.scenario(specimen(**FOREIGN), ports))
    _, *problems, advice = str(refusal.value).splitlines()
    wanted = [
        "inputs.valve: the FMU has no variable case[1].opn. Did you mean case[{i}].open",
        "inputs.compressor: P_el is output, not input",
        "outputs.air: case[1].T gives 1 values, not 3",
        "outputs.food: 'bar' of case[1].T is no unit of temperature",
        "outputs.suction: the FMU gives p_low no unit",
        "outputs.power: the FMU has no variable P_elec. Did you mean P_el",
    ]
    assert [p.strip()[: len(w)] for p, w in zip(problems, wanted, strict=True)] == wanted
    assert "coldloop ports" in advice


@pytest.mark.parametrize("cases", [2, 4])
def test_no_case_is_left_out_or_made_up(specimen, blueprint, cases):
    with pytest.raises(InputError, match=r"--set store\.cases=3"):
        blueprint(specimen.scenario(specimen(), store__cases=cases))


def test_two_names_of_one_input_cannot_both_be_driven(specimen, blueprint):
    alias = Var("also[{i}]", "VALVE", "input", type="Boolean", start="false")
    ports = PORTS.replace('"rack.on[{i}]"', '["also[1]", "also[2]"]')
    with pytest.raises(InputError, match=r"also\[1\] is driven by valve"):
        blueprint(specimen.scenario(specimen(**FOREIGN, alias=alias), ports))


@pytest.mark.parametrize("version", [2, 3])
def test_a_temperature_difference_is_no_temperature(specimen, blueprint, version):
    with pytest.raises(InputError, match=r"TFood\[1\] is a temperature difference"):
        blueprint(specimen.scenario(specimen(version, **changed("food", relative=True))))


def test_every_parameter_that_cannot_be_set_is_listed(specimen, blueprint):
    parameters = {"shoop": 1, "pSuction": 1, "dT": [1, 2], "stages": 1.5}
    with pytest.raises(InputError) as refusal:
        blueprint(specimen.scenario(specimen(), fmu__parameters=parameters))
    for part in ("Did you mean shop", "pSuction: it is fixed", "dT: give one", "stages: it is an"):
        assert part in str(refusal.value)


def test_a_parameter_holds_an_input_that_nothing_drives(specimen, rows_of):
    fmu = specimen(load=Var("QLoad[{i}]", "LOAD", "input", "W", start="0"))
    parameters = {f"QLoad[{i}]": 200 for i in (1, 2, 3)}
    assert_right(rows_of(specimen.scenario(fmu, fmu__parameters=parameters)), load_W=200)


def test_the_near_name_is_found_among_a_hundred_thousand(tmp_path):
    names = [f"pipe{k % 317}.volume[{k // 317}].p" for k in range(100_000)] + ["p_lowside"]
    (path := tmp_path / "ports.toml").write_text(PORTS)
    variables = {name: Variable(name, k, "Real", "local") for k, name in enumerate(names)}
    with pytest.raises(InputError, match=r"no variable p_low\. Did you mean p_lowside"):
        wire(variables, read_ports(path), 3, 2, "It")


_NAMES = ["a[1]", "a[2]", "b", "t"]
_VARIABLES = {
    "a[1]": Variable("a[1]", 1, "Real", "input"),
    "a[2]": Variable("a[2]", 2, "Real", "input"),
    "b": Variable("b", 3, "Boolean", "input"),
    "t": Variable("t", 4, "Float64", "output", 2, is_array=True, unit="K"),
}
_name = st.sampled_from([*_NAMES, "a[{i}]", "t[{i}]", "t[2]", "t[0]", "{i}", ""]) | st.text(
    max_size=6
)
_scalar = _name | st.integers(-2, 2) | st.booleans() | st.floats() | st.lists(_name, max_size=3)
_port = _scalar | st.dictionaries(st.sampled_from(["name", "unit", "first", "x"]), _scalar)
_SOUND = {
    "inputs": {"valve": "a[{i}]", "compressor": "b"},
    "outputs": {
        "air": "t",
        "suction": {"name": "b", "unit": "Pa"},
        "power": {"name": "b", "unit": "W"},
    },
}


@given(st.dictionaries(st.sampled_from(list(SIGNALS)), _port, max_size=2))
def test_any_ports_file_is_wired_in_full_or_refused(tmp_path, changes):
    tables = {
        table: _SOUND[table] | {key: changes[key] for key in changes.keys() & model.model_fields}
        for table, model in (("inputs", Inputs), ("outputs", Outputs))
    }
    (path := tmp_path / "ports.toml").write_text(tomli_w.dumps(tables), encoding="utf-8")
    try:
        wiring = wire(_VARIABLES, read_ports(path), 2, 1, "It")
    except InputError:
        assert changes
        return
    for table, bundle in vars(wiring).items():
        sizes = {key: span.stop - span.start for key, span in bundle.spans.items()}
        assert sizes == {key: 1 + (SIGNALS[key].per == "case") for key in tables[table]}
        assert np.isfinite(bundle.ours(np.ones(bundle.width))).all()


@given(st.integers(0, len(PORTS)), st.integers(0, 8), st.binary(max_size=4))
def test_a_damaged_ports_file_is_read_or_refused_by_name(tmp_path, at, lost, junk):
    sound = PORTS.encode()
    (path := tmp_path / "ports.toml").write_bytes(sound[:at] + junk + sound[at + lost :])
    try:
        outcome = read_ports(path).format_version == 1
    except InputError as refusal:
        outcome = str(path) in str(refusal)
    assert outcome


@pytest.mark.parametrize("is_boolean", [True, False])
def test_fractions_are_refused_where_they_may_be_read_as_off(specimen, rows_of, is_boolean):
    class Dimmer:
        modulates = True

        def step(self, measured):
            raise AssertionError("It must be refused before its first step.")

    fmu = specimen(**changed("valve", type="Boolean", start="false") if is_boolean else {})
    cause = r"valve\[1\] of \S+ is " + ("Boolean" if is_boolean else "not one of .* 0.4 as off")
    with pytest.raises(InputError, match=cause):
        rows_of(specimen.scenario(fmu), Dimmer)
