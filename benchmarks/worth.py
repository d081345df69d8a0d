"""What `mpc` saves on both real stores in three climates, and which of its parts earns that."""

import json
import sys
from collections.abc import Sequence
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.table import Row, markdown, show
from benchmarks.year import TARIFF, Totals, weather, year

STORES, CITIES = ("supermarket", "supermarket-co2"), ("chicago", "miami", "phoenix")
SAMPLE = ("--months", "2,6,10", "--set", "lead_in_s=21600")
# Conductances are too large for one store and too small for the next.
ERRORS = (0.2, -0.2)
NOISE = ("sensors.noise_K=0.1", "sensors.noise_bar=0.01", "weather.forecast=past")
PARTS = {
    "`mpc`": ("mpc",),
    "`mpc` with no plan": ("mpc", "controller.mpc.plan_s=0"),
    "`mpc` with no plan, cooled ahead by the clock": (
        f"{Path(__file__).with_name('cooling_ahead.py')}:ByTheClock",
        *(f"controller.settings.{key}" for key in ("hours=12", "air_K=1", "suction_K=0.5")),
    ),
    "`conventional`, twice the switches": (
        "conventional",
        "controller.conventional.switches_per_hour=44",
    ),
    "`conventional`, fixed head": ("conventional", "controller.conventional.floating_head=false"),
    "`mpc` with no plan, fixed head": (
        *("mpc", "controller.mpc.plan_s=0", "controller.conventional.floating_head=false"),
    ),
}


def alone(given: Sequence[str], controller: str, *keys: str) -> Totals:
    sets = [word for key in keys for word in ("--set", key)]
    (totals,) = year(*given, "--controller", controller, *sets)[1].values()
    return totals


def rack_kWh(totals: Totals) -> float:
    return totals["compressor_kWh"] + totals["condenser_kWh"]


def of_a_store(store: str, city: str, error: float, flat: Path) -> dict[str, float]:
    place = (store, *weather(city), *SAMPLE)
    priced = (*place, "--days", "2", "--prices", str(TARIFF))
    base, ours, best = year(*priced)[1].values()
    rough = alone(priced, "mpc", f"controller.conductance_error={error}", *NOISE)
    flat_base, flat_ours = year(*place, "--days", "1", "--prices", str(flat), "--no-ideal")[
        1
    ].values()
    pairs = ((flat_ours, flat_base), (ours, base), (rough, base))
    return {
        "flat": 1 - rack_kWh(flat_ours) / rack_kWh(flat_base),
        "bill": ours["saved"] / base["bill"],
        "ideal": best["saved"] / base["bill"],
        "of_ideal": ours["saved"] / best["saved"],
        "kept": (base["bill"] - rough["bill"]) / ours["saved"],
        "base_Kh": base["food_excess_Kh"],
        "Kh": max(own["food_excess_Kh"] for own, _ in pairs),
        "more_Kh": max(own["food_excess_Kh"] - other["food_excess_Kh"] for own, other in pairs),
        "starts": max(
            own["compressor_starts"] / other["compressor_starts"] for own, other in pairs
        ),
        "openings": max(own["valve_openings"] / other["valve_openings"] for own, other in pairs),
        "air_K": max(own["mean_air_excess_K"] for own, _ in pairs),
        "pressure": max(own["suction_excess_fraction"] for own, _ in pairs),
    }


def stores() -> list[Row]:
    columns = {
        "Rack and fan energy saved, flat price": "{flat:.1%}",
        "Bill saved": "{bill:.1%}",
        "By `ideal`": "{ideal:.1%}",
        "Gain kept with errors": "{kept:.0%}",
        "Food excess, Kh": "{Kh:.2f} ({base_Kh:.2f})",
        "Starts": "{starts:.0%}",
        "Valve openings": "{openings:.0%}",
        "Mean air excess, K": "{air_K:.3f}",
        "Time above pressure limit": "{pressure:.1%}",
    }
    found = []
    print(markdown(["Store", "Climate", *columns], []), flush=True)
    with TemporaryDirectory() as scratch:
        hours = {f"energy{days}schedule": [[0] * 24] * 12 for days in ("weekday", "weekend")}
        flat = Path(scratch, "flat.json")
        flat.write_text(json.dumps({"energyratestructure": [[{"rate": 0.15}]], **hours}))
        for at, (store, city) in enumerate(product(STORES, CITIES)):
            found.append(each := of_a_store(store, city, ERRORS[at % 2], flat))
            cells = [f"`{store}`", city.title(), *(f.format(**each) for f in columns.values())]
            print(f"| {' | '.join(cells)} |", flush=True)
    print()

    def row(work: str, key: str, form: str, low: float = -9.0, high: float = 9.0) -> Row:
        values = [each[key] for each in found]
        target = f"at least {low:{form}}" if low > -9 else f"at most {high:{form}}"
        measured = f"{min(values):{form}} to {max(values):{form}}"
        return Row(work, measured, target, low <= min(values) and max(values) <= high)

    return [
        row("Rack and fan energy saved under a flat price", "flat", ".1%", 0.05),
        row("Bill saved under the tariff", "bill", ".1%", 0.08),
        row("That, of what `ideal` saves", "of_ideal", ".0%", 0.5),
        row("What is kept of it with errors", "kept", ".0%", 2 / 3),
        row("Food excess beyond `conventional`, Kh", "more_Kh", ".3f", high=0.0),
        row("Compressor starts against `conventional`", "starts", ".0%", high=1.0),
    ]


def parts() -> list[Row]:
    given = (*weather(CITIES[0]), *SAMPLE, "--days", "1", "--prices", str(TARIFF))
    base, lines = alone(given, "conventional"), []
    for name, how in PARTS.items():
        own = alone(given, *how)
        saved = 1 - own["bill"] / base["bill"], 1 - rack_kWh(own) / rack_kWh(base)
        starts = own["compressor_starts"] / base["compressor_starts"]
        lines.append([name, *(f"{share:.1%}" for share in saved), f"{starts:.0%}"])
    print(
        markdown(["Controller", "Bill saved", "Rack and fan energy saved", "Starts"], lines), "\n"
    )
    return []


def measure(names: Sequence[str] = ("stores", "parts")) -> list[Row]:
    if not (TARIFF.exists() and all(map(weather, CITIES))):
        sys.exit(f"This benchmark needs {TARIFF} and the three weather files beside that folder.")
    return [row for name in names for row in {"stores": stores, "parts": parts}[name]()]


if __name__ == "__main__":
    show(measure(sys.argv[1:] or ("stores", "parts")))
