"""Checks a parsed TOML file against its model, and words every problem in it for the user."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import Any, TypeVar, get_args, get_origin

from pydantic import BaseModel, ValidationError

from cosim.errors import InputError

Model = TypeVar("Model", bound=BaseModel)
_MOST_PROBLEMS = 30


def validate(model: type[Model], data: Mapping[str, Any], source: str) -> Model:
    known = model.model_fields["format_version"].default
    version = data.get("format_version", known)
    if isinstance(version, int) and version > known:
        raise InputError(
            f"{source} has format_version {version}, and this coldloop reads up to {known}. "
            "Upgrade coldloop."
        )
    try:
        return model.model_validate(data)
    except ValidationError as failure:
        # A key that takes several forms gets one complaint for each. Keep the most telling.
        problems: dict[str, str] = {}
        for error in sorted(failure.errors(), key=lambda e: e["type"].endswith("_type")):
            key, text = _explain(model, error)
            problems.setdefault(key, f"{key}: {text}" if key else text)
        raise InputError(listing(f"{source} is not valid:", problems.values())) from None


def listing(heading: str, problems: Iterable[str]) -> str:
    lines = list(problems)
    if len(lines) > _MOST_PROBLEMS:
        lines[_MOST_PROBLEMS:] = [f"and {len(lines) - _MOST_PROBLEMS} more"]
    return "\n  ".join([heading, *lines])


def suggest(name: str, options: Iterable[str]) -> str:
    """The remedy for an unknown name: the near ones, or else the first few that there are."""
    by_folded = {option.casefold(): option for option in options}
    if near := get_close_matches(name.casefold(), by_folded, n=3):
        return f"Did you mean {' or '.join(by_folded[option] for option in near)}?"
    names = list(by_folded.values())
    if not names:
        return "There are none to choose from."
    return f"Choose from {', '.join(names[:25])}{', ...' if len(names) > 25 else '.'}"


def _explain(model: type[BaseModel], error: Mapping[str, Any]) -> tuple[str, str]:
    key, table = "", model
    fields: Mapping[str, Any] = model.model_fields
    location = error["loc"]
    unknown = error["type"] == "extra_forbidden"
    is_named = False
    for part in location[:-1] if unknown else location:
        if is_named:
            key, is_named = f"{key}.{str(part)[:100]}", False
        elif part in fields:
            key += f".{part}"
            is_named = get_origin(fields[part].annotation) is dict
            inner = _table_in(fields[part].annotation)
            table, fields = inner or table, inner.model_fields if inner else {}
        elif isinstance(part, int) and fields:
            key += f"[{part + 1}]"
    if unknown:
        name = str(location[-1])
        elsewhere = [path for path in key_paths(model) if path.rpartition(".")[2] == name]
        if key.count(".") > 2:
            elsewhere = []  # Inside a table with a name of the user's, that would be no path.
        remedy = f"Did you mean {elsewhere[0]}?" if elsewhere else suggest(name, table.model_fields)
        return f"{key}.{name}".lstrip("."), f"unknown key. {remedy}"
    if error["type"] == "missing" and isinstance(location[-1], str):
        return key.lstrip("."), "this key is required; add it"
    if error["type"] == "value_error":
        return key.lstrip("."), str(error["ctx"]["error"])
    wanted = "should be a table" if error["type"] == "model_type" else error["msg"]
    return key.lstrip("."), f"{wanted.removeprefix('Input ')}, not {repr(error['input'])[:80]}"


def _table_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_table_in, get_args(annotation))), None)


def key_paths(model: type[BaseModel]) -> Iterable[str]:
    """The dotted path of every key and table."""
    for name, field in model.model_fields.items():
        yield name
        if table := _table_in(field.annotation):
            between = ".NAME." if get_origin(field.annotation) is dict else "."
            yield from (f"{name}{between}{path}" for path in key_paths(table))
