"""The figures of a year. They are drawn from what year.json holds, so a folder is enough."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import StrMethodFormatter

from cosim.outputs.report.plots import COLOURS, plain
from cosim.prices.tariffs.charges import MONTH_NAMES
from cosim.year.accounts import SAVINGS, Account
from optimizers.boundary.arrays import Floats

_BILL = {
    "energy_cost": ("energy", 1.0),
    "demand_cost": ("demand", 0.5),
    "fixed_cost": ("fixed", 0.2),
}
_BASE_COLOUR, _MARK_COLOUR = "#76838f", "#111111"
_SAVING_COLOURS = ("#2a8a5b", "#e9b23c", "#8e5fb5")
_NET = "in all"
_WIDE_IN, _NARROW_IN = 9.0, 4.0
_FEWEST_PLACES = 3  # So that one month is not drawn as a wall.


class Drawing:
    """`year` has the keys of year.json. `is_narrow` lays it out for a phone."""

    def __init__(self, year: Mapping[str, Any], is_narrow: bool = False) -> None:
        self._year, self._is_narrow = year, is_narrow
        self._base, self._money = year["baseline"], plain(year["currency"])
        self._months: Mapping[str, Sequence[Account]] = year["by_month"]
        self._marked = [name for name in year.get("best_cases", ()) if name != self._base]
        self._rivals = [name for name in self._months if name not in (self._base, *self._marked)]
        self._colours = {self._base: _BASE_COLOUR, **dict(zip(self._rivals, cycle(COLOURS)))}
        self._places = np.arange(len(year["months"]), dtype=float)

    def money(self) -> Figure:
        """The bill by month and part, and below it each controller's saving in its three parts."""
        savers = self._rivals or self._marked
        figure, (bill, *savings) = self._panels(1 + len(savers), 2.8)
        has = {key for months in self._months.values() for m in months for key in m if m[key]}
        for name, x, width in self._bars():
            parts = [
                (key, f"{name}: {words}", self._colours[name], shade)
                for key, (words, shade) in _BILL.items()
                if key in has
            ]
            self._stack(bill, name, x, width, parts)
        self._mark(bill, "bill")
        self._finish(bill, "The bill", self._money, len(self._colours) + bool(self._marked))
        for name, panel in zip(savers, savings, strict=True):
            each = zip(SAVINGS.items(), _SAVING_COLOURS, strict=True)
            parts = [(key, words, colour, 1.0) for (key, words), colour in each]
            if self._stack(panel, name, self._places, 0.6, parts):
                net = self._values(name, "saved")
                panel.plot(self._places, net, "o", mfc="w", mec="k", ms=4.5, label=_NET)
            self._mark(panel, "saved")
            panel.spines["bottom"].set_visible(False)
            panel.axhline(0, color="k", linewidth=0.8)
            if panel is not savings[0]:
                panel.sharey(savings[0])
            self._finish(panel, self._headline(name), self._money, 5)
        return figure

    def peaks(self) -> Figure:
        """Each month's peak, and its food excess if there is any."""
        rows = {"peak_demand_kW": ("The month's peak", "kW")}
        if any((self._values(name, "food_excess_Kh") >= 0.005).any() for name in self._months):
            rows["food_excess_Kh"] = ("Food outside its limits", "Kh")
        figure, panels = self._panels(len(rows), 2.1)
        for (key, (title, unit)), panel in zip(rows.items(), panels, strict=True):
            for name, x, width in self._bars():
                self._stack(panel, name, x, width, [(key, name, self._colours[name], 1.0)])
            self._mark(panel, key)
            self._finish(panel, title, unit, 5)
        return figure

    def _headline(self, name: str) -> str:
        total = self._year["totals"][name]
        if (saved := total.get("saved")) is None:
            return f"What {name} saves against {self._base}"
        share = total.get("bill_saved_fraction")
        amount = f"{abs(saved):,.0f} {self._year['currency']}"
        amount += "" if share is None else f" ({abs(share):.1%})"
        amount += " a year" * (len(self._places) == 12)
        then = "\n" if self._is_narrow else " "
        return f"{name} {'loses' if saved < 0 else 'saves'} {amount}{then}against {self._base}"

    def _panels(self, count: int, height_in: float) -> tuple[Figure, list[Axes]]:
        size = (
            (_NARROW_IN, count * (height_in + 0.3))
            if self._is_narrow
            else (_WIDE_IN, count * height_in)
        )
        figure = Figure(figsize=size, dpi=180 if self._is_narrow else 130, layout="constrained")
        figure.get_layout_engine().set(hspace=0.07)  # type: ignore[union-attr, call-arg]
        return figure, list(figure.subplots(count, squeeze=False)[:, 0])

    def _bars(self) -> list[tuple[str, Floats, float]]:
        """Each controller that has bars, with their places and their width."""
        width = 0.8 / len(self._colours)
        return [
            (name, self._places - 0.4 + (at + 0.5) * width, 0.94 * width)
            for at, name in enumerate(self._colours)
        ]

    def _values(self, name: str, key: str) -> Floats:
        """NaN for a month that has not been run."""
        return np.array([month.get(key) for month in self._months[name]], dtype=float)

    def _stack(
        self,
        panel: Axes,
        name: str,
        x: Floats,
        width: float,
        parts: list[tuple[str, str, str, float]],
    ) -> bool:
        """Gains pile up from zero, and losses down. Returns whether there are losses."""
        above, below = np.zeros((2, len(x)))
        for key, label, colour, shade in parts:
            values = np.nan_to_num(self._values(name, key))
            bottom = np.where(values < 0, below, above)
            bars = panel.bar(x, values, width, bottom, color=colour, alpha=shade, label=label)
            for bar in bars:  # Or the axis would end where a part does, with no margin.
                bar.sticky_edges.y[:] = [0]
            above, below = above + values.clip(0), below + values.clip(None, 0)
        return bool((below < -0.01 * above.max()).any())

    def _mark(self, panel: Axes, key: str) -> None:
        styles: tuple[Any, ...] = ("-", ":")
        for name, style in zip(self._marked, cycle(styles)):
            ends = self._places - 0.4, self._places + 0.4
            values, label = self._values(name, key), f"{name}, a best case"
            panel.hlines(values, *ends, colors=_MARK_COLOUR, linestyles=style, label=label, lw=1.8)

    def _finish(self, panel: Axes, title: str, unit: str, columns: int) -> None:
        names = [MONTH_NAMES[int(month[-2:]) - 1] for month in self._year["months"]]
        if self._is_narrow and len(names) > 6:
            names = [name[0] for name in names]
        panel.set_xticks(self._places, names)
        room = 0.55 + max(_FEWEST_PLACES - len(names), 0) / 2
        panel.set_xlim(-room, len(names) - 1 + room)
        panel.set_ylabel(unit)
        panel.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
        panel.locator_params(axis="y", nbins=5)
        panel.grid(axis="y", alpha=0.25)
        panel.set_axisbelow(True)
        panel.spines[["top", "right"]].set_visible(False)
        panel.tick_params(axis="x", length=0)
        lines = [line for line in panel.lines if line.get_label() == _NET]
        keys: list[Any] = [*panel.containers, *lines, *panel.collections]
        labels = [plain(key.get_label()[-40:]).lstrip("_") for key in keys]
        columns = min(columns, 2 if self._is_narrow else 5)
        panel.legend(
            keys, labels, ncols=columns, loc="lower left",
            bbox_to_anchor=(0, 1), borderaxespad=0.3, borderpad=0.1, frameon=False,
            fontsize=8 if self._is_narrow else 9, columnspacing=1.2, handlelength=1.3,
        )  # fmt: skip
        rows = -(-len(keys) // columns)
        panel.set_title(plain(title), loc="left", weight="bold", fontsize=11, pad=10 + 13.5 * rows)
