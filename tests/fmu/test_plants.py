"""The exported plants against independent solutions, and against physics."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import simpson, solve_ivp

from tests.fmu.rig import PLANTS, ROWS

FOOD = [211, 182, 163, 161, 225, 233, 209, 218, 203, 235]
# The R134a fits in bar, highest power first.
BOILS_AT = [-4.3544, 29.2240, -51.2005 + 273.15]
LATENT_HEAT = [0.0217e5, -0.1704e5, 2.2988e5]
DENSITY = [4.6073, 0.3798]
DENSITY_SLOPE = [-0.0329, 0.2161, -0.4742, 5.4817]
WORK = [0.0265e5, -0.4346e5, 2.4923e5, 1.2189e5]


@pytest.mark.parametrize("plant", PLANTS)
def test_replay_of_the_reference_run(plant, fmus, start, shared):
    table = np.genfromtxt(shared / f"reference/{plant}_open_loop.csv", delimiter=",", names=True)
    slave = start(fmus[plant])
    for row in table:

        def columns(pattern, row=row):
            return np.array([row[pattern.format(i)] for i in range(1, 11)])

        slave.step(row["time_s"] - slave.time)
        slave.set(valve=columns("valve_{}"), compressor=columns("compressor_{}"))
        expected = {
            "TAir": (columns("air_{}_degC") + 273.15, 1),
            "TFood": (columns("food_{}_degC") + 273.15, 1),
            "pSuction": (row["suction_bar"], 1e5),
            "PCompressor": (row["power_kW"], 1e3),
            "ECompressor": (row["energy_kWh"], 3.6e6),
        }
        if plant == "detailed":
            expected["TWall"] = (columns("wall_{}_degC") + 273.15, 1)
            expected["mRefrigerant"] = (columns("refrigerant_{}_kg"), 1)
        for name, (value, scale) in expected.items():
            assert slave[name] / scale == pytest.approx(value, abs=1e-3), name
    assert slave.time == 7200


def slopes(_time, x, plant, p, u):
    """Both plants once more, written from their documented equations."""
    air, food, wall, charge = x[:40].reshape(4, 10)
    bar = x[40]
    boils_at = np.polyval(BOILS_AT, bar)
    to_air = p["GFoodAir"] * (food - air)
    gains = to_air + (p["GAmbient"] + u["GDoor"]) * (p["TAmbient"] - air) + u["QLoad"]
    for i, j in np.array(ROWS) - 1:
        gains[[i, j]] += p["GNeighbour"] * (air[[j, i]] - air[[i, j]])
    if plant == "paper":
        cooling = p["GAirEvaporator"] * (air - 273.15 - u["valve"] * (boils_at - 273.15))
        vapour = u["valve"] * p["mRefrigerantMax"] / p["tFlow"]
        evaporator = np.zeros(20)
    else:
        cooling = p["GAirWall"] * (air - wall)
        boiling = p["GWallRefrigerant"] * charge / p["mRefrigerantMax"] * (wall - boils_at)
        vapour = boiling / np.polyval(LATENT_HEAT, bar)
        filling = np.where(u["valve"], (p["mRefrigerantMax"] - charge) / p["tFill"], -vapour)
        evaporator = [*(cooling - boiling) / (p["mWall"] * p["cWall"]), *filling]
    drawn = p["etaVolumetric"] * p["VCompressor_flow"] @ u["compressor"]
    surplus = sum(vapour) + u["mExtra"] - np.polyval(DENSITY, bar) * drawn
    return [
        *(gains - cooling) / (p["mAir"] * p["cAir"]),
        *(u["mStock"] * (u["TStock"] - food) - to_air / p["cFood"]) / p["mFood"],
        *evaporator,
        surplus / (p["VSuction"] * np.polyval(DENSITY_SLOPE, bar)),
        np.polyval(WORK, bar) * drawn,
    ]


def random_inputs(random):
    return {
        "valve": random.integers(0, 2, 10),
        "compressor": random.permutation(10) < random.integers(1, 4),
        "QLoad": random.uniform(0, 500, 10),
        "GDoor": random.uniform(0, 100, 10),
        "mStock": random.uniform(0, 0.1, 10),
        "TStock": random.uniform(280, 290, 10),
        "mExtra": random.uniform(0, 0.02),
    }


@pytest.mark.parametrize("plant", PLANTS)
def test_every_parameter_and_input_acts_as_documented(plant, fmus, start):
    random = np.random.default_rng(1)
    p = {}
    for variable in start(fmus[plant]).description.modelVariables:
        if variable.causality == "parameter":
            value = float(variable.start)
            spread = {"K": 2, "kg": 0.1 * value + 0.1}.get(variable.unit, 0.1 * value)
            p.setdefault(variable.name.partition("[")[0], []).append(
                value + spread * random.random()
            )
    p = {name: np.squeeze(values) for name, values in p.items()}
    slave = start(fmus[plant], **p)
    p |= {name: value * p.get(f"{name}Factor", 1) for name, value in p.items()}
    starts = [
        p.get(f"{name}_start", np.zeros(10)) for name in ("TAir", "TFood", "TWall", "mRefrigerant")
    ]
    x = np.append(starts, [p["pSuction_start"] / 1e5, 0])
    for seconds in (1, 7.5, 60, 120, 0.01, 60):
        u = random_inputs(random)
        slave.set(**u)
        slave.step(seconds)
        x = solve_ivp(
            slopes, (0, seconds), x, "DOP853", args=(plant, p, u), rtol=1e-10, atol=1e-10
        ).y[:, -1]
        assert [*slave["TAir"], *slave["TFood"]] == pytest.approx(x[:20], abs=1e-5)
        assert slave["pSuction"] / 1e5 == pytest.approx(x[40], abs=1e-6)
        assert slave["ECompressor"] == pytest.approx(x[41], rel=1e-6)


@settings(max_examples=10)
@given(seed=st.integers(0, 2**32))
def test_the_detailed_plant_conserves_energy_and_vapour(seed, fmus, start):
    """The heat that the cases gain is stored in them, or is latent in vapour of the manifold."""
    random = np.random.default_rng(seed)
    slave = start(fmus["detailed"])

    def stored():
        return (
            1000 * (FOOD @ slave["TFood"] + 50 * slave["TAir"].sum())
            + 260 * 385 * slave["TWall"].sum()
        )

    def flows(u):
        bar = slave["pSuction"] / 1e5
        gained = (275 + u["GDoor"]) @ (293.15 - slave["TAir"]) + u["QLoad"].sum()
        gained += 1000 * u["mStock"] @ (u["TStock"] - slave["TFood"])
        kept = 10 * np.polyval(DENSITY_SLOPE, bar) * slave["der(manifold.p)"] / 1e5
        drawn = np.polyval(DENSITY, bar) * 0.0162 * sum(u["compressor"])
        return gained, (kept + drawn - u["mExtra"]) * np.polyval(LATENT_HEAT, bar)

    first, totals = stored(), np.zeros(2)
    for _ in range(3):
        u = random_inputs(random)
        slave.set(**u)
        totals += simpson([flows(u), *(flows(u) for _ in range(40) if slave.step(1))], axis=0)
    gained, boiled = totals
    assert stored() - first == pytest.approx(gained - boiled, abs=1e-5 * gained)


def test_the_paper_plant_cools_for_free(fmus, start):
    slave = start(fmus["paper"]).step(1e5)
    assert slave["TAir"] == pytest.approx(273.15 + 20 * 275 / (275 + 225), abs=1e-4)
    assert slave["ECompressor"] == 0


def test_defaults(fmus, start):
    slave = start(fmus["detailed"])
    assert slave["mFood"].tolist() == FOOD
    assert slave["VSuction"] == 10
    slave.set(compressor=[1] + [0] * 9)
    assert slave["PCompressor"] == pytest.approx(np.polyval(WORK, 1.4) * 0.0162)
