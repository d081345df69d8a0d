"""The manual against the code."""

import re
import tomllib
from pathlib import Path

import pytest

import cosim
from cosim.running.direct import score

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"(?s)```{language}\n(.*?)```", (ROOT / page).read_text())


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text())
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_readme_lists_each_page_and_its_links_lead_somewhere(page):
    assert page == PAGES[0] or f"(docs/{page.name})" in PAGES[0].read_text()
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists()
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_the_architecture_page_lists_the_layers_that_are_enforced():
    contracts = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]
    enforced = [row for c in contracts["contracts"] if "containers" in c for row in c["layers"]]
    table = (ROOT / "docs/architecture.md").read_text().partition("| In `cosim` |")[2]
    listed = re.findall(r"(?m)^\| (`.*?) \|", table)
    assert [row.replace("`", "").replace(", ", " | ") for row in listed] == enforced


def test_the_example_scenario_and_controller_run(tmp_path):
    (tmp_path / "s.toml").write_text(blocks("docs/scenarios.md", "toml")[0])
    (tmp_path / "c.py").write_text(blocks("docs/python.md", "python")[1])
    scenario = cosim.load_scenario(tmp_path / "s.toml")
    assert score(scenario, "greedy")["power_excess_fraction"] == 0
    assert score(scenario, f"{tmp_path / 'c.py'}:Simple")["mean_air_excess_K"] < 0.2
    (tmp_path / "w.py").write_text(
        next(b for b in blocks("docs/python.md", "python") if "Guarded" in b)
    )
    short = cosim.load_scenario(scenario, {"duration_s": 300})
    assert score(short, f"{tmp_path / 'w.py'}:Guarded")["valve_switches"] > 0


def test_the_watched_controller_of_the_manual_runs_without_a_sensor(tmp_path):
    (tmp_path / "c.py").write_text(blocks("docs/faults.md", "python")[0])
    lost = {"kind": "sensor-lost", "at_s": 300, "cases": [3]}
    scenario = cosim.load_scenario("detailed", {"duration_s": 600, "events": [lost]})
    assert score(scenario, f"{tmp_path / 'c.py'}:Watched")["alarms"][0]["case"] == 3
