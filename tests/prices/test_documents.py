"""JSON and XML in the layouts of market APIs, with made-up prices of 1.125, -2 and 30 per MWh."""

import contextlib
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cosim.errors import InputError
from cosim.files import trees

FIRST = 1721001600  # 2024-07-15T00:00Z
PRICES = [1.125, -2, 30]


def at(hour):
    return f"2024-07-15T{hour:02}:00:00Z"


def each(record):
    return [record(hour, price) for hour, price in enumerate(PRICES)]


def xml(tag, record):
    fields = ("".join(f"<{k}>{v}</{k}>" for k, v in r.items()) for r in each(record))
    return "".join(f"<{tag}>{text}</{tag}>" for text in fields)


EUR = {"unit": "EUR/MWh"}
BLOCKS = [{"deliveryStart": at(h), "deliveryEnd": at(h + 8), "average": 9.5} for h in (0, 8)]
DOCUMENTS = {
    "Energy-Charts": (
        {
            "unix_seconds": each(lambda h, p: FIRST + 3600 * h),
            "price": PRICES,
            "unit": "EUR / MWh",
            "deprecated": False,
        },
        {},
    ),
    "aWATTar": (
        {
            "data": each(
                lambda h, p: {"start_timestamp": (FIRST + 3600 * h) * 1000, "marketprice": p} | EUR
            )
        },
        {},
    ),
    "SMARD": (
        {
            "meta_data": {"version": 1, "created": FIRST * 1000},
            "series": [
                *each(lambda h, p: [(FIRST + 3600 * h) * 1000, p]),
                [FIRST * 1000 + 10800000, None],
            ],
        },
        EUR,
    ),
    "Nord Pool": (
        {
            "deliveryDateCET": "2024-07-15",
            "deliveryAreas": ["SE3", "SE4"],
            "multiAreaEntries": each(
                lambda h, p: {"deliveryStart": at(h), "entryPerArea": {"SE3": 0.5, "SE4": p}}
            ),
            "blockPriceAggregates": BLOCKS,
            "currency": "EUR",
            "exchangeRate": 1,
            "areaAverages": [{"areaCode": "SE3", "price": 7.5}, {"areaCode": "SE4", "price": 7.5}],
        },
        EUR | {"zone": "SE4"},
    ),
    "a list of zones, with a second currency": (
        [
            EUR
            | {
                "deliveryArea": zone,
                "marketMainCurrency": "SEK",
                "averagePrice": 9.5,
                "prices": each(lambda h, p, k=k: {"price": k * p, "deliveryStart": at(h)}),
            }
            for k, zone in enumerate(["SE3", "SE4"])
        ],
        {"zone": "SE4"},
    ),
    "ERCOT": (
        {
            "_meta": {"totalRecords": 3, "query": {"deliveryDateFrom": "2024-07-01"}},
            "fields": [{"name": n} for n in ("deliveryDate", "hourEnding", "price", "DSTFlag")],
            "data": each(lambda h, p: ["2024-07-15", f"0{h + 1}:00", p, False]),
        },
        EUR | {"timezone": "UTC"},
    ),
    "ISO-NE": (
        {
            "HourlyLmps": {
                "HourlyLmp": each(
                    lambda h, p: {
                        "BeginDate": f"2024-07-14T{20 + h}:00:00.000-04:00",
                        "Location": {"@LocId": "4000", "$": ".H.INTERNAL_HUB"},
                        "LmpTotal": p,
                        "EnergyComponent": 5.5,
                        "LossComponent": 0.5,
                    }
                )
            }
        },
        EUR | {"zone": "4000"},
    ),
    "PSE": (
        {
            "value": each(
                lambda h, p: {
                    "dtime": f"2024-07-15 0{h + 3}:00:00",
                    "period": f"0{h + 2}:00 - 0{h + 3}:00",
                    "rce": p,
                    "dtime_utc": f"2024-07-15 0{h + 1}:00:00",
                    "period_utc": f"0{h}:00 - 0{h + 1}:00",
                    "business_date": "2024-07-15",
                    "publication_ts_utc": "2024-07-14 11:42:15.651",
                }
            )
        },
        EUR,
    ),
    "today and tomorrow": (
        {
            "priceInfo": {
                "current": {"total": 9.5, "startsAt": at(1)},
                "today": each(lambda h, p: {"total": p, "startsAt": at(h)})[:2],
                "tomorrow": each(lambda h, p: {"total": p, "startsAt": at(h)})[2:],
            }
        },
        EUR,
    ),
    "hours within a day": (
        {"date": "2024-07-15", "mean": 9.5, "hours": each(lambda h, p: {"hour": h, "price": p})},
        EUR | {"timezone": "UTC"},
    ),
    "zones within an hour": (
        each(lambda h, p: {"time": at(h), "areas": [{"area": a, "price": p} for a in "AB"]}),
        EUR | {"zone": "B"},
    ),
    "fees within a price": (
        each(lambda h, p: {"from": at(h), "price": p, "fees": [{"name": "tax", "price": 9.5}]}),
        EUR,
    ),
    "times as keys": ({"price": dict(each(lambda h, p: (at(h), p)))}, EUR),
    "columns by row number": (
        {"time": dict(each(lambda h, p: (h, at(h)))), "price": dict(enumerate(PRICES))},
        EUR,
    ),
    "JSON Lines": ("\n".join(each(lambda h, p: json.dumps({"t": at(h), "price": p}))), EUR),
    "CAISO": (
        '<?xml version="1.0" encoding="UTF-8"?><OASISReport xmlns="urn:made-up"><RTO>'
        + "".join(
            "<REPORT_ITEM><REPORT_HEADER><TZ>PPT</TZ><UOM>EUR/MWh</UOM><INTERVAL>ENDING</INTERVAL>"
            "<SEC_PER_INTERVAL>3600</SEC_PER_INTERVAL></REPORT_HEADER>"
            + xml(
                "REPORT_DATA",
                lambda h, p, item=item: {
                    "DATA_ITEM": item,
                    "RESOURCE_NAME": "N1",
                    "OPR_DATE": "2024-07-14",
                    "INTERVAL_NUM": 18 + h,
                    "INTERVAL_START_GMT": at(h),
                    "INTERVAL_END_GMT": at(h + 1),
                    "VALUE": p if item == "LMP_PRC" else 0.5,
                },
            )
            + "</REPORT_ITEM>"
            for item in ("LMP_CONG_PRC", "LMP_ENE_PRC", "LMP_PRC")
        )
        + "</RTO></OASISReport>",
        {"zone": "N1"},
    ),
    "attributes": (
        "<prices unit='EUR/MWh'>"
        + "".join(each(lambda h, p: f"<price start='{at(h)}'>{p}</price>"))
        + "</prices>",
        {},
    ),
}


