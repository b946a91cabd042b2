"""Find the columns by their usual names, and their units from the header."""

import re
import unicodedata
from collections.abc import Mapping

import pandas as pd

from sim.weather.conditions import WeatherError
from sim.weather.options import QUANTITIES
from sim.weather.table import Table

# Patterns for a name without its unit, case and punctuation; the most telling comes first.
_NAMES = {
    "time": (
        "timestamp|datetime|dateandtime|datumzeit|zeitstempel",
        "time|localtime|timeofday|utc|utctime|unixtime|epoch|zeit|uhrzeit|heure|hora",
    ),
    "date": ("date|datum|fecha",),
    "dni": ("dni", "directnormal(irradiance|radiation)?|beam(normal)?(irradiance)?|dn|direct"),
    "temp_air": (
        "tempair|airtemp(erature)?|airt|tair|drybulb(temp(erature)?)?|tdry|lufttemperatur",
        "(ambient|amb|outdoor|outside)(air)?(temp(erature)?)?|tamb|t2m|temperature2m",
        "temp|temperature?|temperatura",
    ),
    "wind_speed": ("windspeed(\\d+m)?|wspd|windspd|ws(\\d+m)?|windgeschwindigkeit", "wind"),
}
# Value in our unit = (value + shift) * scale.
_UNITS: dict[str, dict[str, tuple[float, float]]] = {
    "dni": {"wh?m2?|wattsm2|wsqm": (0, 1), "kwh?m2?": (0, 1000)},
    "temp_air": {
        "(deg(rees?)?|o)?(c|celsius)": (0, 1),
        "(deg(rees?)?|o)?(f|fahrenheit)": (-32, 5 / 9),
        "k|kelvin": (-273.15, 1),
    },
    "wind_speed": {
        "ms1?|mps|met(er|re)ssecond": (0, 1),
        "kmh1?|kph": (0, 1 / 3.6),
        "mph": (0, 0.44704),
        "kn|kts?|knots?": (0, 1852 / 3600),
    },
}
_ZONE = "utc|gmt|local"
_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]")
_MEAN = "avg|average|mean"


def key(name: str) -> str:
    """Return a name without case, spaces, punctuation or anything in brackets."""
    return _squash(_BRACKETS.sub("", unicodedata.normalize("NFKC", name)))


def find(header: list[str], field: str, named: Mapping[str, str]) -> int | None:
    """Return the column that holds a field. Two equally good candidates are an error."""
    if field in named:
        wanted = named[field].strip().casefold()
        exact = [i for i, name in enumerate(header) if name.casefold() == wanted]
        alike = [i for i, name in enumerate(header) if key(name) and key(name) == key(wanted)]
        return _only(exact or alike, header, field)
    suffix = "|".join(_UNITS.get(field, [_ZONE]))
    for names in _NAMES[field]:
        pattern = f"({_MEAN})?({names})({suffix})?({_MEAN})?"
        found = [i for i, name in enumerate(header) if re.fullmatch(pattern, key(name))]
        if found:
            return _only(found, header, field)
    return None


def find_quantities(header: list[str], named: Mapping[str, str]) -> dict[str, int]:
    """Return the columns of DNI and, where there are any, of air temperature and wind."""
    columns = {}
    for field in QUANTITIES:
        column = find(header, field, named)
        if column is not None:
            columns[field] = column
        elif field == "dni" or field in named:
            raise not_found(header, field, named)
    return columns


def not_found(header: list[str], field: str, named: Mapping[str, str]) -> WeatherError:
    names = ", ".join(name for name in header if name)[:300]
    what = f"named {named[field]!r}" if field in named else f"for {field}"
    message = f"it has no column {what} among: {names}. Give --weather-column {field}=NAME"
    if "\ufffd" in names:
        message += ", and --weather-encoding NAME (such as cp1252), as the file is not UTF-8"
    return WeatherError(message + ".")


def to_our_units(
    values: pd.DataFrame, table: Table, header_rows: range, columns: Mapping[str, int]
) -> pd.DataFrame:
    """Convert to W/m², °C and m/s by the unit in each column's name or in a row below it."""
    for field in values:
        column = columns[field]
        labels = [table.head[row][column] for row in header_rows if column < len(table.head[row])]
        shift, scale = _unit(field, labels)
        values[field] = (values[field] + shift) * scale
    return values


def _unit(field: str, labels: list[str]) -> tuple[float, float]:
    name = unicodedata.normalize("NFKC", labels[0])
    stated = _BRACKETS.findall(name) + [label for label in labels[1:2] if label]
    words = [word for word in re.split(r"[\W_]+|(?<=[a-z])(?=[A-Z])", name) if word]
    words = [word for word in words if not re.fullmatch(_MEAN, word.lower())]
    endings = ["".join(words[start:]) for start in range(1, len(words))]
    endings += [
        match["unit"]
        for names in _NAMES[field]
        if (match := re.fullmatch(f"({names})(?P<unit>{'|'.join(_UNITS[field])})", key(name)))
    ]
    for text in stated + endings:
        for pattern, conversion in _UNITS[field].items():
            if re.fullmatch(pattern, _squash(text)):
                return conversion
    for text in stated:
        if "/" in text or _squash(text) in ("bft", "beaufort"):
            raise WeatherError(
                f"column {name!r} is in an unknown unit, {text}. Convert it to W/m2, C or m/s."
            )
    return 0, 1


def _squash(text: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).casefold())


def _only(found: list[int], header: list[str], field: str) -> int | None:
    if len(found) > 1:
        raise WeatherError(
            f"{field} could be {' or '.join(repr(header[i]) for i in found)}. "
            f"Choose with --weather-column {field}=NAME."
        )
    return found[0] if found else None
