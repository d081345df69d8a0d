"""Each market's layout on an ordinary, a 23-hour and a 25-hour day, with made-up prices.

A layout gets the intervals of one local day and writes them in the market's way. The price of
interval number n is n + 0.25 in the layout's unit, so any shift in time shows.
"""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest

DAYS = {
    "Europe": [date(2024, 7, 15), date(2024, 3, 31), date(2024, 10, 27)],
    "America": [date(2024, 7, 15), date(2021, 3, 14), date(2024, 11, 3)],
}
LAYOUTS = []


@dataclass
class Interval:
    n: int
    utc: datetime
    start: datetime
    end: datetime

    @property
    def price(self):
        return f"{self.n}.25"

    @property
    def comma(self):
        return f"{self.n},25"

    @property
    def hour_ending(self):
        return self.start.hour + 1

    @property
    def flag(self):
        return "NY"[self.start.fold]


def layout(clock, minutes, currency, divisor=1000, encoding="utf-8", **options):
    def register(write):
        for day in DAYS.get(clock.split("/")[0], DAYS["Europe"][:1]):
            case = (write, ZoneInfo(clock), day, minutes, currency, divisor, encoding, options)
            LAYOUTS.append(pytest.param(*case, id=f"{write.__name__}-{day}"))
        return write

    return register


TEXAS = {"timezone": "America/Chicago", "unit": "USD/MWh", "date_order": "mdy"}
EAST = TEXAS | {"timezone": "America/New_York"}


@layout("Europe/Warsaw", 60, "EUR")
def entsoe(day):
    yield '"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency","BZN|PL"'
    for i in day:
        if len(day) == 23 and i.n == 3:
            yield f'"{i.start:%d.%m.%Y} 02:00 - {i.start:%d.%m.%Y} 03:00","",""'
        end = i.start + timedelta(hours=1)
        yield f'"{i.start:%d.%m.%Y %H:%M} - {end:%d.%m.%Y %H:%M}","{i.price}","EUR"'


@layout("Europe/Amsterdam", 15, "EUR", zone="NL")
def entsoe_quarter_hours(day):
    def stamp(moment):
        return f"{moment:%d/%m/%Y %H:%M:%S}" + f" ({moment:%Z})" * (moment.hour == 2)

    yield (
        '"MTU (CET/CEST)","Area","Sequence","Day-ahead Price (EUR/MWh)",'
        '"Intraday Period (CET/CEST)","Intraday Price (EUR/MWh)"'
    )
    for i in day:
        yield f'"{stamp(i.start)} - {stamp(i.end)}","BZN|NL","Without Sequence","{i.price}","",""'


@layout("Europe/Copenhagen", 60, "DKK", unit="DKK/MWh", zone="DK2")
def energinet(day):
    yield "HourUTC;HourDK;PriceArea;SpotPriceDKK;SpotPriceEUR"
    for i in reversed(day):
        yield f"{i.utc:%F %R};{i.start:%F %R};DK1;1,5;0,2"
        yield f"{i.utc:%F %R};{i.start:%F %R};DK2;{i.comma};0,3"


@layout("Europe/Stockholm", 15, "EUR", zone="SE3", unit="EUR/MWh")
def nord_pool(day):
    yield "Delivery Start (CET);Delivery End (CET);SE1 Price (EUR);SE3 Price (EUR)"
    for i in day:
        yield f"{i.start:%d.%m.%Y %T};{i.end:%d.%m.%Y %T};7.5;{i.price}"


@layout("Europe/Oslo", 60, "NOK", encoding="cp1252", zone="Tromsø", timezone="Europe/Oslo")
def nord_pool_archive(day):
    yield "Elspot Prices in NOK/MWh;;;"
    yield ";Hours;SYS;Tromsø"
    for i in day:
        yield f"{i.start:%d-%m-%Y};{i.start.hour:02}\xa0-\xa0{i.hour_ending % 24:02};3,5;{i.comma}"


