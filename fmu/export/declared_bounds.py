"""Check a store's parameters against their declarations in the library.

rumoca ignores a modifier whose name it does not know, and neither compiler says which array has
the wrong length.
"""

import difflib
import re
from collections.abc import Sized
from pathlib import Path

from fmu.export.classes import files_in_use
from fmu.export.refusal import ExportError
from fmu.export.tokens import Code
from fmu.export.top_model import Store, store_source

_BASE = re.compile(r"\bextends (?:\w+ \. )*(\w+)")
_PARAMETER = re.compile(r"(?<!final )\bparameter (?:\w+ \. )*(\w+) (\w+) (?:\[ (.*?) \])?")


def check_parameters(store: Store, library: Path) -> None:
    """Refuse a name that the plant does not have, and a value of the wrong size."""
    declared = _declared(store_source(store), library)
    lengths = {"nCases": store.cases, "nCompressors": store.compressors}
    for name, value in store.parameters.items():
        if name not in declared:
            near = difflib.get_close_matches(name, declared, n=1)
            raise ExportError(
                f"The {store.plant} plant has no parameter {name}. "
                + (f"Did you mean {near[0]}?" if near else f"It has {', '.join(sorted(declared))}.")
            )
        size = declared[name]
        given = len(value) if isinstance(value, Sized) else None
        if (not size or size in lengths) and given != lengths.get(size):
            wanted = f"a list of {lengths[size]} values" if size else "one value, not a list"
            raise ExportError(f"The parameter {name} needs {wanted}.")


def _declared(source: str, library: Path) -> dict[str, str]:
    """The Real parameters that `source` inherits, each with its dimension as written."""
    classes = {path.stem: text for path, text in files_in_use(source, [library]).items()}
    declared = {}
    texts = [Code(source)]
    for text in texts:
        code = " ".join(word for word in text if word[0] != '"')
        texts += [classes.pop(base) for base in _BASE.findall(code) if base in classes]
        for of_type, name, size in _PARAMETER.findall(code):
            if of_type not in ("Integer", "Boolean", "String"):
                declared[name] = size
    return declared
