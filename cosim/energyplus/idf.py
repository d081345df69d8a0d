"""The objects of an IDF or epJSON file, and what an import has to say about them."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from cosim.errors import InputError
from cosim.files.complaints import suggest
from cosim.files.text import read_text

LIMIT_BYTES = 50_000_000
Table = dict[str, Any]


class Unfit(InputError):
    """One object is wrong or cannot be modelled. The others are still looked at."""


@dataclass(frozen=True, eq=False)
class Item:
    """One object, or one group of its repeated fields. A blank field has its default."""

    kind: str
    name: str
    fields: Mapping[str, Any]
    schema: Mapping[str, Any]

    def __str__(self) -> str:
        return f"{self.kind} {self.name!r}" if self.name else self.kind

    def unfit(self, why: str) -> Unfit:
        return Unfit(f"{self}: {why}")

    def has(self, key: str) -> bool:
        return self.fields.get(key) not in (None, "")

    def text(self, key: str) -> str:
        return str(self._value(key)).strip()

    def choice(self, key: str) -> str:
        """In the spelling of EnergyPlus's own list."""
        options = [option for option in self.schema.get(key, {}).get("enum", []) if option]
        given = self.text(key)
        if found := next((option for option in options if option.lower() == given.lower()), None):
            return str(found)
        raise self.unfit(f"{_words(key)} is {given!r}. {suggest(given, options)}")

    def number(self, key: str, unset: float | None = None) -> float:
        if unset is not None and not self.has(key):
            return unset
        if (value := self._value(key)) == "":
            raise self.unfit(f"{_words(key)} is blank. Fill it in.")
        return self.as_number(value, _words(key))

    def as_number(self, value: object, what: str) -> float:
        try:
            number = float(re.sub("(?<=[0-9.])[dD]", "e", str(value)).replace("−", "-"))
        except ValueError:
            number = math.nan
        if not math.isfinite(number):
            raise self.unfit(f"{what} is {str(value)[:40]!r}. Write a number.")
        return number

    def rows(self) -> list["Item"]:
        """The repeated fields. Their wrapper's name differs between versions."""
        for key, described in self.schema.items():
            if "items" in described:
                rows, schema = self.fields.get(key) or [], described["items"]["properties"]
                if not (isinstance(rows, list) and all(isinstance(row, dict) for row in rows)):
                    raise self.unfit(f"{key} must be a list of objects.")
                return [Item(self.kind, self.name, row, schema) for row in rows]
        return []

    def _value(self, key: str) -> object:
        return self.fields[key] if self.has(key) else self.schema.get(key, {}).get("default", "")


@dataclass
class Building:
    """A file's objects by kind. EnergyPlus ignores the case of names."""

    objects: dict[str, dict[str, Item]]
    assumed: dict[str, list[str]] = field(default_factory=dict)
    left_out: dict[str, list[str]] = field(default_factory=dict)
    used: set[Item] = field(default_factory=set)

    def all(self, *kinds: str) -> list[Item]:
        """A kind that ends in a colon stands for all that begin with it."""
        return [
            item
            for kind, items in self.objects.items()
            if any(kind.startswith(k) if k.endswith(":") else kind == k for k in kinds)
            for item in items.values()
        ]

    def find(self, name: str, *kinds: str) -> Item | None:
        for kind, items in self.objects.items():
            if name.upper() in items and any(
                kind.startswith(k) if k.endswith(":") else kind == k for k in kinds
            ):
                self.used.add(items[name.upper()])
                return items[name.upper()]
        return None

    def named_by(self, owner: Item, key: str, *kinds: str) -> Item:
        if not (name := owner.text(key)):
            raise owner.unfit(f"{_words(key)} is blank. Fill it in.")
        if found := self.find(name, *kinds):
            return found
        remedy = suggest(name, (item.name for item in self.all(*kinds)))
        raise owner.unfit(f"{_words(key)} is {name!r}, which the file does not hold. {remedy}")

    def assume(self, sentence: str, name: str = "") -> None:
        _note(self.assumed, sentence, name)

    def leave_out(self, sentence: str, name: str = "") -> None:
        _note(self.left_out, sentence, name)


def _note(notes: dict[str, list[str]], sentence: str, name: str) -> None:
    names = notes.setdefault(sentence, [])
    if name and name not in names:
        names.append(name)


def _words(key: str) -> str:
    return f"the field {key.replace('_', ' ').title()!r}"


def read_building(path: Path) -> Building:
    try:
        import idfkit
    except ImportError:
        raise InputError(
            "Reading EnergyPlus files needs idfkit. Install it with "
            "`pip install 'idfkit>=1.1,<2'`. EnergyPlus itself is not needed."
        ) from None
    file = f"The EnergyPlus file {path}"
    text = read_text(path, "EnergyPlus", LIMIT_BYTES)
    is_json = text.lstrip().startswith("{")
    if not is_json:
        _check_whole(re.sub("!.*", "", text), file)
    try:
        # The library reads only paths, and only one encoding.
        with TemporaryDirectory(prefix="coldloop-") as scratch:
            (plain := Path(scratch, "model")).write_text(text, encoding="utf-8")
            if is_json:
                document: Any = idfkit.load_epjson(str(plain))
            else:
                document = idfkit.IDFParser(plain, encoding="utf-8").parse()
    except idfkit.VersionNotFoundError:
        raise InputError(f"{file} has no Version object. Add one, or give a whole model.") from None
    except (idfkit.SchemaNotFoundError, idfkit.UnsupportedVersionError):
        first, last = (".".join(map(str, idfkit.ENERGYPLUS_VERSIONS[at][:2])) for at in (0, -1))
        raise InputError(
            f"{file} is not of a version from {first} to {last}. Convert it with EnergyPlus's "
            "IDFVersionUpdater, or upgrade idfkit."
        ) from None
    except Exception as error:  # The library passes on whatever its parsers raise.
        cause = " ".join(str(error).replace(str(plain), path.name).split())[:400]
        raise InputError(
            f"{file} cannot be read: {cause} Check that EnergyPlus runs it."
        ) from error
    objects: dict[str, dict[str, Item]] = {}
    for entry in document.all_objects:
        patterns: Table = (entry.schema_dict or {}).get("patternProperties", {})
        schema = next(iter(patterns.values()), Table()).get("properties", {})
        item = Item(entry.obj_type, str(entry.name or "").strip(), entry.data, schema)
        is_ours = item.kind.startswith(("Refrigeration:", "Curve:"))
        if is_ours and (unknown := sorted(item.fields.keys() - schema.keys() - _BOOKKEEPING)):
            raise InputError(
                f"{file}: {item} has no field {unknown[0]!r}. {suggest(unknown[0], schema)}"
            )
        same_kind = objects.setdefault(item.kind, {})
        same_kind[item.name.upper() or str(len(same_kind))] = item
    return Building(objects)


_BOOKKEEPING = {"idf_order", "idf_max_fields", "idf_max_extensible_fields"}


def _check_whole(text: str, file: str) -> None:
    """The library passes over what is no object, and so would read a part for the whole."""
    if re.search(r"(?m)^\s*##", text):
        raise InputError(f"{file} has macros. Run it through EP-Macro first.")
    if ";" not in text:
        raise InputError(f"{file} is neither IDF nor epJSON. Check that it is the right file.")
    if rest := text.rpartition(";")[2].strip(" \n\t\x1a\0"):
        raise InputError(
            f"{file} ends within an object, at {rest[:40]!r}. Add its semicolon, or copy it again."
        )
