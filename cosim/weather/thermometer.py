"""Finds the outdoor temperature among the columns of a table, and its unit."""

import re
import unicodedata

import numpy as np

from cosim.files.decimals import Decimals, is_number
from cosim.prices.cells import vocabulary as says
from cosim.prices.cells.vocabulary import Term
from cosim.prices.choices import Reading, listing, quote
from cosim.prices.layout.long_form import Column, Table
from cosim.prices.timing.dates import cell_error
from cosim.weather.observations import COLDEST_DEGC, HOTTEST_DEGC
from cosim.weather.outdoors import Floats

_OUTDOOR = Term("oat|tt tu|t ?2 ?m|tmp[cf]", "dry ?bulb|out(door|side)|ambient|au(ß|ss)en|air temp")
_TEMPERATURE = Term(
    "t|ta|tair|tout|tmp|deg [cf]|celsius|fahrenheit", "temp(?!s\\b|o\\b)|lämpö|気温"
)
_OTHER = Term(
    "min|max|tmin|tmax|td|rh|sea|sky|room|shop|zone|quality|code|qc",
    "dew|wet ?bulb|soil|ground|water|surface|apparent|feel|chill|index|indoor|inside|humid|"
    "source|uncert|flag|taupunkt|pressure|wind|daily|monthly",
)
_UNITS = {
    "C": Term("c|degc|tmpc|tt tu", "celsius|centigrade"),
    "F": Term("f|degf|tmpf", "fahrenheit"),
    "K": Term("k|degk", "kelvin"),
}
_SUFFIX = re.compile(r"(?i)\s*(?:°|o|deg)?\s*([cfk])$|\s*°$")
_MISSING_WORDS = ("m", "*", "missing", "#value!")
_MISSING_NUMBERS = (-99, -99.9, -999, -999.9, -9900, -9999, 999, 999.9, 9999, 9999.9)


def temperature_column(table: Table, reading: Reading) -> Column:
    columns = [c for c in table.columns if any(is_number(_bare(cell)) for cell in c.sample())]
    if reading.column is not None:
        found = [c for c in columns if c.name.casefold() == reading.column.strip().casefold()]
    else:
        left = [c for c in columns if not _OTHER(c.name)]
        found = (
            [c for c in left if _OUTDOOR(c.name)]
            or [c for c in left if _TEMPERATURE(c.name) or "°" in c.name]
            or [c for c in left if re.fullmatch(r"(?i)value|column \d+", c.name)]
        )
    if len(found) != 1:
        raise reading.error(
            "which column holds the outdoor temperature? "
            f"Give --column with one of {listing([c.name for c in found or columns])}."
            if columns
            else "it holds no temperatures. It needs rows that each have a time and a number."
        )
    return found[0]


def temperatures_degC(table: Table, column: Column, reading: Reading) -> Floats:
    """For each row, or NaN where it has none."""
    decimals, cells = Decimals(reading.decimal), [_bare(cell) for cell in column.values]
    numbers = decimals.parse(cells)
    if example := decimals.settle(table.separator):
        raise reading.error(f"has {quote(example)} a decimal mark? Give --decimal with . or ,")
    is_blank = np.array([says.is_blank(c) or c.lower() in _MISSING_WORDS for c in cells])
    numbers[is_marked := np.isin(numbers, _MISSING_NUMBERS)] = np.nan
    if (bad := np.isnan(numbers) & ~is_blank & ~is_marked).any():
        fault = "is not a number. Write the temperature alone, or empty the cell."
        raise cell_error(table, column, int(bad[column.codes].argmax()), fault, reading)
    if np.isnan(numbers).all():
        raise reading.error(f"its column {quote(column.name)} holds no temperatures. Fill it in.")
    unit = _unit(table, column, reading)
    numbers[(numbers == 99.9) & (unit == "C")] = np.nan  # As in an EPW file.
    degC = {"C": numbers, "F": (numbers - 32) / 1.8, "K": numbers - 273.15}[unit]
    if (bad := (degC < COLDEST_DEGC) | (degC > HOTTEST_DEGC)).any():
        fault = f"is no outdoor temperature in °{unit}. Correct it, or check --unit."
        raise cell_error(table, column, int(bad[column.codes].argmax()), fault, reading)
    reading.note(f"Temperatures are from {quote(column.name)}, in °{unit}.".replace("°K", "K"))
    return np.asarray(degC[column.codes])


def _bare(cell: str) -> str:
    return _SUFFIX.sub("", unicodedata.normalize("NFKC", cell))


def _unit(table: Table, column: Column, reading: Reading) -> str:
    """The numbers cannot tell: 30 is a summer day in °C, and a winter day in °F."""
    suffixes = (_SUFFIX.search(unicodedata.normalize("NFKC", cell)) for cell in column.values)
    in_cells = {found[1].upper() for found in suffixes if found and found[1]}
    beside = [c.values[0] for c in table.columns if len(c.values) == 1 and "unit" in c.name.lower()]
    titles = [
        t for t in table.title if re.search(r"(?i)°|deg|celsius|fahrenh|temp|^\W*[cf]\W*$", t)
    ]
    stated = in_cells or _named([column.name]) or _named(beside) or _named(titles)
    if re.search(r"(?i)\b0[.,]1\b|tenths|1/10", column.name):
        raise reading.error(f"its column {quote(column.name)} is in tenths. Divide it by 10.")
    if len(in_cells) > 1:
        raise reading.error(f"its column {quote(column.name)} mixes units. Convert it to one.")
    if reading.unit and len(stated) == 1 and reading.unit not in stated:
        raise reading.error(f"it states its unit as {stated.pop()}. Leave out --unit.")
    if not reading.unit and len(stated) != 1:
        raise reading.error(
            f"which unit has {quote(column.name)}? Give --unit with one of C, F, K, "
            "or write it in the column's name, as temperature_degC."
        )
    return reading.unit or stated.pop()


def _named(texts: list[str]) -> set[str]:
    plain = [text.replace("º", "°") for text in texts]
    return {unit for unit, term in _UNITS.items() if any(map(term, plain))}