@layout("Europe/Berlin", 15, "EUR", zone="Deutschland/Luxemburg", timezone="Europe/Berlin")
def smard(day):
    yield (
        "Datum von;Datum bis;Deutschland/Luxemburg [€/MWh] Originalauflösungen;"
        "∅ Anrainer DE/LU [€/MWh] Originalauflösungen;Belgien [€/MWh] Originalauflösungen"
    )
    for i in day:
        yield f"{i.start:%d.%m.%Y %R};{i.end:%d.%m.%Y %R};{i.comma};1.204,50;-"


@layout("Europe/Berlin", 60, "EUR", timezone="Europe/Berlin")
def smard_in_english(day):
    yield "Date;Start;End;Germany/Luxembourg [€/MWh]"
    for i in day:
        yield f"{i.start:%b %d, %Y;%I:%M %p};{i.end:%I:%M %p};{i.price}"


@layout("Europe/Berlin", 60, "EUR", timezone="CET", unit="EUR/MWh")
def epex(day):
    hours = [1, 2, "3A", "3B", *range(4, 25)]
    cells = [i.price for i in day]
    cells[2:2] = [""] * (len(day) == 23)
    cells[3:3] = [""] * (len(day) < 25)
    yield "# Prices - EPEX Spot Market Auction"
    yield "Delivery day," + ",".join(f"Hour {hour}" for hour in hours) + ",Baseload,Maximum"
    yield f"{day[0].start:%d/%m/%Y}," + ",".join(cells) + ",12.5,99"


@layout("Europe/Madrid", 60, "EUR", encoding="cp1252", zone="español", timezone="Europe/Madrid")
def omie_report(day):
    yield f"OMIE;Fecha Emisión :14/01/2024 - 13:10;;{day[0].start:%d/%m/%Y};Mercado diario;;"
    yield ""
    yield ";" + "".join(f"{i.n};" for i in day)
    yield "Precio marginal en el sistema español (EUR/MWh);" + "".join(f"{i.comma};" for i in day)
    yield "Precio marginal en el sistema portugués (EUR/MWh);" + "1,00;" * len(day)
    yield "Energía total de compra (MWh);" + "20.100,5;" * len(day)


@layout("Europe/Madrid", 15, "EUR", column="column 6", unit="EUR/MWh", timezone="CET")
def omie_marginal(day):
    yield "MARGINALPDBC;"
    yield from (f"{i.start:%Y;%m;%d};{i.n};3.5;{i.price};" for i in day)
    yield "*"


@layout("Europe/London", 30, "GBP", timezone="Europe/London")
def elexon(day):
    yield "Settlement Date,Settlement Period,System Price (£/MWh),Net Imbalance Volume (MWh)"
    yield from (f"{i.start:%d/%m/%Y},{i.n},{i.price},-120.5" for i in day)


@layout("Europe/London", 30, "GBP", 100, unit="p/kWh", column="value_inc_vat")
def octopus(day):
    yield "value_exc_vat,value_inc_vat,valid_from,valid_to"
    for i in reversed(day):
        yield f"1.5,{i.price},{i.utc:%FT%TZ},{i.end.astimezone(UTC):%FT%TZ}"


@layout("Europe/Vienna", 60, "EUR")
def awattar(day):
    yield "start_timestamp,end_timestamp,marketprice,unit"
    for i in day:
        yield f"{i.utc.timestamp():.0f}000,{i.end.timestamp():.0f}000,{i.price},Eur/MWh"


@layout("Europe/Oslo", 60, "NOK", 1, unit="NOK/kWh")
def tibber(day):
    yield "startsAt,total,energy,tax,currency,level"
    for i in day:
        start = i.start.isoformat(timespec="milliseconds")
        yield f"{start},{i.price},0.5,0.1,NOK,{'CHEAP' if i.n < 7 else 'NORMAL'}"


@layout("America/Chicago", 60, "USD", zone="HB_NORTH", **TEXAS)
def ercot_day_ahead(day):
    yield "DeliveryDate,HourEnding,SettlementPoint,SettlementPointPrice,DSTFlag"
    for i in sorted(day, key=lambda i: -i.start.fold):
        yield f"{i.start:%m/%d/%Y},{i.hour_ending:02}:00,HB_NORTH, {i.price},{i.flag}"
        yield f"{i.start:%m/%d/%Y},{i.hour_ending:02}:00,HB_WEST, 3,{i.flag}"


