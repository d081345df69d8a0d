"""The two figures of docs/mpc.md."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from benchmarks.measuring import ROOT
from benchmarks.scoring import Kpis
from cosim.outputs.report.plots import INK, LIMIT, png
from optimizers import Limits, Measurement

_PEAK_H = (36.0, 43.0)


def trade_off(
    curves: Mapping[str, Mapping[float, Kpis]],
    defaults: Sequence[Kpis],
    others: Mapping[str, Kpis],
    floor_kW: float,
) -> None:
    def point(kpis: Kpis) -> tuple[float, float]:
        return kpis["compressor_switches"], kpis["mean_power_kW"]

    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    for name, curve in curves.items():
        axes.plot(*np.transpose([point(kpis) for kpis in curve.values()]), ".-", label=name)
    rings = np.transpose([point(kpis) for kpis in defaults])
    axes.plot(*rings, "o", color="black", fillstyle="none", ms=10, label="their defaults")
    for (name, kpis), marker in zip(others.items(), "D^+x", strict=True):
        axes.plot(*point(kpis), marker, label=name)
    axes.axhline(floor_kW, color=LIMIT, linestyle="--", linewidth=1, label="floor")
    axes.set(xlabel="Compressor switches in 8 h", ylabel="Mean power, kW", xlim=(0, None))
    figure.legend(loc="outside right upper", frameon=False)
    _save(figure, "trade-off")


def price_peak(seen: Sequence[Measurement], limits: Limits) -> None:
    shown = [m for m in seen if _PEAK_H[0] <= m.time_s / 3600 < _PEAK_H[1]]
    hours = np.array([m.time_s / 3600 % 24 for m in shown])
    air = np.array([m.air_degC for m in shown])
    figure = Figure(figsize=(7, 4.5), layout="constrained")
    price, cases, power = figure.subplots(3, sharex=True)
    price.plot(hours, np.array([m.price_per_kWh for m in shown]), color=INK)
    cases.fill_between(hours, air.min(axis=1), air.max(axis=1), color=INK, linewidth=0)
    cases.axhline(limits.air_max_degC, color=LIMIT, linestyle="--", linewidth=1)
    power.plot(hours, [m.power_kW for m in shown], color=INK, linewidth=0.7)
    price.set(ylabel="USD/kWh", ylim=(0, None))
    cases.set(ylabel="Air, °C")
    power.set(ylabel="Power, kW", xlabel="Hour of 3 July 2023")
    _save(figure, "price-peak")


def _save(figure: Figure, name: str) -> None:
    (ROOT / f"docs/img/mpc-{name}.png").write_bytes(png(figure))
