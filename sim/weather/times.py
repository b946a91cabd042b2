"""The times of a plain CSV, as loggers and spreadsheets spell them."""

import calendar
import re
from datetime import date, datetime
from functools import lru_cache

import numpy as np
import pandas as pd

from sim.weather.conditions import WeatherError
from sim.weather.options import DateOrder, ReadOptions
from sim.weather.rows import DAY_S, Floats

_ZONE = r"(?P<utc>z|utc|gmt)? ?(?:(?P<sign>[+-])(?P<zone_h>\d\d?):?(?P<zone_min>\d\d)?)?"
_STAMP = re.compile(
    r"(?P<date>.+?)(?:(?:t|,? +)(?P<hour>\d\d?):(?P<minute>[0-5]\d)"
    rf"(?::(?P<second>[0-5]\d(?:[.,]\d+)?))? ?(?P<half>[ap]m)? ?{_ZONE})?"
)
_DAY_AND_MONTH = re.compile(r"(\d\d?)([/.-])(\d\d?)\2(\d{4}|\d\d)(?!\d)")
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)?")
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_EPOCH = datetime(1970, 1, 1)  # noqa: DTZ001 (for clock readings that state no zone)
_SPREADSHEET_EPOCH_DAYS = 25569


def to_utc_s(stamps: pd.Series, column_name: str, options: ReadOptions) -> Floats:
    """Return Unix seconds. A time's own offset comes first, then the option's, then the name's."""
    order = options.date_order or _date_order(stamps)
    offset_s = _offset_in_name_s(column_name)
    if options.utc_offset_h is not None:
        offset_s = options.utc_offset_h * 3600
    utc_s = np.empty(len(stamps))
    for row, (line, text) in enumerate(stamps.items()):
        try:
            clock_s, own_offset_s = _parse(text, order)
        except ValueError:
            raise WeatherError(
                f"line {line} has the time {text[:40]!r}, which is not a date and time"
                f"{f' ({order})' if order else ''}. Write it like 2026-06-21T12:00:00-07:00, "
                "or check --weather-column time=NAME and --weather-dates."
            ) from None
        if own_offset_s is not None:
            utc_s[row] = clock_s - own_offset_s
        elif offset_s is not None:
            utc_s[row] = clock_s - offset_s
        else:
            raise WeatherError(
                f"the time {text!r} on line {line} has no UTC offset. "
                "Give --weather-utc-offset HOURS, such as -7 for UTC-7."
            )
    return utc_s


def _date_order(stamps: pd.Series) -> DateOrder | None:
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
    if example:
        raise WeatherError(
            f"the date {example} could have the day or the month first. "
            "Give --weather-dates day-first or --weather-dates month-first."
        )
    return None


def _offset_in_name_s(name: str) -> float | None:
    match = re.search(rf"(?<![a-z])(?=utc|gmt){_ZONE}", name.lower())
    return _offset_s(match) if match else None


def _offset_s(match: re.Match[str]) -> float | None:
    if not match["sign"]:
        return 0 if match["utc"] else None
    offset_s = int(match["zone_h"]) * 3600 + int(match["zone_min"] or 0) * 60
    return -offset_s if match["sign"] == "-" else offset_s


def _parse(text: str, order: DateOrder | None) -> tuple[float, float | None]:
    """Return the clock reading in seconds since 1970, and its UTC offset if it has one."""
    if _ISO.fullmatch(text) and text[11:13] != "24":  # the usual spelling, several times faster
        moment = datetime.fromisoformat(text)
        if moment.tzinfo:
            return moment.timestamp(), 0
        return (moment - _EPOCH).total_seconds(), None
    if re.fullmatch(r"\d{9,10}(\.\d+)?", text):
        return float(text), 0
    if re.fullmatch(r"1\d{12}", text):
        return float(text) / 1000, 0
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):
        return round((float(text.replace(",", ".")) - _SPREADSHEET_EPOCH_DAYS) * DAY_S), None
    match = _STAMP.fullmatch(" ".join(text.lower().split()))
    if not match:
        raise ValueError(text)
    hour = int(match["hour"] or 0)
    if hour > (12 if match["half"] else 24):
        raise ValueError(text)
    if match["half"]:
        hour = hour % 12 + (12 if match["half"] == "pm" else 0)
    second = float((match["second"] or "0").replace(",", "."))
    into_day_s = hour * 3600 + int(match["minute"] or 0) * 60 + second
    return _midnight_s(match["date"], order) + into_day_s, _offset_s(match)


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
        (month,) = (
            _MONTHS.index(w[:3]) + 1 for w in re.findall("[a-z]+", text) if w[:3] in _MONTHS
        )
        day, year = map(int, re.findall(r"\d+", text))
        if day > 31:
            day, year = year, day
    if year < 100:
        year += 2000 if year < 69 else 1900
    return calendar.timegm(date(year, month, day).timetuple())