@layout("America/Chicago", 15, "USD", zone="lz_aen", **TEXAS)
def ercot_real_time(day):
    yield (
        "Delivery Date,Delivery Hour,Delivery Interval,Repeated Hour Flag,"
        "Settlement Point Name,Settlement Point Type,Settlement Point Price"
    )
    for i in day:
        when = f"{i.start:%m/%d/%Y},{i.hour_ending},{i.start.minute // 15 + 1},{i.flag}"
        yield from (f"{when},LZ_AEN,LZEW,9", f"{when},LZ_AEN,LZ,{i.price}", f"{when},HB_PAN,HU,2")


@layout("America/Los_Angeles", 60, "USD", unit="USD/MWh")
def caiso(day):
    yield "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,OPR_DT,OPR_HR,NODE,LMP_TYPE,POS,MW,GROUP"
    for i in sorted(day, key=lambda i: i.n * 7 % 11):
        when = f"{i.utc:%FT%T}-00:00,{i.end.astimezone(UTC):%FT%T}-00:00,{i.start:%F},{i.n}"
        yield from (f"{when},N1,MCC,1,-2.5,1", f"{when},N1,LMP,1,{i.price},2")


@layout("America/Los_Angeles", 60, "USD", timezone="America/Los_Angeles")
def hour_25_as_the_repeat(day):
    yield "OPR_DT,OPR_HR,$/MWh"
    yield from (f"{i.start:%F},{25 if i.start.fold else i.hour_ending},{i.price}" for i in day)


@layout("America/New_York", 60, "USD", zone="AECO", unit="USD/MWh", date_order="mdy")
def pjm(day):
    yield (
        "datetime_beginning_utc,datetime_beginning_ept,pnode_id,pnode_name,voltage,type,zone,"
        "system_energy_price_da,total_lmp_da,congestion_price_da,marginal_loss_price_da,"
        "row_is_current,version_nbr"
    )
    for i in day:
        when = f"{i.utc:%m/%d/%Y %I:%M:%S %p},{i.start:%m/%d/%Y %I:%M:%S %p}"
        yield f"{when},51291,AECO,,ZONE,,20.1,{i.price},0.5,0.1,True,1"
        yield f"{when},48592,ABSECON,69 KV,LOAD,AECO,20.1,21,0.5,0.1,True,1"


@layout("America/New_York", 5, "USD", zone="N.Y.C.", timezone="EPT", date_order="mdy")
def nyiso_real_time(day):
    yield '"Time Stamp","Name","PTID","LBMP ($/MWHr)","Marginal Cost Losses ($/MWHr)"'
    for i in day:
        yield f'"{i.end:%m/%d/%Y %T}","N.Y.C.",61761,{i.price},1.2'
        yield f'"{i.end:%m/%d/%Y %T}","WEST",61752,8.5,1.2'


@layout("America/New_York", 60, "USD", date_order="mdy")
def nyiso_with_time_zone(day):
    yield "Time Stamp,Time Zone,Name,LBMP ($/MWHr)"
    yield from (f"{i.start:%m/%d/%Y %R,%Z},WEST,{i.price}" for i in day)


@layout("America/New_York", 60, "USD", zone="4000", **EAST)
def iso_new_england(day):
    yield '"C","Day-Ahead Energy Market Hourly LMP Report"'
    yield '"C","Report generated: 03/16/2024 13:07:54 EDT"'
    yield (
        '"H","Date","Hour Ending","Location ID","Location Name","Locational Marginal Price",'
        '"Energy Component","Congestion Component"'
    )
    yield '"H","Date","HE","String","String","Number","Number","Number"'
    for i in day:
        hour = f"{3 if len(day) == 23 and i.n == 2 else i.hour_ending:02}" + "X" * i.start.fold
        yield f'"D","{i.start:%m/%d/%Y}","{hour}","4000",".H.INTERNAL_HUB",{i.price},27.5,0.0'
        yield f'"D","{i.start:%m/%d/%Y}","{hour}","4001",".Z.MAINE",3.5,27.5,0.0'
    yield '"T","48 lines"'


