"""The library and its export under a real OpenModelica."""

import shutil

import fmpy
import numpy as np
import pytest

from fmu.export import ExportError, Store, build, library_path, omc
from tests.fmu.rig import PLANTS, edit, unit

pytestmark = pytest.mark.skipif(not shutil.which("omc"), reason="omc is not on PATH")

CLASSES = [
    ".".join(file.relative_to(library_path().parent).with_suffix("").parts).removesuffix(".package")
    for file in sorted(library_path().rglob("*.mo"))
]


def simulate(model, folder, options=""):
    script = f'simulate({model}, outputFormat="csv"{options}); print(getErrorString());'
    printed = omc.run_script(script, folder)
    assert "finished successfully" in printed
    assert "warning" not in printed.lower()
    table = np.genfromtxt(folder / f"{model}_res.csv", delimiter=",", names=True, deletechars='"')
    return {name: table[name] for name in table.dtype.names}


def boundary(path):
    return {
        v.name: (v.causality, v.unit, None if v.causality == "output" else float(v.start))
        for v in fmpy.read_model_description(path, validate=False).modelVariables
        if v.causality in ("input", "output", "parameter") and v.type == "Real"
    }


def test_every_class_checks_with_no_warning(tmp_path):
    script = "".join(f"print(checkModel({name}) + getErrorString());\n" for name in CLASSES)
    printed = omc.run_script(script, tmp_path)
    assert printed.count("completed successfully") == len(CLASSES)
    assert not any(word in printed for word in ("Warning", "Error", "Notification")), printed


def test_text_stays_text_in_a_script(tmp_path):
    text = 'a\\"); exit(3); print("\nä'
    assert omc.run_script(f"print({omc.quote(text)});", tmp_path) == text


def test_a_mistake_in_the_library_is_reported_with_its_file(library):
    edit(library / "Components/DisplayCase.mo", "air.T = TAir;", "air.T = TAyr;")
    with pytest.raises(ExportError, match=r"DisplayCase\.mo:\d+.*TAyr"):
        build(Store("paper", 1, 1, ()), "omc")


def test_a_failure_of_its_c_tools_is_named(tmp_path, monkeypatch):
    monkeypatch.setenv("CC", "no-such-cc")
    script = "simulate(M); print(getErrorString());"
    with pytest.raises(ExportError, match=r"(?s)could not compile its C code.*no-such-cc"):
        omc.run_script(script, tmp_path, ["model M Real x = time; end M;"])


@pytest.mark.parametrize("plant", PLANTS)
def test_both_routes_give_one_plant(plant, fmus):
    built = build(unit(plant))
    assert built.compiler == "omc"
    assert fmpy.read_model_description(built.path).modelName.startswith("Coldloop")
    names = boundary(fmus[plant])
    assert boundary(built.path) == names

    # Every parameter and disturbance is moved, so that one which is not heeded shows.
    random = np.random.default_rng(2)
    values = {
        name: start
        + {"K": 3, "W": 500, "W/K": 50, "kg/s": 0.03}.get(u, 0.1 * start + 0.1 * (u == "kg"))
        * random.uniform(0.5, 1)
        for name, (causality, u, start) in names.items()
        if causality != "output"
    }
    switches = [name for name in names if name.startswith(("valve", "compressor"))]
    signals = np.zeros(60, dtype=[(name, float) for name in ("time", *switches)])
    signals["time"] = np.repeat(np.arange(31) * 60, 2)[1:-1]
    for name in switches:
        share = 0.5 if name.startswith("valve") else 0.25
        signals[name] = np.repeat(random.random(30) < share, 2)
    ours, theirs = (
        fmpy.simulate_fmu(
            str(path),
            fmi_type="ModelExchange",
            stop_time=1800,
            output_interval=60,
            relative_tolerance=1e-8,
            start_values=values,
            input=signals,
        )
        for path in (fmus[plant], built.path)
    )
    for name, (causality, u, _) in names.items():
        if causality == "output":
            allowed = {"K": 0.01, "kg": 1e-3, "Pa": 10, "W": 1, "J": 1e3}[u]
            assert theirs[name] == pytest.approx(ours[name], abs=allowed), name


def test_the_closed_loop_follows_its_rules(tmp_path):
    result = simulate(
        "Coldloop.Examples.Larsen2",
        tmp_path,
        ', numberOfIntervals=240, variableFilter="(valve|compressor|TAir|pSuction).*"',
    )
    time = result["time"]
    # The last row of each instant holds what the controllers decided then.
    decided = np.append(np.diff(time) > 0, False) & (time % 1 == 0)
    air, valve = result["TAir[1]"][decided], result["valve[1]"][decided]
    assert np.diff(valve).any()
    held = np.append(0, valve[:-1])
    assert (valve == np.where(air > 278.15, 1, np.where(air < 275.15, 0, held))).all()

    integral = 0
    for row in np.flatnonzero(decided & (time % 60 == 0)):
        error = result["pSuction"][row] / 1e5 - (1.5 if time[row] < 7200 else 1.7)
        error *= abs(error) > 0.2
        integral = np.clip(integral + 1.5 * error * 60, 0, 100)
        running = [result[f"compressor[{j}]"][row] for j in (1, 2)]
        assert running == [75 * error + integral >= threshold for threshold in (25, 75)]
