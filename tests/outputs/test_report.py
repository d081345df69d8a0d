import base64
import re
from io import BytesIO

import matplotlib.image
import numpy as np
import pytest
from matplotlib.colors import to_rgb

import cosim
from cosim.outputs.report.plots import BAND, EVENT
from cosim.outputs.report.score_table import as_text, score_table
from optimizers import Limits

NAME = '<script>alert("x")</script> ../$\\frac{ {{7*7}}'


@pytest.fixture(scope="module")
def comparison(tmp_path_factory):
    keys = {
        "name": NAME,
        "periods": {NAME: [0, 600]},
        "duration_s": 1800,
        "store.cases": 12,
        "prices.start": "2001-07-03T14:30:00Z",
    }
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(home := tmp_path_factory.mktemp("report"))
        folder = cosim.compare("demand-response", ["pi", "greedy"], overrides=keys).folder
    assert folder.parent.name == "runs"
    return cosim.load(home / folder)


def test_the_report_opens_offline_and_names_stay_text(comparison, open_in_browser):
    text = open_in_browser(comparison.folder / "report.html")
    assert text.count(NAME) >= 2
    assert text.index("is cheapest") < text.index("Wear under") < text.index("Scores")
    for words in ("Mean power", "Warmest food", "Time above 1.7 bar", "Cost, USD", "not physical"):
        assert words in text


def test_the_plots_keep_the_pale_colours_that_their_caption_names(comparison):
    page = (comparison.folder / "report.html").read_text(encoding="utf-8")
    (picture,) = re.findall(r"data:image/png;base64,([^\"]+)", page)
    assert picture in (comparison.folder / "pi/report.html").read_text(encoding="utf-8")
    pixels = matplotlib.image.imread(BytesIO(base64.b64decode(picture)))[..., :3]
    for colour in (BAND, EVENT):
        assert np.isclose(pixels, to_rgb(colour)).all(axis=2).mean() > 0.01, colour


def test_a_score_outside_its_limit_is_marked_and_an_incomplete_run_claims_no_saving():
    runs = {
        "a": {"complete": True, "energy_kWh": 100.0, "max_food_degC": 5.0},
        "b": {"complete": True, "energy_kWh": 80.0, "max_food_degC": 5.2},
        "c": {"complete": False, "energy_kWh": 10.0, "max_food_degC": 3.0},
    }
    lines = [line.split() for line in as_text(score_table(runs, Limits())).splitlines()]
    assert ["saved", "against", "a", "20.0%", "–"] in lines
    assert ["Warmest", "food,", "°C", "≤", "5", "5.00", "5.20!", "3.00"] in lines
