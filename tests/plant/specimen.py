"""Packs specimen.c as FMUs of many kinds, and states what it must answer."""

import re
import subprocess
import zipfile
from dataclasses import dataclass, replace
from functools import cache
from itertools import count, pairwise
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, tostring

import fmpy
import numpy as np

from cosim import load_scenario
from fmu.export import toolchain
from optimizers import Action

CASES, COMPRESSORS = 3, 2
SIZE = {"store.cases": CASES, "store.compressors": COMPRESSORS}
SOURCE = Path(__file__).with_suffix(".c").read_text()
HEADERS = Path(fmpy.__file__).parent / "c-code"
SIGNALS = re.findall(r"\w+", re.search(r"enum \{\s+(VALVE.*?)\}", SOURCE, re.S)[1])
TYPES = {"Real": 0, "Integer": 1, "Boolean": 2, "Float32": 3, "UInt8": 4, "Int64": 5, "String": 6}
FMI3_TYPES = {"Real": "Float64", "Integer": "Int32"}
STATES = CASES + 3


@dataclass(frozen=True)
class Var:
    """A name with {i} stands for one variable a case, and `array` for one FMI 3 array."""

    name: str
    signal: str
    causality: str = "output"
    unit: str | None = None
    type: str = "Real"
    start: str | None = None
    first: int = 1
    array: bool = False
    relative: bool = False


BOUNDARY = {
    "valve": Var("valve[{i}]", "VALVE", "input", start="0"),
    "compressor": Var("compressor[{i}]", "COMPRESSOR", "input", start="0"),
    "air": Var("TAir[{i}]", "AIR_K", unit="K"),
    "food": Var("TFood[{i}]", "FOOD_K", unit="K"),
    "suction": Var("pSuction", "P_PA", unit="Pa"),
    "power": Var("PCompressor", "POWER_W", unit="W"),
    "energy": Var("ECompressor", "E_J", unit="J"),
    "ambient": Var("shop", "AMBIENT", "parameter", "K", start="283.15"),
    "offset": Var("dT", "OFFSET", "parameter", "K", start="1", relative=True),
    "ignored": Var("ignored", "IGNORED", "parameter", start="1"),
    "stages": Var("stages", "STAGES", "parameter", type="Integer", start="1"),
    "site": Var("site", "SITE", "parameter", type="String", start="Oslo"),
}
# Another modeller's habits. PORTS ties them in.
FOREIGN = {
    "valve": Var("case[{i}].open", "VALVE", "input", type="Boolean", start="false"),
    "compressor": Var("rack.on[{i}]", "COMPRESSOR", "input", type="Integer", start="0"),
    "air": Var("case[{i}].T", "AIR_C", unit="degC"),
    "food": None,
    "suction": Var("p_low", "P_BAR"),
    "power": Var("P_el", "POWER_KW", unit="kW"),
    "energy": None,
}
PORTS = """
[inputs]
valve = "case[{i}].open"
compressor = "rack.on[{i}]"
[outputs]
air = "case[{i}].T"
suction = { name = "p_low", unit = "bar" }
power = "P_el"
"""


def changed(keys, base=BOUNDARY, **changes):
    return {key: replace(base[key], **changes) for key in keys.split()}


@cache
def sources():
    """Every function that the specimen lacks aborts, reset and rollback among them."""
    headers = "".join((HEADERS / f"fmi{v}Functions.h").read_text() for v in "23")
    every = sorted(set(re.findall(r"_Export\s+\w+TYPE\s+(\w+);", headers)))
    stubs = "".join(f"__attribute__((weak)) void {name}(void) {{ abort(); }}\n" for name in every)
    return {"specimen.c": SOURCE, "stubs.c": f"#include <stdlib.h>\n{stubs}"}


