"""Find the columns by their usual names."""

import re
import unicodedata
from collections.abc import Iterable, Mapping

from sim.weather.conditions import WeatherError
from sim.weather.formats.units import BRACKETS, MEAN, UNITS, squash

# Patterns for a name without its unit, case and punctuation; the most telling comes first.
_NAMES = {
    "time": (
        "timestamp|datetime|dateandtime|datumzeit|zeitstempel",
        "time|localtime|timeofday|utc|utctime|unixtime|epoch|zeit|uhrzeit|heure|hora",
        "observation(time|period)|(period|interval|time|timestamp)end|endtime|hhmm|hourminute",
        "(period|interval|time|timestamp)start|starttime",
    ),
    "date": ("date|datum|fecha|yyyymmdd",),
    "year": ("year|yr|yyyy|jahr|año|année",),
    "month": ("month|mo|mon|monat|mes|mois",),
    "day": ("day|dy|dd|dayofmonth|tag|d[ií]a|jour",),
    "doy": ("doy|dayofyear|jday|julianday|yday",),
    "hour": ("(hour|hr|hh|stunde)(ending|beginning)?",),
    "minute": ("minute|min|mn",),
    "second": ("second|sec",),
    "dni": (
        "dni",
        "directnormal(irradiance|radiation)?|beam(normal)?(irradiance)?|dn|direct",
        "bni|allskysfcswdni|directnormalirradianceinstant|directnormalirradiation",
    ),
    "temp_air": (
        "tempair|airtemp(erature)?|airt|tair|drybulb(temp(erature)?)?|tdry|lufttemperatur",
        "(ambient|amb|outdoor|outside)(air)?(temp(erature)?)?|tamb|t2m|temperature2m",
        "temp|temperature?|temperatura",
        "(tower|deck)drybulbtemp",
    ),
    "wind_speed": (
        "(wind(speed|spd|vel|velocity)|ws)(10m)?|wspd|windgeschwindigkeit",
        "(windspeed|ws)\\d+(m|ft)",
        "wind|wsmsswvt",
    ),
}
_ZONE = r"(utc|gmt)\d*|local|lst"
_PATTERNS = {
    field: [
        re.compile(
            f"({MEAN}){{,2}}({names})(?P<unit>{'|'.join(UNITS.get(field, [_ZONE]))})?({MEAN})?"
        )
        for names in tiers
    ]
    for field, tiers in _NAMES.items()
}
_NAME_MAX_CHARACTERS = 200
# As in "Direct (horizontal)", which would pass for the DNI without its brackets.
_NOT_THE_DNI = re.compile("horiz|tilt|clear.?sky", re.IGNORECASE)


def key(name: str) -> str:
    """Return a name without case, spaces, punctuation or anything in brackets."""
    return squash(BRACKETS.sub("", unicodedata.normalize("NFKC", name[:_NAME_MAX_CHARACTERS])))


def keys(row: Iterable[str]) -> set[str]:
    return {key(cell) for cell in set(row) if cell[:1] and not cell[0].isdigit()}


def fields_in(row: Iterable[str], named: Mapping[str, str]) -> set[str]:
    """Return the fields that a row has a name for."""
    found = keys(row)
    return {field for field, name in named.items() if key(name) in found} | {
        field
        for field, patterns in _PATTERNS.items()
        if any(any(map(pattern.fullmatch, found)) for pattern in patterns)
    }


def unit_in_name(field: str, name: str) -> str:
    """Return the unit that is joined to a usual name, as in "windkmh", or else nothing."""
    matches = (pattern.fullmatch(key(name)) for pattern in _PATTERNS[field])
    return next((match["unit"] or "" for match in matches if match), "")


def find_all(header: list[str], fields: Iterable[str], named: Mapping[str, str]) -> dict[str, int]:
    """Return the column of each field that has one. Two equally good candidates are an error."""
    found = {}
    for field in fields:
        candidates = _candidates(header, field, named)
        if len(candidates) > 1:
            names = [repr(header[column][:60]) for column in candidates[:6]]
            fix = f"Choose with --weather-column {field}=NAME."
            if len(set(names)) == 1:
                fix = "Rename or delete one of them."
            raise WeatherError(f"{field} could be {' or '.join(names)}. {fix}")
        if candidates:
            found[field] = candidates[0]
        elif field in named:
            raise not_found(header, field, named)
    return found


def not_found(
    header: list[str], field: str, named: Mapping[str, str], advice: str = ""
) -> WeatherError:
    names = ", ".join(name for name in header if name)[:300]
    what = f"named {named[field]!r}" if field in named else f"for {field}"
    holds = "the direct normal irradiance" if field == "dni" else "it"
    message = (
        f"it has no column {what} among: {names}. {advice}"
        f"If one of them holds {holds}, give --weather-column {field}=NAME"
    )
    if "\ufffd" in names:
        message += ", and --weather-encoding NAME (such as cp1252), as the file is not UTF-8"
    return WeatherError(message + ".")


def _candidates(header: list[str], field: str, named: Mapping[str, str]) -> list[int]:
    if field in named:
        # The closest spelling wins, so that MM can be the month and mm the minute.
        for spelling in (str.strip, str.casefold, squash, key):
            wanted = spelling(named[field].strip())
            if wanted and (found := [i for i, n in enumerate(header) if spelling(n) == wanted]):
                return found
        return []
    names = ["" if field == "dni" and _NOT_THE_DNI.search(n) else key(n) for n in header]
    for pattern in _PATTERNS[field]:
        if found := [i for i, name in enumerate(names) if pattern.fullmatch(name)]:
            return found
    return []
