"""The report: one HTML file that needs no network and runs no script."""

from base64 import b64encode
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from cosim.outputs.report.part_tables import case_table, compressor_table, group_table
from cosim.outputs.report.score_table import score_table
from cosim.outputs.report.verdict import alarm_text, verdict
from cosim.scenario.schema import Scenario
from cosim.scenario.write import complete_toml
from optimizers.boundary.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_EVENTS_SHOWN = 12
_SCENARIO_CHARACTERS_SHOWN = 20_000


@dataclass(frozen=True)
class Run:
    name: str
    kpis: Mapping[str, Any]
    scenario: Scenario
    overview: Mapping[str, Floats]


class Picture(NamedTuple):
    url: str
    names: list[str]
    is_grouped: bool


def draw(runs: Sequence[Run]) -> Picture | None:
    """One picture for all, since each costs about as much as a short run."""
    if not (drawn := [run for run in runs if run.overview]):
        return None
    from cosim.outputs.report.plots import png

    return Picture(data_url(png(figure(drawn))), [run.name for run in drawn], _is_grouped(drawn[0]))


def figure(runs: Sequence[Run]) -> "Figure":
    from cosim.outputs.report.plots import run_figure  # Matplotlib is slow to load.
    from cosim.outputs.report.store_figure import store_figure

    overviews, kpis = {run.name: run.overview for run in runs}, {run.name: run.kpis for run in runs}
    return (store_figure if _is_grouped(runs[0]) else run_figure)(overviews, runs[0].scenario, kpis)


def _is_grouped(run: Run) -> bool:
    return "judged_s" in run.overview


def render(runs: Sequence[Run], picture: Picture | None, whole_page: bool) -> str:
    """`whole_page` is False for a notebook, which has a page already."""
    first, scores = runs[0], {run.name: run.kpis for run in runs}
    events, limits = first.kpis.get("events", []), first.scenario.store_limits
    return fill(
        "run.html",
        whole_page=whole_page,
        runs=runs,
        first=first,
        verdict=verdict(scores, limits),
        table=score_table(scores, limits),
        picture=picture,
        parts={
            name: (group_table(kpis), case_table(kpis, limits), compressor_table(kpis))
            for name, kpis in scores.items()
            if "by_case" in kpis
        },
        faults=[fault.model_dump(exclude_none=True) for fault in first.scenario.faults],
        alarm_text=alarm_text,
        events=events[:_EVENTS_SHOWN],
        more_events=max(len(events) - _EVENTS_SHOWN, 0),
        toml=complete_toml(first.scenario)[:_SCENARIO_CHARACTERS_SHOWN],
    )


def fill(template: str, whole_page: bool = True, **values: object) -> str:
    """Render a template of this package. Every value is escaped, so users' names stay text."""
    return _environment().get_template(template).render(whole_page=whole_page, **values)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("cosim.outputs.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["number"] = lambda value, form: (
        "–" if value is None else format(value, form)
    )
    return environment


def data_url(png: bytes) -> str:
    return "data:image/png;base64," + b64encode(png).decode()
