"""The clock that a file's times were read from."""

import re
from dataclasses import dataclass
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd

from sim.weather.conditions import WeatherError
from sim.weather.rows import Floats
from sim.weather.solar import equation_of_time_s

OFFSET = r"(?P<sign>[+\N{MINUS SIGN}-]) ?(?P<zone_h>\d\d?(?:\.\d+)?):?(?P<zone_min>\d\d)?"
# North America's and Europe's. Where the letters mean another zone, the sun comes out at night.
ABBREVIATIONS_H = {
    **{"hst": -10, "akst": -9, "pst": -8, "mst": -7, "cst": -6, "est": -5},
    **{"akdt": -8, "pdt": -7, "mdt": -6, "cdt": -5, "edt": -4},
    **{"wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3},
}
_UTC = re.compile(rf"(?:utc|gmt|\but\b) ?(?:{OFFSET})?", re.IGNORECASE)
_NAME = re.compile(
    r"\b(?:Africa|America|Antarctica|Asia|Atlantic|Australia|Europe|Indian|Pacific|Etc|US)/[\w/+-]+",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Zone:
    """A fixed offset east of UTC, unless it has the `rules` of a place or follows the sun."""

    name: str
    offset_s: float = 0.0
    rules: ZoneInfo | None = None
    sundial: bool = False

    @property
    def is_fixed(self) -> bool:
        return not (self.rules or self.sundial)

    def offsets_s(self, clock_s: Floats) -> Floats:
        """Return the offset at each reading of the clock, or NaN for one that it skipped."""
        if self.sundial:
            return self.offset_s + equation_of_time_s(clock_s).round()
        if not self.rules:
            return np.full(len(clock_s), self.offset_s)
        times = pd.to_datetime(clock_s.round(), unit="s")
        # When the clock goes back, an hour comes twice, and summer time is the earlier one.
        summer = ~times.duplicated("first" if clock_s[0] <= clock_s[-1] else "last")
        utc = times.tz_localize(self.rules, ambiguous=summer, nonexistent="NaT").tz_convert(None)
        return np.asarray((times - utc).total_seconds(), dtype=float)


def fixed(offset_h: float) -> Zone:
    hours, minutes = divmod(round(abs(offset_h) * 60), 60)
    name = f"UTC{'-' if offset_h < 0 else '+'}{hours:02}:{minutes:02}" if offset_h else "UTC"
    return Zone(name, offset_h * 3600)


def true_solar(longitude_deg: float) -> Zone:
    return Zone("true solar time", round(longitude_deg * 240), sundial=True)


def from_options(utc_offset_h: float | None, name: str | None) -> Zone | None:
    if name is None:
        return None if utc_offset_h is None else fixed(utc_offset_h)
    if zone := _named(name.strip()) or (_UTC.fullmatch(name.strip()) and mentioned_in(name)):
        return zone
    raise WeatherError(
        f"--weather-time-zone {name!r} is not the name of a zone, such as Europe/Madrid."
    )


def mentioned_in(text: str) -> Zone | None:
    """Return the zone in a text such as "Time (UTC-7)" or "Europe/Madrid"."""
    if name := _NAME.search(text):
        return _named(name[0])
    return fixed(offset_h(utc)) if (utc := _UTC.search(text)) else None


def offset_h(match: re.Match[str]) -> float:
    """Of a match of OFFSET, which may be absent."""
    hours = float(match["zone_h"] or 0) + int(match["zone_min"] or 0) / 60
    return hours if match["sign"] in ("+", None) else -hours


def _named(name: str) -> Zone | None:
    try:
        rules = ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        alike = [known for known in available_timezones() if known.lower() == name.lower()]
        if not alike:
            return None
        rules = ZoneInfo(alike[0])
    return Zone(rules.key, rules=rules)
