"""`make mutants`: mutmut on a copy of the sources. Fails on a survivor that has no excuse.

Arguments are mutmut's names or patterns, such as `optimizers.selection.milp.*`; none means all.
"""

import json
import re
import shutil
import subprocess
import sys
import time
import tomllib
from collections import Counter, defaultdict
from contextlib import chdir
from fnmatch import fnmatch
from itertools import takewhile
from pathlib import Path

from mutmut.mutation.diff_apply import get_diff_for_mutant
from mutmut.stats import status_by_exit_code
from mutmut.utils.format_utils import orig_function_and_class_names_from_key

ROOT = Path(__file__).resolve().parents[2]
COPY = ROOT / "build/mutation"
RECORD = Path("tests/mutation/equivalent.toml")
# A mutant that hangs or crashes the interpreter would not pass the suite either.
CAUGHT = {"killed", "timeout", "segfault"}
COLUMNS = ("mutants", "killed", "equivalent", "survived")


def copy_sources() -> None:
    """mutmut skips properties, so in the copy each one calls a plain method."""
    shutil.rmtree(COPY, ignore_errors=True)
    for folder in ("cosim", "optimizers", "tests"):
        shutil.copytree(ROOT / folder, COPY / folder, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "pyproject.toml", COPY)
    settings = tomllib.loads((COPY / "pyproject.toml").read_text("utf-8"))["tool"]["mutmut"]
    for pattern in settings["only_mutate"]:
        if not (files := list(COPY.glob(pattern))):
            sys.exit(f"No file is {pattern}. Renew only_mutate in pyproject.toml.")
        for file in files:
            plain = re.sub(
                r"@(\w*property)\n( +)def (\w+)\(",
                r"\3 = \1(lambda self: self.get_\3())\n\2def get_\3(",
                file.read_text("utf-8"),
            )
            file.write_text(plain, "utf-8")


def shared_start(one: list[str], other: list[str]) -> int:
    return sum(takewhile(bool, map(str.__eq__, one, other)))


def describe(name: str, file: str) -> str:
    """`function: the code around ⟦old → new⟧`, which holds for as long as that code does."""
    lines = get_diff_for_mutant(name, path=file).splitlines()[2:]
    old, new = (
        re.findall(r"\w+|\W", " ".join(line[1:].strip() for line in lines if line[0] == sign))
        for sign in "-+"
    )
    head = shared_start(old, new)
    tail = shared_start(old[head:][::-1], new[head:][::-1])
    was, becomes = ("".join(words[head : len(words) - tail]) for words in (old, new))
    before, after = "".join(old[:head][-8:]), "".join(old[len(old) - tail :][:6])
    function, _ = orig_function_and_class_names_from_key(name)
    return f"{function}: {before}⟦{was} → {becomes}⟧{after}".strip()


def judge(patterns: list[str]) -> tuple[dict[str, Counter[str]], list[str]]:
    """The counts by file, and a line for each survivor and for each excuse that is not needed."""
    record = tomllib.loads((ROOT / RECORD).read_text("utf-8"))
    excused = Counter(
        (file, edit) for file, groups in record.items() for g in groups for edit in g["edits"]
    )
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    faults = []
    for results in sorted(Path("mutants").rglob("*.py.meta")):
        file = results.relative_to("mutants").with_suffix("").as_posix()
        for name, code in json.loads(results.read_text("utf-8"))["exit_code_by_key"].items():
            if patterns and not any(fnmatch(name, pattern) for pattern in patterns):
                continue
            if (status := status_by_exit_code[code]) in CAUGHT:
                verdict = "killed"
            elif excused[file, edit := describe(name, file)] and status == "survived":
                verdict = "equivalent"
                excused[file, edit] -= 1
            else:
                verdict = "survived"
                faults.append(f"{status}: {name}\n    {edit}")
            counts[file].update(("mutants", verdict))
    if not patterns:
        faults += [f"no such survivor in {file}:\n    {edit}" for file, edit in excused.elements()]
    return counts, faults


def main(patterns: list[str]) -> int:
    start_s = time.monotonic()
    copy_sources()
    print(f"Testing mutants. Progress is in {COPY / 'mutmut.log'}.", file=sys.stderr)
    with chdir(COPY), Path("mutmut.log").open("w") as log:
        mutmut = [Path(sys.executable).with_name("mutmut"), "run", "--max-children=1", *patterns]
        if subprocess.run(mutmut, stdout=log, stderr=log, check=False).returncode:
            sys.exit("mutmut failed, perhaps on a test of the unchanged code. See that file.")
        counts, faults = judge(patterns)
    print(*faults, sep="\n")
    counts["all"] = sum(counts.values(), Counter())
    width = max(map(len, counts))
    print(" " * width, *(f"{column:>10}" for column in COLUMNS))
    for file, count in counts.items():
        print(f"{file:{width}}", *(f"{count[column]:10}" for column in COLUMNS))
    print(f"{time.monotonic() - start_s:.0f} s")
    if faults:
        print(f"Add a test for each survivor above, or correct {RECORD}.", file=sys.stderr)
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
