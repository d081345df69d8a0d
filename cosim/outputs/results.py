"""A finished run or comparison, as Python sees it. Everything is read from its folder."""

import textwrap
import threading
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from cosim.errors import InputError
from cosim.files import folder as files
from cosim.outputs.report.page import Run, draw, figure, render
from cosim.outputs.report.score_table import as_text, score_table
from cosim.outputs.report.verdict import verdict
from cosim.scenario.load import load_scenario
from cosim.scenario.schema import Scenario

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

_DRAWING = threading.Lock()  # Matplotlib is not safe in two threads at once.


@dataclass(frozen=True)
class Result:
    """One run. `print` shows its scores, and a notebook shows its report."""

    folder: Path
    kpis: dict[str, Any] = field(repr=False)

    @cached_property
    def scenario(self) -> Scenario:
        return load_scenario(self.folder / files.SCENARIO)

    @cached_property
    def trajectory(self) -> "DataFrame":
        """trajectory.csv, column for column."""
        import pandas

        if self.scenario.rows_s == "none":
            raise InputError(f'The run in {self.folder} has rows_s = "none". Run it without that.')
        return pandas.read_csv(self.folder / files.TRAJECTORY)

    def plot(self) -> "Figure":
        """The figure of the report."""
        return figure([self._run])

    @cached_property
    def _run(self) -> Run:
        overview = {}
        if (path := self.folder / files.OVERVIEW).exists():
            with np.load(path) as arrays:
                overview = dict(arrays)
        return Run(self.kpis["controller"], self.kpis, self.scenario, overview)

    def __str__(self) -> str:
        return _as_text({self.kpis["controller"]: self})

    def _repr_html_(self) -> str:
        return render([self._run], draw([self._run]), whole_page=False)


@dataclass(frozen=True)
class Comparison:
    """Several controllers on one scenario. Savings are against `conventional`, or the first."""

    folder: Path
    results: dict[str, Result] = field(repr=False)

    @property
    def table(self) -> "DataFrame":
        """One row for each controller, and one column for each score."""
        import pandas

        rows = {name: result.kpis for name, result in self.results.items()}
        table = pandas.DataFrame.from_dict(rows, orient="index")
        return table.drop(
            columns=[
                "periods",
                "events",
                "by_case",
                "by_compressor",
                "by_group",
                "notes",
                "by_month",
                "price_notes",
            ],
            errors="ignore",
        )

    def __str__(self) -> str:
        return _as_text(self.results)

    def _repr_html_(self) -> str:
        return render(runs := _runs(self), draw(runs), whole_page=False)


def load(folder: files.PathArgument) -> Result | Comparison:
    """Open the folder of a run or of a comparison."""
    path = Path(folder)
    if (path / files.COMPARISON).exists():
        names = files.read_json(path / files.COMPARISON, ["controllers"])["controllers"]
        if not names:
            raise InputError(f"The comparison in {path} holds no run. Run it again.")
        return Comparison(path, {name: load_run(path / files.slug(name)) for name in names})
    return load_run(path)


def load_run(folder: Path) -> Result:
    return Result(folder, files.read_json(folder / files.KPIS, ["controller", "complete"]))


@cache
def load_plotting_meanwhile() -> None:
    """Matplotlib takes about as long to load as a short run takes to step."""

    def load() -> None:
        with _DRAWING, suppress(Exception):  # The report meets the same error, and shows it.
            import_module("cosim.outputs.report.plots")

    threading.Thread(target=load).start()


def write_report(outcome: Result | Comparison, with_picture: bool = True) -> None:
    """The runs of a comparison get its picture in their own reports as well."""
    runs = [outcome._run] if isinstance(outcome, Result) else _runs(outcome)
    picture = None
    if with_picture:
        with _DRAWING:
            picture = draw(runs)
    pages = {outcome.folder: runs}
    if isinstance(outcome, Comparison):
        pages |= {r.folder: [run] for r, run in zip(outcome.results.values(), runs, strict=True)}
    for folder, shown in pages.items():
        files.write_whole(folder / files.REPORT, render(shown, picture, whole_page=True))


def _as_text(results: Mapping[str, Result]) -> str:
    """The verdict comes last, where a terminal leaves it in view."""
    kpis = {name: result.kpis for name, result in results.items()}
    limits = next(iter(results.values())).scenario.store_limits
    lines = [
        textwrap.fill(line.text, 100, subsequent_indent="  ") for line in verdict(kpis, limits)
    ]
    return "\n".join([as_text(score_table(kpis, limits)), "", *lines])


def _runs(comparison: Comparison) -> list[Run]:
    return [replace(result._run, name=name) for name, result in comparison.results.items()]
