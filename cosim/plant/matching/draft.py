"""The text of `coldloop ports`: a table of an FMU's variables, and a draft of its ports file."""

import unicodedata
from typing import Any

from cosim.plant.matching.guessing import Group, Guess
from cosim.plant.matching.ports import BLANK, SIGNALS, Inputs, Outputs
from cosim.plant.unpacking.conversion import SHARE
from cosim.plant.unpacking.printable import printable

_USUAL = ("input", "output", "parameter")
_HEADINGS = ("name", "values", "causality", "type", "unit", "start", "description")
_MOST_ROWS, _MOST_CANDIDATES = 200, 6
_MEANINGS = {
    "valve": "Each case's valve, 0 or 1",
    "compressor": "Each compressor, 0 or 1",
    "air_load": "Optional: extra heat into each case's air",
    "door": "Optional: extra conductance from each case to the shop",
    "goods_flow": "Optional: mass flow of new goods into each case",
    "goods_temperature": "Optional: temperature of those goods",
    "extra_flow": "Optional: vapour into the manifold from other users",
    "air": "Each case's air temperature",
    "food": "Optional: each case's food temperature",
    "wall": "Optional: each evaporator's wall temperature",
    "refrigerant": "Optional: each evaporator's charge",
    "suction": "The suction pressure of each group",
    "power": "All the electric power that the store's refrigeration draws",
    "energy": "Optional: its energy since the start",
    "condensing_set": "Optional: each group's condensing set point",
    "group_power": "With several groups: the power of each one's compressors",
    "condensing": "Optional: each group's condensing temperature",
    "discharge": "Optional: each group's discharge pressure",
    "outside_envelope": "Optional: 1 while a group's compressor curves are held at their edge",
    "defrosting": "Optional: 1 while a case defrosts or drips down",
    "outdoor": "Optional: the outdoor temperature",
    "condenser_energy": "Optional: the condenser fans' part of the energy",
    "case_energy": "Optional: the part of the cases' fans, lights and heaters",
    "cooling_energy": "Optional: the heat that all evaporators have taken",
}


def listing(description: Any, found: list[Group], everything: bool) -> str:
    """Comment lines, so that they can stand above the draft."""
    offers = {
        "Co-Simulation": description.coSimulation,
        "Model Exchange": description.modelExchange,
    }
    title = (
        f"{description.modelName}: FMI {description.fmiVersion}, "
        f"{' and '.join(name for name, offer in offers.items() if offer) or 'Scheduled Execution'}"
        + (f", from {description.generationTool}" if description.generationTool else "")
    )
    shown: list[Group] = []
    for causality in _USUAL:
        same = [group for group in found if group.members[0].causality == causality]
        shown += same if everything else same[:_MOST_ROWS]
    shown += [g for g in found if g.members[0].causality not in _USUAL] if everything else []
    rows: list[tuple[str, ...]] = [_HEADINGS]
    rows += [tuple(printable(cell) for cell in _cells(group)) for group in shown]
    widths = [min(max(map(len, column)), 40) for column in zip(*rows, strict=True)]
    lines = [printable(title), "", *("  ".join(map(str.ljust, row, widths)) for row in rows)]
    if hidden := sum(len(g.members) for g in found) - sum(len(g.members) for g in shown):
        lines.append(f"--all lists {hidden:,} more.")
    return "".join(f"# {line}".rstrip() + "\n" for line in lines)


def draft(guesses: dict[str, Guess]) -> str:
    lines = ["# Guessed from names, units and sizes. Check each line."]
    if options := size_options(guesses):
        lines.append(f"# The scenario must match: {options}")
    if (suction := guesses["suction"].chosen) and suction.size > 1:
        lines.append(f"# It also needs {suction.size} [[fmu.groups]] tables, in this order.")
    lines.append("format_version = 1")
    for table, model in (("inputs", Inputs), ("outputs", Outputs)):
        lines += ["", f"[{table}]"]
        for key, field in model.model_fields.items():
            chosen, candidates = guesses[key]
            comment = f"# {_MEANINGS[key]}."
            if chosen:
                lines += [comment, f"{key} = {_port(key, chosen)}"]
            elif field.is_required() or candidates:
                labels = [printable(group.label) for group in candidates[:_MOST_CANDIDATES]]
                comment += f" Candidates: {', '.join(labels)}" if labels else ""
                lines += [comment, f'{"" if field.is_required() else "# "}{key} = "{BLANK}"']
    return "\n".join(lines) + "\n"


def blanks(guesses: dict[str, Guess]) -> list[str]:
    """The keys that the user must complete before the draft can be used."""
    fields = Inputs.model_fields | Outputs.model_fields
    return [
        key
        for key, (chosen, _) in guesses.items()
        if (_lacks_unit(key, chosen) if chosen else fields[key].is_required())
    ]


def size_options(guesses: dict[str, Guess]) -> str:
    counted = {
        "cases": guesses["valve"].chosen or guesses["air"].chosen,
        "compressors": guesses["compressor"].chosen,
    }
    return " ".join(f"--set store.{key}={group.size}" for key, group in counted.items() if group)


def _cells(group: Group) -> tuple[str, ...]:
    variable, first = group.members[0], group.first
    starts = {start for member in group.members for start in member.start or ()}
    return (
        variable.name if len(group.members) == 1 else group.label,
        str(group.size)
        if first is None or group.size == 1
        else f"i = {first}..{first + group.size - 1}",
        variable.causality,
        variable.type,
        variable.unit or "",
        "various" if len(starts) > 1 else "".join(f"{start:.10g}" for start in starts),
        variable.description,
    )


def _port(key: str, group: Group) -> str:
    names, fields = [variable.name for variable in group.members], {}
    if group.first is None or (SIGNALS[key].per in ("group", "store") and group.size == 1):
        plain = "{i}" not in names[0] and "{j}" not in names[0]
        label = names[0]
    else:
        numbers = range(group.first, group.first + len(names))
        label = group.label
        plain = names == [label.replace("{j}", "{i}").replace("{i}", str(n)) for n in numbers]
        fields = {"first": "0"} if plain and group.first == 0 else {}
    name = _quoted(label) if plain else f"[{', '.join(map(_quoted, names))}]"
    fields |= {"unit": _quoted(BLANK)} if _lacks_unit(key, group) else {}
    extra = "".join(f", {field} = {value}" for field, value in fields.items())
    return f"{{ name = {name}{extra} }}" if extra else name


def _lacks_unit(key: str, group: Group) -> bool:
    signal, variable = SIGNALS[key], group.members[0]
    return not (variable.unit or signal.quantity is SHARE or signal.is_boundary(variable.name))


def _quoted(text: str) -> str:
    """A TOML string that reads back as `text`, though our reader composes accents."""
    composed = unicodedata.is_normalized("NFC", text)

    def written(c: str) -> str:
        stable = c.isascii() or (composed and not unicodedata.combining(c))
        return c if stable and c.isprintable() and c not in '"\\' else f"\\U{ord(c):08X}"

    return f'"{"".join(map(written, text))}"'
