import io

import pytest

from cosim.prices import read_prices


@pytest.fixture
def read(tmp_path):
    """Read prices from lines of text."""

    def read(*lines, encoding="utf-8", **options):
        path = tmp_path / "prices.csv"
        path.write_text("\n".join(lines) + "\n", encoding)
        return read_prices(path, **options)

    return read


@pytest.fixture
def printed():
    """The lines that `write_csv` prints, without the header."""

    def printed(prices):
        out = io.StringIO()
        prices.write_csv(out)
        return out.getvalue().splitlines()[1:]

    return printed


@pytest.fixture
def hourly():
    """The price at the start of each hour of a run."""

    def hourly(prices, start, hours):
        run = prices.window(start, 3600 * hours)
        at = run.start.searchsorted(range(run.start[0], run.end[-1], 3600), "right") - 1
        return run.per_kwh[at].tolist()

    return hourly