@pytest.mark.parametrize(("document", "options"), DOCUMENTS.values(), ids=DOCUMENTS)
def test_layout(read, document, options):
    prices = read(document if isinstance(document, str) else json.dumps(document), **options)
    assert prices.start.tolist() == [FIRST, FIRST + 3600, FIRST + 7200]
    assert (prices.end - prices.start).tolist() == [3600] * 3
    assert (prices.per_kwh * 1000, prices.currency) == (pytest.approx(PRICES), "EUR")


def period(start, end, minutes, points):
    return (
        f"<Period><timeInterval><start>{at(start)}</start><end>{at(end)}</end></timeInterval>"
        f"<resolution>PT{minutes}M</resolution>"
        + "".join(
            f"<Point><position>{n}</position><price.amount>{price}</price.amount></Point>"
            for n, price in points.items()
        )
        + "</Period>"
    )


def entsoe(curve_type, *series):
    return (
        '<Publication_MarketDocument xmlns="urn:made-up"><revisionNumber>1</revisionNumber>'
        f"<period.timeInterval><start>{at(0)}</start><end>{at(9)}</end></period.timeInterval>"
        + "".join(
            f"<TimeSeries><mRID>{n}</mRID><currency_Unit.name>PLN</currency_Unit.name>"
            "<price_Measure_Unit.name>KWH</price_Measure_Unit.name>"
            f"<curveType>{curve_type}</curveType>{periods}</TimeSeries>"
            for n, periods in enumerate(series)
        )
        + "</Publication_MarketDocument>"
    )


