"""Write the model's part of the FMU's sources. runtime/instance.h declares what it defines."""

import math

import casadi as ca

from fmu.export.builtin.solving.system import Assertion, System
from fmu.export.builtin.solving.values import Value
from fmu.export.builtin.writing.program import Program, literal

_FUNCTIONS_PER_FILE = 40
_NUMBER_MARK = "\x01"


def c_sources(system: System, model: str) -> dict[str, str]:
    """model.h with the array's layout, model.c with the tables, and the equations' files."""
    variables = system.variables
    states = [variables[state.reference] for state in system.states]
    leaves = {
        "parameters": [x.value for x in variables if x.role == "parameter"],
        "inputs": [x.value for x in variables if x.role == "input"],
        "time": [system.time],
        "states": [x.value for x in states],
        "modes": [mode.held for mode in system.modes],
    }
    symbols = [symbol for group in leaves.values() for symbol in group]
    leaf_slots = {symbol.element_hash(): slot for slot, symbol in enumerate(symbols)}
    crossings = [crossing for mode in system.modes for crossing in mode.crossings]
    groups: dict[str, list[Value]] = {
        "prepare": [state.start for state in system.states],
        "derivatives": [variables[state.derivative].value for state in system.states],
        "conditions": [
            *(mode.value for mode in system.modes),
            *crossings,
            *(assertion.condition for assertion in system.assertions),
        ],
        "outputs": [],
        "locals": [part for assertion in system.assertions for part in _numbers(assertion)],
    }

    # A variable that only repeats a leaf is read from there, with nothing to compute.
    places = {state.derivative: ("derivatives", at) for at, state in enumerate(system.states)}
    for at, variable in enumerate(variables):
        value = variable.value
        if isinstance(value, ca.SX) and value.element_hash() in leaf_slots:
            places.setdefault(at, ("leaves", leaf_slots[value.element_hash()]))
        elif at not in places:
            group = "outputs" if variable.role == "output" else "locals"
            places[at] = (group, len(groups[group]))
            groups[group].append(value)
    program = Program(symbols, len(leaves["parameters"]), groups)
    offsets = {"leaves": 0, **program.offsets}
    slots = [offsets[places[at][0]] + places[at][1] for at in range(len(variables))]

    layout = {
        "N_VALUES": program.size,
        "N_VARIABLES": len(variables),
        "N_STATES": len(states),
        "N_MODES": len(system.modes),
        "N_CROSSINGS": len(crossings),
        "N_ASSERTIONS": len(system.assertions),
        **{f"AT_{name.upper()}": offset for name, offset in program.offsets.items()},
    }
    names = {"FMI2_FUNCTION_PREFIX": f"{model}_", "OWN(name)": f"{model}_##name"}
    position = 0
    for name, members in leaves.items():
        layout[f"AT_{name.upper()}"] = position
        position += len(members)
    return {
        "model.h": "".join(f"#define {name} {value}\n" for name, value in (names | layout).items()),
        "model.c": _tables(system, slots, offsets["locals"]) + _entry_points(program, model),
        **_equation_files(program, model),
    }


def _numbers(assertion: Assertion) -> list[Value]:
    return [part for part in assertion.message.parts if not isinstance(part, str)]


def _string(text: str) -> str:
    """A C string literal. The question mark is escaped because it could start a trigraph."""
    plain = frozenset(range(32, 127)) - frozenset(b'"\\?')
    return '"' + "".join(chr(b) if b in plain else f"\\{b:03o}" for b in text.encode()) + '"'


def _tables(system: System, slots: list[int], number_slot: int) -> str:
    variables = []
    for variable, slot in zip(system.variables, slots, strict=True):
        role = variable.role.upper() if variable.role in ("parameter", "input") else "CALCULATED"
        defaults = {"start": 0.0, "min": -math.inf, "max": math.inf}
        numbers = (literal(float(variable.attributes.get(*item))) for item in defaults.items())
        variables.append(f"{{{_string(variable.name)}, {role}, {slot}, {', '.join(numbers)}}}")
    assertions = []
    for assertion in system.assertions:
        text = "".join(p if isinstance(p, str) else _NUMBER_MARK for p in assertion.message.parts)
        assertions.append(f"{{{_string(text)}, {number_slot}, {assertion.is_warning:d}}}")
        number_slot += len(_numbers(assertion))
    nominals = [
        literal(abs(float(system.variables[state.reference].attributes.get("nominal", 1))) or 1)
        for state in system.states
    ]

    def table(declaration: str, rows: list[str], last: str) -> str:
        # C has no empty arrays, so each ends with an unused row.
        return f"const {declaration}[] = {{\n  " + ",\n  ".join([*rows, last]) + "\n};\n\n"

    return (
        '#include "instance.h"\n\n'
        + table("Variable model_variables", variables, "{0}")
        + table("Assertion model_assertions", assertions, "{0}")
        + table("double model_nominals", nominals, "0")
    )


def _entry_points(program: Program, model: str) -> str:
    text = ""
    for name, bodies in program.functions.items():
        parts = [f"{model}_{name}_{at}" for at in range(len(bodies))]
        text += "".join(f"void {part}(double *v);\n" for part in parts)
        calls = "".join(f"  {part}(v);\n" for part in parts) or "  (void)v;\n"
        text += f"void model_{name}(double *v) {{\n{calls}}}\n\n"
    return text


def _equation_files(program: Program, model: str) -> dict[str, str]:
    """What runs once goes into files of its own, which need no optimizing."""
    functions: dict[str, list[str]] = {"equations": [], "preparation": []}
    for name, bodies in program.functions.items():
        functions["preparation" if name == "prepare" else "equations"] += (
            f"\nvoid {model}_{name}_{at}(double *v) {{\n{body}}}\n"
            for at, body in enumerate(bodies)
        )
    return {
        f"{stem}{number}.c": "#include <math.h>\n"
        + "".join(texts[first : first + _FUNCTIONS_PER_FILE])
        for stem, texts in functions.items()
        for number, first in enumerate(range(0, len(texts), _FUNCTIONS_PER_FILE), 1)
    }
