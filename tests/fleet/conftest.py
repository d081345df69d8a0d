import pytest


@pytest.fixture
def no_report(monkeypatch):
    """Drawing it takes longer than a short fleet."""
    monkeypatch.setattr("cosim.fleet.fleet_page.render", lambda _: "")
