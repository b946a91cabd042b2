"""Dates and times as text, as archives, loggers and spreadsheets spell them."""

import calendar
import re
from datetime import date, datetime
from functools import lru_cache
from math import nan

import numpy as np
import pandas as pd

from sim.weather.conditions import WeatherError
from sim.weather.formats import zones
from sim.weather.options import FIRST_YEAR, LAST_YEAR, DateOrder
from sim.weather.rows import DAY_S, Floats

MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
# ISO 8601's start/end.
INTERVAL = re.compile(r"(\d{4}-[^/]+)/(\d{4}-[^/]+)")

_LETTERS_H = {"z": 0, "utc": 0, "gmt": 0, **zones.ABBREVIATIONS_H}
_STAMP = re.compile(
    r"(?P<date>.+?)(?:(?:t|,? +)(?P<hour>\d\d?):(?P<minute>[0-5]\d)"
    r"(?::(?P<second>[0-5]\d(?:[.,]\d+)?))? ?(?:(?P<half>[ap])\.? ?(?:m\.?)?)? ?"
    rf"(?P<letters>{'|'.join(_LETTERS_H)})? ?(?:{zones.OFFSET})?)?"
)
_DAY_AND_MONTH = re.compile(r"(\d\d?)([/.-])(\d\d?)\2(\d{4}|\d\d)(?!\d)")
_NO_YEAR = re.compile(
    r"^(?:(\d\d?([/.-])\d\d?)\.?|(\d\d?[ -][a-z]{3,9}|[a-z]{3,9}[ -]\d\d?))(?=$|\s+\d\d?:)",
    re.IGNORECASE,
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)?")
_COMPACT = re.compile(r"((?:19|20)\d{6})[:T _]?(\d\d):?(\d\d)(\d\d)?(Z?)")
# These look like Unix seconds, which however do not spell a date in every row.
_COMPACT_HOUR = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d[0-2]\d")
_EPOCH = datetime(1970, 1, 1)  # noqa: DTZ001 (for clock readings that state no zone)
_SPREADSHEET_EPOCH_DAYS = 25569
_FIRST_S, _LAST_S = (calendar.timegm((y, 1, 1, 0, 0, 0)) for y in (FIRST_YEAR, LAST_YEAR + 1))


def read(stamps: pd.Series, order: DateOrder | None, prefix: str = "") -> tuple[Floats, Floats]:
    """Return the clock in seconds since 1970, and each time's own UTC offset or NaN.

    The index gives line numbers for messages. `prefix` is put before each text.
    """
    codes, texts = pd.factorize(stamps.to_numpy())
    suffix = "00" if all(map(_COMPACT_HOUR.fullmatch, texts)) else ""
    clock_s, offset_s = np.empty((2, len(texts)))
    for code, text in enumerate(texts):
        try:
            clock_s[code], offset_s[code] = _parse(prefix + text + suffix, order)
            if not _FIRST_S <= clock_s[code] < _LAST_S or abs(offset_s[code]) >= DAY_S:
                raise ValueError(text)
        except (ValueError, OverflowError):
            as_read = (
                f" with the {order.replace('-', ' ')}"
                if _DAY_AND_MONTH.match(text) and order
                else ""
            )
            raise WeatherError(
                f"line {stamps.index[(codes == code).argmax()]} has the time {text[:50]!r}, which "
                f"is not a date and time{as_read}. Write it like 2026-06-21T12:00:00-07:00."
            ) from None
    return clock_s[codes], offset_s[codes]


def lacks_year(stamps: pd.Series) -> bool:
    return bool(_NO_YEAR.match(stamps.iloc[0]))


def with_year(stamps: pd.Series, year: int) -> pd.Series:
    """Make "15/04/2001 12:00" of "15/04 12:00", and "15 Apr 2001" of "15 Apr"."""
    return stamps.str.replace(
        _NO_YEAR, lambda found: f"{found[1] or found[3]}{found[2] or ' '}{year}", regex=True
    )


def date_order(stamps: pd.Series, column_name: str) -> DateOrder | None:
    """The dates count for more than the column's name, which a spreadsheet does not rewrite."""
    example = None
    for line, text in stamps.items():
        if match := _DAY_AND_MONTH.match(text):
            # Nobody writes the month first with dots.
            if int(match[1]) > 12 or match[2] == ".":
                return "day-first"
            if int(match[3]) > 12:
                return "month-first"
            if int(match[1]) != int(match[3]):
                example = example or f"{match[0]} on line {line}"
    if named := re.search(r"(?<!y\W)(dd\Wmm|mm\Wdd)\Wyy", column_name.lower()):
        return "day-first" if named[0].startswith("dd") else "month-first"
    if example:
        raise WeatherError(
            f"the date {example} could have the day or the month first. "
            "Give --weather-dates day-first or --weather-dates month-first."
        )
    return None


def _parse(text: str, order: DateOrder | None) -> tuple[float, float]:
    if _ISO.fullmatch(text) and text[11:13] != "24":  # the usual spelling, several times faster
        moment = datetime.fromisoformat(text)
        if (offset := moment.utcoffset()) is None:
            return (moment - _EPOCH).total_seconds(), nan
        offset_s = offset.total_seconds()
        return moment.timestamp() + offset_s, offset_s
    if len(text) > 100:
        raise ValueError(text)
    if match := INTERVAL.fullmatch(text):
        return _parse(match[1], order)
    if match := _COMPACT.fullmatch(text):
        return _parse("{} {}:{}:{}{}".format(*match.groups("00")), order)
    if re.fullmatch(r"\d{9,10}(\.\d+)?", text):
        return float(text), 0
    if re.fullmatch(r"1\d{12}", text):
        return float(text) / 1000, 0
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):
        return round((float(text.replace(",", ".")) - _SPREADSHEET_EPOCH_DAYS) * DAY_S), nan
    return _parse_words(" ".join(text.lower().split()), order)


def _parse_words(text: str, order: DateOrder | None) -> tuple[float, float]:
    match = _STAMP.fullmatch(text)
    if not match:
        raise ValueError(text)
    hour = int(match["hour"] or 0)
    if hour > (12 if match["half"] else 24):
        raise ValueError(text)
    if match["half"]:
        hour = hour % 12 + (12 if match["half"] == "p" else 0)
    second = float((match["second"] or "0").replace(",", "."))
    into_day_s = hour * 3600 + int(match["minute"] or 0) * 60 + second
    offset_h = zones.offset_h(match) if match["sign"] else _LETTERS_H.get(match["letters"], nan)
    return _midnight_s(match["date"], order) + into_day_s, offset_h * 3600


@lru_cache(maxsize=16)
def _midnight_s(text: str, order: DateOrder | None) -> int:
    if re.fullmatch(r"\d{5}", text):
        return (int(text) - _SPREADSHEET_EPOCH_DAYS) * DAY_S
    if match := _DAY_AND_MONTH.fullmatch(text):
        day, month, year = int(match[1]), int(match[3]), int(match[4])
        if order == "month-first":
            day, month = month, day
    elif match := re.fullmatch(r"(\d{4})[/.-]?(\d\d?)[/.-]?(\d\d?)", text):
        year, month, day = map(int, match.groups())
    else:
        (month,) = (MONTHS.index(w[:3]) + 1 for w in re.findall("[a-z]+", text) if w[:3] in MONTHS)
        day, year = map(int, re.findall(r"\d+", text))
        if day > 31:
            day, year = year, day
    if year < 100:
        year += 2000 if year < 69 else 1900
    return calendar.timegm(date(year, month, day).timetuple())
