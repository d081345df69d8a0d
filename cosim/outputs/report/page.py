"""The report: one HTML file that needs no network and runs no script."""

from base64 import b64encode
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

from jinja2 import Environment, PackageLoader, StrictUndefined

from cosim.outputs.report.score_table import score_table
from cosim.scenario.schema import Scenario
from cosim.scenario.write import complete_toml
from optimizers.boundary.arrays import Floats

_EVENTS_SHOWN = 12
_SCENARIO_CHARACTERS_SHOWN = 20_000


@dataclass(frozen=True)
class Run:
    name: str
    kpis: Mapping[str, Any]
    scenario: Scenario
    overview: Mapping[str, Floats]
    drawn: list[str] = field(default_factory=list)
    """Holds the picture once it is drawn, since a comparison shows each run's again."""

    def called(self, name: str) -> Self:
        return replace(self, name=name)

    @property
    def picture(self) -> str | None:
        if self.overview and not self.drawn:
            from cosim.outputs.report.plots import png, run_figure  # Matplotlib is slow to load.

            self.drawn.append(data_url(png(run_figure(self.overview, self.scenario, self.kpis))))
        return self.drawn[0] if self.drawn else None


def render(runs: Sequence[Run], whole_page: bool) -> str:
    """`whole_page` is False for a notebook, which has a page already."""
    first = runs[0]
    events = first.kpis.get("events", [])
    return fill(
        "run.html",
        whole_page=whole_page,
        runs=runs,
        first=first,
        table=score_table({run.name: run.kpis for run in runs}, first.scenario.limits),
        events=events[:_EVENTS_SHOWN],
        more_events=max(len(events) - _EVENTS_SHOWN, 0),
        toml=complete_toml(first.scenario)[:_SCENARIO_CHARACTERS_SHOWN],
    )


def fill(template: str, whole_page: bool = True, **values: object) -> str:
    """Render a template of this package. Every value is escaped, so users' names stay text."""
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
    return environment.get_template(template).render(whole_page=whole_page, **values)


def data_url(png: bytes) -> str:
    return "data:image/png;base64," + b64encode(png).decode()
