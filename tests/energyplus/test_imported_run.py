from pathlib import Path

import pytest

from cosim.energyplus.importer import import_store
from cosim.running.direct import score
from cosim.scenario.load import load_scenario

pytest.importorskip("idfkit")
SHOP = Path(__file__).with_name("corner-shop.idf")


def test_an_imported_store_runs_at_the_loads_of_its_data_sheets(tmp_path):
    """Only the plug-in case is kept: its load and its rack's power are easy to work out."""
    text = SHOP.read_text()
    (tmp_path / "one.idf").write_text(text[: text.index("Refrigeration:Compressor,Piston 1")])
    (tmp_path / "one.toml").write_text(import_store(tmp_path / "one.idf", tmp_path).toml)
    # Goods that bring three times the rated capacity for a quarter of an hour, and later calm.
    overrides = {
        "calendar.start": "2023-07-03T07:00",
        "duration_s": 14 * 3600,
        "periods": {"calm": [10 * 3600, 14 * 3600]},
        "supermarket.case_types.Drinks.stocking_W_m": {"07:30": 1500, "07:45": 0},
    }
    calm = score(load_scenario(tmp_path / "one.toml", overrides), "conventional")["periods"]["calm"]
    sensible_W_m = (500 * 0.8 * 0.9 - 40 - 50) * (22 - 4) / (24 - 4) + 30 + 20
    cooling_kW = 4 * (sensible_W_m + 500 * 0.8 * 0.1 * 0.78) / 1000
    assert calm["cooling_kWh"] / 4 == pytest.approx(cooling_kW, rel=0.03)
    assert calm["compressor_kWh"] / 4 == pytest.approx(
        cooling_kW / (2.5 * (1.7 - 0.02 * 22)), rel=0.03
    )
    assert calm["condenser_kWh"] / 4 == pytest.approx(0.150 * (0.3 + 0.02 * 22), rel=0.03)
    assert calm["case_kWh"] / 4 == pytest.approx(4 * (30 + 20) / 1000)