def compile_library(folder, name, *arguments):
    command = [*toolchain.find(), "-shared", "-fPIC", f"-I{HEADERS}", "-o", name, *arguments, "-lm"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return (folder / name).read_bytes()


@cache
def _library(base):
    (folder := base / "specimen").mkdir()
    for name, text in sources().items():
        (folder / name).write_text(text)
    return compile_library(folder, "specimen.lib", *sources())


def description(version=2, kinds="cs", fault="none", at_s=0, tool="a test", says=(), **changes):
    """The kind `ev` is Co-Simulation with event mode. `says` has attributes, by their tags."""
    says = {tag: {k: str(v).lower() for k, v in said.items()} for tag, said in dict(says).items()}
    guid = {"guid" if version == 2 else "instantiationToken": f"{fault} {at_s}"}
    root = Element("fmiModelDescription", guid, fmiVersion=f"{version}.0", modelName="Specimen")
    root.attrib |= {"generationTool": tool} | (
        {"numberOfEventIndicators": "1"} if version == 2 else {}
    )
    varying = {"canHandleVariableCommunicationStepSize": "true"}
    for kind, tag, can in (
        ("me", "ModelExchange", {}),
        ("cs", "CoSimulation", varying),
        ("ev", "CoSimulation", varying | {"hasEventMode": "true"}),
    ):
        if kind in kinds:
            interface = SubElement(root, tag, can | says.get(tag, {}), modelIdentifier="specimen")
            if version == 2:
                files = SubElement(interface, "SourceFiles")
                files.extend(Element("File", name=name) for name in sources())
    chosen = [var for var in (BOUNDARY | changes).values() if var]
    units = SubElement(root, "UnitDefinitions")
    units.extend(Element("Unit", name=unit) for unit in sorted({v.unit for v in chosen} - {None}))
    categories = SubElement(root, "LogCategories")
    categories.extend(Element("Category", name=name) for name in ("logCalls", "logStatusError"))
    SubElement(root, "DefaultExperiment", says.get("DefaultExperiment", {}), stopTime="8")
    _add_variables(root, version, chosen)
    return tostring(root, "unicode")


def _add_variables(root, version, chosen):
    variables, listed = SubElement(root, "ModelVariables"), {"Output": [], "Derivative": []}

    def add(var, name, element, **typed):
        reference = str(10000 * TYPES[var.type] + 100 * SIGNALS.index(var.signal) + element)
        variability = {"parameter": "fixed", "input": "discrete"}.get(var.causality, "continuous")
        common = {"name": name, "valueReference": reference, "causality": var.causality}
        common["variability"] = variability
        typed |= {"unit": var.unit, "start": var.start, "relativeQuantity": var.relative and "true"}
        typed = {key: value for key, value in typed.items() if value}
        if version == 2:
            SubElement(SubElement(variables, "ScalarVariable", common), var.type, typed)
            key = str(len(variables))
        else:
            if var.type == "String":
                start = Element("Start", value=typed.pop("start"))
            SubElement(variables, FMI3_TYPES.get(var.type, var.type), common | typed)
            variables[-1].extend([start] if var.type == "String" else [])
            key = reference
        if var.causality == "output":
            listed["Output"].append(key)
        return key

    for var in chosen:
        size = COMPRESSORS if var.signal == "COMPRESSOR" else CASES
        if var.array:
            add(var, var.name.replace("[{i}]", ""), 0)
            SubElement(variables[-1], "Dimension", start=str(size))
        else:
            for k in range(size if "{i" in var.name else 1):
                add(
                    var,
                    re.sub(r"\{i.*?\}", lambda m, i=var.first + k: m[0].format(i=i), var.name),
                    k + 1,
                )
    for k in range(1, STATES + 1):
        state = add(Var("", "STATE", "local"), f"x[{k}]", k)
        rate = add(Var("", "RATE", "local"), f"der(x[{k}])", k, derivative=state)
        listed["Derivative"].append(rate)
    structure = SubElement(root, "ModelStructure")
    if version == 2:
        for tag, keys in listed.items():
            SubElement(structure, f"{tag}s").extend(Element("Unknown", index=k) for k in keys)
        return
    SubElement(variables, "Float64", name="time", valueReference="9998", causality="independent")
    SubElement(variables, "Float64", name="z", valueReference="9999")
    listed = {"Output": listed["Output"], "ContinuousStateDerivative": listed["Derivative"]}
    for tag, keys in (listed | {"EventIndicator": ["9999"]}).items():
        structure.extend(Element(tag, valueReference=key) for key in keys)


def pack(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def binary_name(version=2):
    platform = fmpy.platform if version == 2 else fmpy.platform_tuple
    return f"binaries/{platform}/specimen{fmpy.sharedLibraryExtension}"


class Specimens:
    """Makes FMUs in `folder`, from one library that is compiled once under `base`."""

    def __init__(self, base, folder):
        self._base, self.folder, self._numbers = base, folder, count(1)

    def members(self, version=2, *arguments, **options):
        text = description(version, *arguments, **options)
        return {"modelDescription.xml": text, binary_name(version): _library(self._base)}

    def pack(self, members):
        return pack(self.folder / f"specimen-{next(self._numbers)}.fmu", members)

    def __call__(self, *arguments, **options):
        return self.pack(self.members(*arguments, **options))

    def scenario(self, fmu, ports=None, **overrides):
        """Keys are written with __ for the dot."""
        keys = {"fmu.file": str(fmu), "duration_s": 60, "controller.sample_s": 5} | SIZE
        if ports:
            keys["fmu.ports"] = str(file := self.folder / f"ports-{next(self._numbers)}.toml")
            file.write_text(ports, encoding="utf-8")
        return load_scenario(
            "paper", keys | {k.replace("__", "."): v for k, v in overrides.items()}
        )


def actions(time_s):
    """They change every 5 s, and tell each valve and each compressor from the others."""
    n = int(time_s + 1e-6) // 5
    return np.array([n % 2, n % 3 == 0, n % 5 < 3]) > 0, np.array([n % 2 == 0, n % 3 == 1])


class Scripted:
    def step(self, measured):
        return Action(*actions(measured.time_s))


def answer(times_s, ambient_degC=10.0, load_W=0.0):
    """Under `actions`, a row for each time: air in °C, suction in bar, kW from then on, and kWh."""
    lags_s, state, energy, rows = np.array([100, 200, 300, 50]), np.array([3, 3, 3, 1.4]), 0.0, {}
    edges = sorted({*times_s, 12.5, 33.3, *np.arange(0, max(times_s) + 6, 5.0)})
    for start, end in pairwise(edges):
        valves, compressors = actions(start)
        power = compressors @ [1.0, 2.0]
        rows[start] = [*state, power, energy]
        shop = ambient_degC + 5 * (start >= 12.5) + 5 * (start >= 33.3) + load_W / 100
        target = np.append(shop - 20 * valves, 1.4 + 0.1 * valves.sum() - 0.1 * power)
        state = target + (state - target) * np.exp((start - end) / lags_s)
        energy += power * (end - start) / 3600
    return np.array([rows[time] for time in times_s])


def read_rows(folder):
    return np.atleast_1d(np.genfromtxt(folder / "trajectory.csv", delimiter=",", names=True))


def assert_right(rows, within=1e-5, last_holds=True, **conditions):
    names = [f"air_{i}_degC" for i in (1, 2, 3)] + ["suction_bar", "power_kW", "energy_kWh"]
    got, wanted = np.column_stack([rows[n] for n in names]), answer(rows["time_s"], **conditions)
    if last_holds:  # In a run's closing row, the last action is still in force.
        wanted[-1, -2] = wanted[-2, -2]
    np.testing.assert_allclose(got[:, :4], wanted[:, :4], rtol=0, atol=within)
    np.testing.assert_allclose(got[:, 4:], wanted[:, 4:], rtol=1e-6, atol=1e-9)
