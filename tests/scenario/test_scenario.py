import re
import tomllib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cosim import InputError, load_scenario
from cosim.files.complaints import key_paths
from cosim.scenario.load import parse_assignment, shipped_names
from cosim.scenario.schema import Scenario
from cosim.scenario.write import complete_toml, starter_toml


@pytest.fixture
def written(tmp_path):
    def write(text, encoding="utf-8"):
        (path := tmp_path / "mine.toml").write_text(text, encoding, newline="")
        return path

    return write


@pytest.mark.parametrize("name", shipped_names())
def test_a_complete_scenario_reads_back_the_same(name, written):
    scenario = load_scenario(name)
    assert load_scenario(written(complete_toml(scenario))) == scenario


@pytest.mark.parametrize("name", shipped_names())
def test_the_starter_is_its_base_with_any_line_uncommented(name, written):
    base, text = load_scenario(name), starter_toml(load_scenario(name))
    assert load_scenario(written(text)) == base.model_copy(update={"name": "mine"})
    keys = text.partition("## An event")[0]
    assert load_scenario(written(re.sub(r"(?m)^# (\w+ = \S)", r"\1", keys))) == base


def test_the_default_layout_is_two_rows_of_five_repeated():
    assert len(load_scenario().store.pairs) == 13
    pairs = load_scenario("paper", {"store.cases": 23}).store.pairs
    assert len(pairs) == 28
    assert all((a - 1) // 10 == (b - 1) // 10 for a, b in pairs)


def test_defaults_follow_the_plant(written):
    assert load_scenario(written('[store]\nplant = "detailed"')).controller.predictor == "wall"
    assert load_scenario("paper", {"store.plant": "detailed"}).controller.predictor == "wall"
    assert load_scenario(written("seed = 1")).controller.predictor == "paper"


def test_an_empty_file_is_not_taken_for_the_default_scenario(written):
    with pytest.raises(InputError, match="sets nothing"):
        load_scenario(written("# my store\n"))


def test_paths_are_relative_to_the_file_that_names_them(written, tmp_path):
    path = written('[prices]\nfile = "p.csv"\nstart = 2023-07-03T10:00:00\nzone = "A"')
    prices = load_scenario(path).prices
    assert (prices.file, prices.start) == (str(tmp_path / "p.csv"), "2023-07-03T10:00:00")
    other = load_scenario(path, {"prices.file": "q.csv"}).prices
    assert (other.start, other.zone) == (None, None)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_resaved_scenario_reads_the_same(written, encoding):
    scenario = load_scenario(written("# 5 °C\r\nduration_s = 600\r\n", encoding))
    assert scenario.duration_s == 600


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ("store.casse=3", "store.casse: unknown key. Did you mean cases?"),
        ("sample_s=3", "Did you mean controller.sample_s?"),
        ("store.cases=0", "store.cases: should be greater than or equal to 1, not 0"),
        ("store.cases=true", "store.cases: should be a valid integer"),
        ("store.cases=1000000000", "less than or equal to 10000"),
        ("duration_s=nan", "duration_s: should be a finite number"),
        ("duration_s=8h", "duration_s: should be a valid number, not '8h'"),
        ("duration_s=1e9", "more than 100,000,000 plant steps"),
        ("controller.rack=bandd", "'literal' or 'banded'"),
        ("store=3", "store: should be a table"),
        ("store.food_kg=[1, 2]", "lists 2 values for 10 cases"),
        ("store.food_kg=-4", "store.food_kg: should be greater than 0"),
        ("store.neighbours=[[1, 11]]", "two different cases from 1 to 10"),
        ("store.neighbours=[[1, 2], [2, 1]]", "stand twice"),
        ("store.wall_kg=3", "belongs to the detailed plant"),
        ("limits.air_min_degC=7", "must be below air_max_degC"),
        ("limits.suction_max_bar=170000", "between 0.2 and 3.3"),
        ('events=[{kind="door", at_s=0, cases=[11]}]', "names case 11"),
        ('events=[{kind="door", cases=[1]}]', "events[1].at_s: this key is required"),
        ("format_version=2", "Upgrade coldloop"),
        ("duration_s", "KEY=VALUE"),
    ],
)
def test_a_wrong_key_or_value_is_named(assignment, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load_scenario("paper", dict([parse_assignment(assignment)]))


def test_every_problem_is_listed_at_once():
    with pytest.raises(InputError, match=r"(?s)seed.*store\.cases.*sensors\.nose_K"):
        load_scenario("paper", {"seed": -1, "store.cases": 0, "sensors.nose_K": 1})


scalars = st.booleans() | st.integers() | st.floats() | st.text(max_size=6) | st.dates()
values = st.recursive(
    scalars,
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=4), inner, max_size=2)
    ),
    max_leaves=6,
)


@given(st.sampled_from(sorted(key_paths(Scenario))), values)
@settings(max_examples=400)
def test_any_value_under_any_key_is_taken_whole_or_refused(key, value):
    try:
        scenario = load_scenario("detailed", {key: value})
    except InputError:
        return
    assert Scenario.model_validate(tomllib.loads(complete_toml(scenario))) == scenario
