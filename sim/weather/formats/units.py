"""The units that a reading may come in."""

import re
import unicodedata
from typing import NamedTuple

from sim.weather.conditions import WeatherError


class Unit(NamedTuple):
    """The value in W/m², °C or m/s is (value + shift) * scale.

    For an energy that gives J/m², which must still be spread over the row's interval.
    """

    scale: float = 1.0
    shift: float = 0.0
    is_energy: bool = False


_M2 = "(per)?(m2?|sqm|met(er|re)squared)"
# Patterns for a unit without case and punctuation.
UNITS = {
    "dni": {
        f"w(atts?)?{_M2}|whm2?hr?": Unit(),
        "kwm2?|kwhr?m2?hr?": Unit(1000),
        "mj(m2)?hr?": Unit(1e6 / 3600),
        "whr?m2?": Unit(3600, is_energy=True),
        "kwhr?m2?": Unit(3.6e6, is_energy=True),
        "jm2?": Unit(1, is_energy=True),
        "kjm2?": Unit(1e3, is_energy=True),
        "jcm2?": Unit(1e4, is_energy=True),
        "mjm2?": Unit(1e6, is_energy=True),
    },
    "temp_air": {
        "(deg(rees?)?|o)?(c|celsius)": Unit(),
        "(deg(rees?)?|o)?(f|fahrenheit)": Unit(5 / 9, -32),
        "k|kelvin": Unit(1, -273.15),
    },
    "wind_speed": {
        "ms1?|mps|msec|met(er|re)s(per)?second": Unit(),
        "kmhr?1?|kph|kilomet(er|re)s(per)?hour": Unit(1 / 3.6),
        "mph|mi(les)?(per)?h(our|r)?": Unit(0.44704),
        "kn|kts?|knots?": Unit(1852 / 3600),
    },
}
EXAMPLES = {
    "dni": "W/m2, kW/m2, Wh/m2, kWh/m2 or MJ/m2",
    "temp_air": "C, F or K",
    "wind_speed": "m/s, km/h, mph or knots",
}
BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
MEAN = "avg|average|mean|tot"
# Units that must not pass for a remark, although they have no slash.
_UNKNOWN = re.compile("bft|beaufort|fps|mv|ly|langleys?|k?wh|[km]?j")
# Weather services write whole numbers of "0.1 m/s".
_FACTOR = re.compile(r"\s*(?:in )?(0[.,]0*1(?!\d))?(.*)", re.DOTALL)


def squash(text: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).casefold())


def is_unit(field: str, text: str) -> bool:
    return _known(field, [text]) is not None


def from_option(field: str, text: str) -> Unit:
    if unit := _known(field, [text]):
        return unit
    raise WeatherError(f"--weather-unit knows no {text!r} for {field}; use {EXAMPLES[field]}.")


def of_column(field: str, name: str, stated: list[str], hints: list[str]) -> Unit:
    """Return the unit in a column's name or `stated` for it. `hints` may be units, or anything."""
    name = unicodedata.normalize("NFKC", name)[:200]
    labels = [*BRACKETS.findall(name), *stated]
    words = [word for word in re.split(r"[\W_]+|(?<=[a-z])(?=[A-Z])", name) if word]
    words = [word for word in words if not re.fullmatch(MEAN, word.lower())]
    endings = ["".join(words[start:]) for start in range(1, len(words))]
    if unit := _known(field, labels + endings + hints):
        return unit
    for text in labels:
        if "/" in text or _UNKNOWN.fullmatch(squash(text)):
            raise WeatherError(
                f"column {name!r} is in an unknown unit, {text[:40]}. Convert it to "
                f"{EXAMPLES[field]}, or if it is one of those, give --weather-unit {field}=UNIT."
            )
    return Unit()


def _known(field: str, texts: list[str]) -> Unit | None:
    for text in texts:
        number, name = _FACTOR.findall(text)[0]
        factor = float(number.replace(",", ".") or 1)
        # A spreadsheet that takes UTF-8 for a code page makes "Â°C" of "°C".
        name = squash(name).replace("â", "")
        for pattern, unit in UNITS[field].items():
            if re.fullmatch(pattern, name):
                return Unit(unit.scale * factor, unit.shift / factor, unit.is_energy)
    return None
