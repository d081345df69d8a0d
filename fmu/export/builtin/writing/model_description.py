"""Write the FMU's modelDescription.xml."""

import re
from collections import Counter
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import casadi as ca

from fmu.export.builtin.solving.system import System, Variable
from fmu.export.builtin.solving.values import column

_BASE_UNITS: dict[str, dict[str, int]] = {
    "1": {},
    **{name: {name: 1} for name in ("kg", "m", "s", "A", "K", "mol", "rad")},
    "Pa": {"kg": 1, "m": -1, "s": -2},
    "J": {"kg": 1, "m": 2, "s": -2},
    "W": {"kg": 1, "m": 2, "s": -3},
}
_DISPLAY_UNITS = {
    ("K", "degC"): {"offset": "-273.15"},
    ("Pa", "bar"): {"factor": "1e-05"},
    ("W", "kW"): {"factor": "0.001"},
    ("J", "kWh"): {"factor": repr(1 / 3.6e6)},
}


def model_description(system: System, model: str, guid: str, sources: list[str]) -> bytes:
    """The description of an FMU for both Model Exchange and Co-Simulation."""
    root = Element(
        "fmiModelDescription",
        fmiVersion="2.0",
        modelName=model,
        guid=guid,
        description=system.description or "",
        generationTool="coldloop",
        variableNamingConvention="structured",
        numberOfEventIndicators=str(sum(len(mode.crossings) for mode in system.modes)),
    )
    for kind in ("ModelExchange", "CoSimulation"):
        interface = SubElement(
            root,
            kind,
            modelIdentifier=model,
            canNotUseMemoryManagementFunctions="true",
            canGetAndSetFMUstate="true",
        )
        if kind == "CoSimulation":
            interface.set("canHandleVariableCommunicationStepSize", "true")
        files = SubElement(interface, "SourceFiles")
        files.extend([Element("File", name=name) for name in sources])
    if units := sorted({str(x.attributes.get("unit", "")) for x in system.variables} - {""}):
        SubElement(root, "UnitDefinitions").extend([_unit(unit) for unit in units])
    categories = SubElement(root, "LogCategories")
    categories.extend([Element("Category", name=f"logStatus{s}") for s in ("Warning", "Error")])
    SubElement(root, "DefaultExperiment", startTime="0", tolerance="1e-08")

    variables = [_variable(variable, at) for at, variable in enumerate(system.variables)]
    for state in system.states:
        variables[state.derivative][0].set("derivative", str(state.reference + 1))
    for name, reference in system.aliases.items():
        attributes = system.variables[reference].attributes
        unit = {key: value for key, value in attributes.items() if key == "unit"}
        variables.append(_variable(Variable(name, "local", None, unit), reference))
    SubElement(root, "ModelVariables").extend(variables)
    root.append(_structure(system))
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, encoding="UTF-8", xml_declaration=True))


def _unit(name: str) -> Element:
    unit = Element("Unit", name=name)
    exponents: Counter[str] = Counter()
    for sign, side in zip((1, -1), name.split("/", 1), strict=False):
        for factor in side.strip("()").split("."):
            parts = re.fullmatch(r"([A-Za-z]+|1)(-?\d+)?", factor)
            if not parts or parts[1] not in _BASE_UNITS:
                return unit
            for base, exponent in _BASE_UNITS[parts[1]].items():
                exponents[base] += sign * exponent * int(parts[2] or 1)
    SubElement(unit, "BaseUnit", {base: str(n) for base, n in exponents.items() if n})
    for (of_unit, shown), conversion in _DISPLAY_UNITS.items():
        if of_unit == name:
            SubElement(unit, "DisplayUnit", {"name": shown, **conversion})
    return unit


def _variable(variable: Variable, reference: int) -> Element:
    element = Element(
        "ScalarVariable", name=variable.name, valueReference=str(reference), causality=variable.role
    )
    if variable.description:
        element.set("description", variable.description)
    if variable.role in ("parameter", "calculatedParameter"):
        element.set("variability", "fixed")
    attributes = {key: str(value) for key, value in variable.attributes.items()}
    if (attributes.get("unit"), attributes.get("displayUnit")) not in _DISPLAY_UNITS:
        attributes.pop("displayUnit", None)
    SubElement(element, "Real", attributes)
    return element


def _structure(system: System) -> Element:
    def having(role: str) -> list[int]:
        return [at for at, variable in enumerate(system.variables) if variable.role == role]

    def vector(references: list[int]) -> ca.SX:
        return column([system.variables[at].value for at in references])

    states = [state.reference for state in system.states]
    derivatives = [state.derivative for state in system.states]
    knowns = sorted(having("input") + states)
    structure = Element("ModelStructure")
    for tag, references in (("Outputs", having("output")), ("Derivatives", derivatives)):
        if not references:
            continue
        unknowns = [Element("Unknown", index=str(at + 1)) for at in references]
        SubElement(structure, tag).extend(unknowns)
        # A held mode hides what it depends on. No list means "on everything", which is safe.
        if knowns and not system.modes:
            pattern = ca.jacobian_sparsity(vector(references), vector(knowns))
            starts, columns = pattern.get_crs()
            for row, unknown in enumerate(unknowns):
                used = columns[starts[row] : starts[row + 1]]
                unknown.set("dependencies", " ".join(str(knowns[at] + 1) for at in used))
    if initial := sorted(
        {*having("output"), *having("calculatedParameter"), *states, *derivatives}
    ):
        SubElement(structure, "InitialUnknowns").extend(
            [Element("Unknown", index=str(at + 1)) for at in initial]
        )
    return structure
