import gzip
import io
import zipfile

import openpyxl
import pytest

from cosim.errors import InputError
from cosim.prices import choices, read_prices


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def table(*hours, title=""):
    return f"{title}\ntime,price\n" + "".join(f"2024-07-15T{h:02}:00Z,{h}\n" for h in hours)


def workbook(text):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for line in text.split():
        book.active.append(line.split(","))
    book.save(stream)
    return stream.getvalue()


@pytest.fixture
def read_bytes(tmp_path):
    def read_bytes(content, **options):
        (tmp_path / "download").write_bytes(content)
        return read_prices(tmp_path / "download", **{"unit": "AUD/kWh"} | options)

    return read_bytes


JSON = '[{"time": "2024-07-15T03:00Z", "price": 3}]'
ARCHIVES = {
    "gzip": gzip.compress(table(1, 2, 3).encode()),
    "a file a day": zipped({"b.csv": table(3), "a.csv": table(1, 2).encode("utf-16")}),
    "zips in a zip": zipped({f"{h}.zip": zipped({"a.csv": table(h)}) for h in (1, 2, 3)}),
    "other formats": zipped({"a.xlsx": workbook(table(1, 2)), "b.json": JSON}),
    "clutter": zipped(
        {"d/": "", "d/a.csv": table(1, 2, 3), "__MACOSX/d/._a.csv": b"\0" * 9, "terms.pdf": "%PDF-"}
    ),
}


@pytest.mark.parametrize("content", ARCHIVES.values(), ids=ARCHIVES)
def test_members_are_joined(read_bytes, content):
    assert read_bytes(content).per_kwh.tolist() == [1, 2, 3]


def test_members_in_different_units_are_not_joined(read_bytes):
    content = zipped({"a.csv": table(1, 2, title="EUR/kWh"), "b.csv": table(3, 4, title="NOK/kWh")})
    with pytest.raises(InputError, match=r"--sheet with one of 'a.csv', 'b.csv'"):
        read_bytes(content, unit=None)
    assert read_bytes(content, sheet="b.csv", unit=None).currency == "NOK"


def test_aemo_reports_of_several_tables(read_bytes):
    def report(minute):
        end = f'"2024/07/15 10:{minute:02}:00"'
        return (
            "C,NEMP.WORLD,TRADINGIS,AEMO,PUBLIC,2024/07/15,10:00:11,01\n"
            "I,TRADING,INTERCONNECTORRES,2,SETTLEMENTDATE,RUNNO,INTERCONNECTORID,MWFLOW\n"
            f"D,TRADING,INTERCONNECTORRES,2,{end},1,V-SA,-224.5\n"
            "I,TRADING,PRICE,3,SETTLEMENTDATE,RUNNO,REGIONID,RRP,EEP,LASTCHANGED,RAISE6SECRRP\n"
            f'D,TRADING,PRICE,3,{end},1,SA1,{minute},0,"2024/07/15 10:00:04",0.5\n'
            f'D,TRADING,PRICE,3,{end},1,VIC1,-1,0,"2024/07/15 10:00:04",0.5\n'
            'C,"END OF REPORT",7\n'
        )

    content = zipped({f"{m}.zip": zipped({f"{m}.CSV": report(m)}) for m in (5, 10)})
    with pytest.raises(InputError, match=r"one of 'TRADING INTERCONNECTORRES', 'TRADING PRICE'\."):
        read_bytes(content)
    prices = read_bytes(content, sheet="trading price", zone="SA1", timezone="AEST")
    assert prices.per_kwh.tolist() == [5, 10]
    assert "from 2024-07-15T10:00+10:00 to 2024-07-15T10:10+10:00" in prices.describe()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (zipped({"a.csv": table(1, 2)})[:-30], "damaged or locked archive"),
        (gzip.compress(table(1, 2).encode())[:-9], "damaged or locked archive"),
        (zipped({"a.csv": table(1, 2) + "2024-07-15T03:00Z,x"}), "'a.csv', line 5"),
        (zipped({"a.xls": b"\xd0\xcf\x11\xe0"}), "member 'a.xls', is an old"),
        (zipped({"mimetype": "ods", "content.xml": "<a/>"}), "not xlsx"),
        (zipped({"a.csv": " " * 6000, "b.csv": " " * 6000}), "unpacks to more than"),
        (gzip.compress(gzip.compress(gzip.compress(gzip.compress(b"a")))), "3 levels"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusal_names_the_cause(read_bytes, monkeypatch, content, message):
    monkeypatch.setattr(choices, "LIMIT_BYTES", 10_000)
    with pytest.raises(InputError, match=message):
        read_bytes(content)


def test_aemo_prices_with_and_without_an_intervention(read):
    rows = [f"2024/07/15 10:{m}:00,SA1,{run},{m + run}.5" for m in (10, 15) for run in (0, 1)]
    lines = ["SETTLEMENTDATE,REGIONID,INTERVENTION,RRP", *rows]
    options = {"unit": "AUD/kWh", "timezone": "AEST"}
    with pytest.raises(InputError, match="--zone 'SA1,0'"):
        read(*lines, zone="SA1", **options)
    assert read(*lines, zone="SA1,0", **options).per_kwh.tolist() == [10.5, 15.5]
