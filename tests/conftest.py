import os
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).resolve().parents[1]
pytest_plugins = ["tests.workers.fixtures"]

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _private_cache(tmp_path_factory):
    """One FMU cache for all test processes, away from the user's own."""
    base = tmp_path_factory.getbasetemp()
    root = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    os.environ.setdefault("COLDLOOP_CACHE", str(root / "cache"))


@pytest.fixture(scope="session")
def shared():
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        pytest.skip("the ../shared folder with reference runs and price samples is absent")
    return folder


@pytest.fixture
def cli(capfd, tmp_path, monkeypatch):
    """Runs `coldloop ...` in this process, in an empty folder: (status, stdout, stderr)."""
    from cosim.cli import main

    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        capfd.readouterr()
        status = main([str(argument) for argument in arguments])
        return status, *capfd.readouterr()

    return call


@pytest.fixture(scope="session")
def open_in_browser():
    """Opens a report at desktop and phone width, fails on any fault, and returns its text."""
    chromium = shutil.which("chromium") or shutil.which("google-chrome")
    if chromium is None:
        pytest.skip("neither chromium nor google-chrome is on PATH")
    from playwright.sync_api import sync_playwright

    def open_(path):
        faults, requests = [], []
        with sync_playwright() as playwright:
            quiet = ["--disable-quic", "--disable-background-networking"]
            page = playwright.chromium.launch(executable_path=chromium, args=quiet).new_page()
            page.on("console", lambda message: faults.append(message.text))
            page.on("pageerror", lambda error: faults.append(str(error)))
            page.on("request", lambda request: requests.append(request.url))
            for width in (1280, 375):
                page.set_viewport_size({"width": width, "height": 800})
                page.goto(path.as_uri())
                assert page.evaluate("document.documentElement.scrollWidth") <= width
                assert page.evaluate("[...document.images].every(i => i.naturalWidth > 0)")
                assert page.evaluate("document.images.length > 0 && !document.scripts.length")
            text = page.inner_text("body")
        assert faults == []
        assert {url for url in requests if not url.startswith("data:")} == {path.as_uri()}
        return text

    return open_
