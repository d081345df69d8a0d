"""The FMU parameters that a scenario sets."""

from collections.abc import Mapping

from cosim.errors import InputError
from cosim.files.complaints import listing
from cosim.plant.matching.lookup import near
from cosim.plant.unpacking.variables import Variable
from cosim.scenario.schema import Scenario
from cosim.scenario.store import Sets, parameter_keys

Setting = tuple[Variable, tuple[float, ...] | str]

_MOST_SUGGESTIONS = 30
_LIBRARY_SIGNATURE = {
    "mFood[1]",
    "cFood",
    "GFoodAir",
    "GAmbient",
    "TAir_start[1]",
    "pSuction_start",
}


def is_from_library(variables: Mapping[str, Variable]) -> bool:
    """Whether the FMU is one of our stores or extends one, whatever it is called."""
    return variables.keys() >= _LIBRARY_SIGNATURE


def physical_keys(scenario: Scenario) -> list[str]:
    """The keys of the scenario that would set a parameter of one of our own FMUs."""
    return [
        f"{table}.{key}"
        for table, section in (("store", scenario.store), ("start", scenario.start))
        for key, _ in parameter_keys(section)
        if getattr(section, key) is not None
    ]


def library_parameters(
    scenario: Scenario, variables: Mapping[str, Variable] | None = None
) -> dict[str, float | list[float]]:
    """The scenario's physical keys as parameters of the Modelica store, in SI.

    A key replaces, for all cases or compressors, the factors that `variables` start with.
    """
    values: dict[str, float | list[float]] = {}
    for section in (scenario.store, scenario.start):
        for key, sets in parameter_keys(section):
            if (value := getattr(section, key)) is None:
                continue
            each = value if isinstance(value, list) else [value] * scenario.store.cases
            si = [item * sets.scale + sets.offset for item in each]
            values[sets.parameter] = si if sets.per_case else (largest := max(si))
            if sets.by and min(si) < largest:
                values[sets.factors] = [item / largest for item in si]
            elif set((factors := _factors(sets, scenario, variables or {})).values()) - {1}:
                values[sets.factors] = [1.0] * len(factors)
    return values


def completed(scenario: Scenario, variables: Mapping[str, Variable]) -> Scenario:
    """The scenario with each unset physical key read from one of our own FMUs."""
    tables = {}
    for table in ("store", "start"):
        section, found = getattr(scenario, table), {}
        for key, sets in parameter_keys(section):
            names = _names(sets, scenario.store.cases)
            starts = [
                v.start[0] for n in names if (v := variables.get(n)) and v.settable and v.start
            ]
            factors = _factors(sets, scenario, variables)
            unset = getattr(section, key) is None and sets.plant in (None, scenario.store.plant)
            is_given = scenario.fmu.parameters.keys() & {*names, *factors}
            if unset and len(starts) == len(names) and not is_given:
                starts = [starts[0] * factor for factor in factors.values()] or starts
                values = [round((start - sets.offset) / sets.scale, 12) for start in starts]
                found[key] = values[0] if len(set(values)) == 1 else values
        tables[table] = section.model_copy(update=found)
    return scenario.model_copy(update=tables)


def settings(
    scenario: Scenario,
    variables: Mapping[str, Variable],
    is_ours: bool,
    source: str,
    given: Mapping[str, float] | None = None,
) -> list[Setting]:
    """What to set before a run. In another tool's FMU, `[store]` only informs the controller.

    `given` are a supermarket's values, which `fmu.parameters` may still replace.
    """
    wanted: dict[str, float | list[float] | str] = dict(given or {})
    for name, value in library_parameters(scenario, variables).items() if is_ours else ():
        if isinstance(value, list):
            wanted |= {f"{name}[{i}]": item for i, item in enumerate(value, 1)}
        else:
            wanted[name] = value
    wanted |= scenario.fmu.parameters

    found, problems = list[Setting](), list[str]()
    options = [name for name, variable in variables.items() if variable.settable]
    for name, stated in wanted.items():
        variable = variables.get(name)
        if variable is None:
            remedy = near(name, options) if len(problems) < _MOST_SUGGESTIONS else ""
            problems.append(f"{name}: the FMU has no such parameter. {remedy}")
        elif not variable.settable:
            problems.append(f"{name}: it is fixed or computed at export. Set what it derives from.")
        else:
            try:
                found.append((variable, _typed(variable, stated)))
            except InputError as problem:
                problems.append(f"{name}: {problem}")
    if problems:
        raise InputError(listing(f"These parameters of {source} cannot be set:", problems))
    return found


def _typed(variable: Variable, value: float | list[float] | str) -> tuple[float, ...] | str:
    if variable.type == "String":
        if variable.is_array:
            raise InputError("it is an array of texts, which coldloop cannot set.")
        if not isinstance(value, str) or "\0" in value:
            raise InputError("it is a String. Give text, in quotes and with no null character.")
        return value
    if isinstance(value, str):
        raise InputError(f"it is {variable.type}, and takes no text. Leave out the quotes.")
    values = tuple(map(float, value if isinstance(value, list) else [value]))
    if not values or len(values) not in (1, variable.size):
        raise InputError(f"give one value or {variable.size}, not {len(values)}.")
    if variable.type == "Boolean" and not set(values) <= {0, 1}:
        raise InputError("it is Boolean. Give true or false.")
    if not variable.is_real and not all(item.is_integer() for item in values):
        raise InputError("it is an integer. Give a whole number.")
    return values * (variable.size // len(values))


def _factors(sets: Sets, scenario: Scenario, variables: Mapping[str, Variable]) -> dict[str, float]:
    """Those that the FMU starts with. One from an earlier library has none."""
    count = scenario.store.count(sets.by) if sets.by else 0
    names = (f"{sets.factors}[{i}]" for i in range(1, count + 1))
    return {n: v.start[0] for n in names if (v := variables.get(n)) and v.settable and v.start}


def _names(sets: Sets, cases: int) -> list[str]:
    if sets.per_case:
        return [f"{sets.parameter}[{i}]" for i in range(1, cases + 1)]
    return [sets.parameter]