@layout("America/Chicago", 60, "USD", unit="USD/MWh", date_order="mdy")
def southwest_power_pool(day):
    yield "Interval,GMTIntervalEnd,Settlement Location,LMP,MLC,MCC,MEC"
    for i in day:
        yield f"{i.end:%m/%d/%Y %T},{i.end.astimezone(UTC):%m/%d/%Y %T},AEC,{i.price},1,1,18"


@layout("Etc/GMT+5", 60, "USD", zone="ILLINOIS.HUB", unit="USD/MWh")
def miso(day):
    yield from ("Day Ahead Market ExPost LMPs", f"{day[0].start:%m/%d/%Y}", "")
    yield ",,,All Hours-Ending are Eastern Standard Time (EST)"
    yield "Node,Type,Value," + ",".join(f"HE {i.n}" for i in day)
    yield "AECI,Interface,LMP" + ",1" * 24
    yield "ILLINOIS.HUB,Hub,MCC" + ",-.48" * 24
    yield "ILLINOIS.HUB,Hub,LMP," + ",".join(i.price for i in day)


@layout("Etc/GMT+5", 60, "CAD", unit="CAD/MWh", timezone="EST")
def ieso(day):
    yield from ("\\\\Yearly HOEP Report,,,,", "\\\\Created at 2025-01-31 08:02:20,,,,")
    yield "Date,Hour,HOEP,Hour 1 Predispatch,OR 10 Min Sync"
    yield from (f"{i.start:%F},{i.n},{i.price},34.68,1.26" for i in day)


@layout(
    "America/Edmonton", 60, "CAD", **TEXAS | {"unit": "CAD/MWh", "timezone": "MPT"}, column="Price"
)
def aeso(day):
    yield "Date (HE),Price ($),30Ravg ($),AIL Demand (MW)"
    for i in day:
        yield f'"{i.start:%m/%d/%Y} {i.hour_ending:02}{"*" * i.start.fold}","{i.price}","1","9"'


@layout("Australia/Brisbane", 5, "AUD", unit="AUD/MWh", timezone="AEST")
def aemo(day):
    yield "REGION,SETTLEMENTDATE,TOTALDEMAND,RRP,PERIODTYPE"
    yield from (f"VIC1,{i.end:%Y/%m/%d %T},5074.19,{i.price},TRADE" for i in day)


@layout("Asia/Tokyo", 30, "JPY", 1, "cp932", zone="東京", timezone="Asia/Tokyo")
def jepx(day):
    yield "受渡日,時刻コード,約定総量(kWh),システムプライス(円/kWh),エリアプライス東京(円/kWh)"
    yield from (f"{i.start:%Y/%m/%d},{i.n},11414250,13.50,{i.price}" for i in day)


@pytest.mark.parametrize(
    ("write", "clock", "day", "minutes", "currency", "divisor", "encoding", "options"), LAYOUTS
)
def test_layout(read, write, clock, day, minutes, currency, divisor, encoding, options):
    begin, finish = (
        datetime.combine(d, time(), clock).astimezone(UTC) for d in (day, day + timedelta(1))
    )
    step = timedelta(minutes=minutes)
    edges = [begin + k * step for k in range((finish - begin) // step + 1)]
    intervals = [
        Interval(n, edges[n - 1], edges[n - 1].astimezone(clock), edges[n].astimezone(clock))
        for n in range(1, len(edges))
    ]

    prices = read(*write(intervals), encoding=encoding, **options)

    assert prices.start.tolist() == [edge.timestamp() for edge in edges[:-1]]
    assert prices.end.tolist() == [edge.timestamp() for edge in edges[1:]]
    assert prices.per_kwh * divisor == pytest.approx([i.n + 0.25 for i in intervals])
    assert prices.currency == currency