@pytest.mark.parametrize(
    ("curve_type", "expected"),
    [
        ("A01", "00:00=1 02:00=2 03:00=3 04:15=4"),
        ("A03", "00:00=1 01:00=1 02:00=2 03:00=3 04:15=4 04:30=4 04:45=4"),
    ],
)
def test_entsoe_positions_that_are_missing(read, printed, curve_type, expected):
    hours = period(0, 3, 60, {3: 2, 1: 1}) + period(3, 4, 60, {1: 3})
    prices = read(entsoe(curve_type, hours, period(4, 5, 15, {2: 4})))
    assert " ".join(f"{x[11:16]}={x.split(',')[2]}" for x in printed(prices)) == expected
    assert prices.currency == "PLN"


def test_entsoe_with_one_point(read):
    assert read(entsoe("A03", period(0, 2, 60, {1: 7}))).per_kwh.tolist() == [7, 7]


def test_entsoe_with_two_resolutions_for_the_same_time(read):
    text = entsoe("A03", period(0, 9, 60, {1: 1}), period(0, 1, 15, {1: 2}))
    with pytest.raises(InputError, match="'PT15M', 'PT60M' to --zone"):
        read(text)
    assert read(text, zone="PT60M").per_kwh.tolist() == [1] * 9


def test_entsoe_with_two_auctions(read):
    tag = "classificationSequence_AttributeInstanceComponent.position"
    text = entsoe("A03", *(f"<{tag}>{n}</{tag}>{period(0, 2, 60, {1: n})}" for n in (1, 2)))
    with pytest.raises(InputError, match="--zone with one of '1', '2'"):
        read(text)
    assert read(text, zone="2").per_kwh.tolist() == [2, 2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (entsoe("A05", period(0, 1, 60, {1: 1})), "curve type 'A05'"),
        (entsoe("A03", period(0, 1, 60, {2: 1})), "outside the period"),
        ('<!DOCTYPE a [<!ENTITY b "1">]><a><price>&b;</price></a>', "DOCTYPE"),
        ("<!DOCTYPE html><html><p>Sign in</html>", "web page"),
        ("<a><b></a>", "not sound XML.*line 1"),
        ('{"price": [1, 2', "not sound JSON"),
        ('{"price": {"2024-10-27 02:00": 1, "2024-10-27 02:00": 2}}', "stands twice"),
        ("[" * 5000, "not sound JSON"),
        ("<a>" * 60 + "</a>" * 60, "over 50 levels"),
        ("label,energyratestructure/period0/tier0rate\nx,0.1", "OpenEI.*as JSON"),
        (json.dumps({"time": [at(0), at(1)], "price": [1]}), "no prices"),
        (json.dumps(each(lambda h, p: {"time": at(h), "price": p if h else "x"})), "record 1.*'x'"),
        (json.dumps({"date": "2024-07-15", "mean": 9.5, "prices": [1.5] * 24}), "no prices"),
        (json.dumps({k: each(lambda h, p, k=k: {"time": at(h), k: p}) for k in "ab"}), "--sheet"),
    ],
    ids=lambda text: text[:20],
)
def test_refusal_names_the_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text, timezone="UTC", unit="PLN/kWh")


def test_another_zone_than_the_documents_is_refused(read):
    records = each(lambda h, p: {"deliveryStart": at(h), "entryPerArea": {"SE3": p}})
    with pytest.raises(InputError, match="no zone 'SE4'"):
        read(json.dumps(records), zone="SE4", **EUR)


def test_a_document_over_the_limit(read, monkeypatch):
    monkeypatch.setattr(trees, "LIMIT_CHARACTERS", 2000)
    with pytest.raises(InputError, match="MB of JSON"):
        read(json.dumps({"price": PRICES * 1000}))


KEYS = st.sampled_from(
    ["time", "price", "hour", "fields", "Point", "resolution", "position", "0", "", at(0)]
)
LEAVES = st.sampled_from([at(0), at(1), "2024-07-15", FIRST, 1, 2.5, "PT15M", "", None, True])


@settings(max_examples=150)
@given(
    st.recursive(LEAVES, lambda x: st.lists(x, max_size=3) | st.dictionaries(KEYS, x, max_size=4))
)
def test_any_document_gives_sound_prices_or_an_input_error(read, tree):
    with contextlib.suppress(InputError):
        prices = read(json.dumps({"data": tree}), timezone="UTC", interval_min=60, **EUR)
        assert (prices.end > prices.start).all()
        assert (prices.start[1:] >= prices.end[:-1]).all()
