"""What the words in headers and labels mean, in the languages of the main markets."""

import re
import unicodedata
from functools import lru_cache


@lru_cache(maxsize=4096)
def words(text: str) -> str:
    """Lower-case words with single spaces: `SpotPrice_EUR` gives `spot price eur`."""
    text = re.sub(
        r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{3})(?=[A-Z][a-z]{2})",
        " ",
        unicodedata.normalize("NFKC", text),
    )
    return " ".join(re.findall(r"[^\W_]+", text.lower()))


class Term:
    """A meaning, known by whole words or by parts of words, as headers often run together."""

    def __init__(self, whole: str, parts: str = "") -> None:
        self._pattern = re.compile("|".join(filter(None, (whole and rf"\b({whole})\b", parts))))

    @lru_cache(maxsize=4096)  # noqa: B019 (terms live as long as the process)
    def __call__(self, text: str) -> bool:
        return self._pattern.search(words(text)) is not None


START = Term("from|von|ab|fra|från|van|desde|début|debut|od|hb$", "start|begin|anfang|inicio")
END = Term(
    "ends?|ended|ending|ende|to|until|till?|bis|tot|hasta|fin|slut|stop|he",
    "end(time|date)|(interval|hour|period)end|validto",
)
HOUR = Term("hr|he|h|hora|heure|uur|ora|timme|godzina", "hour|stunde")
PERIOD = Term("sp|isp|mtu|slot|block|quarter|qh", "interval|per[ií]od|時刻コード|half ?hour")
HALF_HOUR = Term("sp", "settlement ?period|trading ?period|時刻コード|half ?hour")
MINUTE = Term("minutes?|min")
DURATION = Term("duration|length|dauer")
YEAR = Term("year|jahr|año|ano|année|år")
MONTH = Term("months?|monate?|mes|mois")
MONTHS = Term("months?|monate?|mes|meses|mois")
DAY = Term("days?|tage?|día|dia|jour|dag")
TIME = Term("ts|dt|data|dato|doba|tid|utc|gmt|epoch|unix", "date|time|datum|zeit|fecha|日|時")
CLOCK_CHANGE = Term("fold|summer time", "dst|repeated")
ISSUED = Term(
    "as of|printed",
    "creat|publish|publication|generat|updat|issued|export|download|emisi|retriev|changed",
)
# Markets' names that go with ends of intervals, and do not say so.
ENDING_PRICE = Term("lbmp")
ENDING_STAMP = Term("settlement ?date")
ENDING_HOUR = Term("delivery ?hour")
ENDING_TITLE = Term("(hour|interval|period)s? ending")

PRICE = Term(
    "rrp|rce|hoep|spp|mcp|smp|ssp|sbp|pun|prc|rates?|costs?|cena|hinta|prezzo|preço|vat",
    "price|lb?mp|preis|precio|prix|pris|prijs|tarif|プライス|価格|цена",
)
ALSO_PLACE = Term("^(spp|pun)$")
# What stands beside "price" in a column's name. With any other word it may be a place: Price Hill.
_OF_A_PRICE = re.compile(
    r"(el|elec|electricity|energy|power|strom|arbeits?|börsen|spot|day|ahead|da|dam|rtm?|real|time"
    r"|market|pool|system|clearing|settlement|point|area|zonal|nodal|unit|retail|wholesale|buy|sell"
    r"|import|export|purchase|total|net|gross|incl?|excl?|ex|with|value|average|avg|mean|final"
    r"|actual|hourly|marginal|locational|imbalance|index|current|amount|per|of|the|in|de|du|la|del"
    r"|prices?|preise?|precios?|prix|pris(er)?|prijs|tariff?s?|lb?mp|rates?|costs?|vat|prc|rrp|rce"
    r"|hoep|spp|mcp|smp|ssp|sbp|pun|cena|hinta|prezzo|preço|[km] ?wh|\d|\W|[^\0-\u024f])+"
)
TOTAL = Term("total|gesamt|lb?mp|lmp prc")
SURCHARGE = Term("mcc|mcl|mlc|mghg|ghg|cong|tax|fee", "congestion|loss|component")
ENERGY_PART = Term("mce|mec|ene", "energy")
QUANTITY = Term(
    "mw|kw|gw|mwh|kwh|m wh|k wh|load|power|temp|pos", "volume|demand|consum|quantity|temperat|量"
)
IDENTIFIER = Term(
    "(geo|pt|run)?(id|no)|pos|group|index|nr|nbr|version|row|seq|sequence|unnamed|week|intervention"
)
ZONE = Term("hub|bzn|zona|gebiet|エリア", "(?<!time)(?<!time )zone|node|area|region|location|point")
KIND = Term("type|kind")
SUMMARY = Term("blocks?", "aggregat|average|summary")
DEMAND_CHARGE = Term("", "(demand|capacity) (charge|rate)|leistungspreis")
FIXED_CHARGE = Term("", "(fixed|standing|customer|meter|minimum) (charge|fee)|grundpreis")
TIER_LIMIT = Term("up ?to|(tier|block) (limit|max)|(max|limit|to|bis) (k|m) ?wh?|^limit$")
WINDOW = Term("window (min|minutes)|demand (window|interval)")
SEASON_NAME = Term("summer|winter|spring|autumn|fall|sommer")
OPENEI = Term("", "^(energy ?rate|demand ?rate|flat ?demand) ?stru")
TARIFF_BAND = Term("day|night|high|low|ht|nt|shoulder|standard", "peak")
REMARK = Term(
    "totals?|sum|summe|gesamt|average|avg|mean|min|max|minimum|maximum|source|notes?|peak|base"
)

_MARKET = Term("[km] ?wh", "ahead|real ?time|intraday|hourly|spot|watt")
_BLANK = re.compile(r"[-–—.?]*|#?n/?[ae]|nan|null|none", re.IGNORECASE)


def is_blank(cell: str) -> bool:
    """Whether the cell is one of the ways of saying that there is no value."""
    return _BLANK.fullmatch(cell) is not None


@lru_cache(maxsize=4096)
def is_temporal(name: str) -> bool:
    """Whether bare numbers under this name are times, as they are not under "Day-ahead"."""
    terms = (TIME, START, END, HOUR, PERIOD, MINUTE, DAY, MONTH)
    is_numbered = re.search(r"(?<![-+:\d])\b\d+\b", re.split(r"[\[(]", name)[0])  # "Hour 1 ahead"
    return any(term(name) for term in terms) and not (is_numbered or PRICE(name) or _MARKET(name))


def mentions(text: str, wanted: str) -> bool:
    return f" {words(wanted)} " in f" {words(text)} "


def is_only_a_price(name: str) -> bool:
    """Whether the name says that it is a price, and could not be that of a place."""
    plain = words(re.split(r"[\[(]", name)[0])[:60]
    return PRICE(name) and not ALSO_PLACE(name) and _OF_A_PRICE.fullmatch(plain) is not None
