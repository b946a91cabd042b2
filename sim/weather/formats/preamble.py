"""What the lines above a table say about its site, its times and its units."""

import re

from pydantic import ValidationError

from sim.weather.conditions import WeatherError
from sim.weather.formats import columns, zones
from sim.weather.formats.numbers import tidy
from sim.weather.formats.table import Table
from sim.weather.formats.units import BRACKETS
from sim.weather.rows import Stamp
from tracker.sky.site import Site

_NUMBER = r"[+\N{MINUS SIGN}-]?\d{1,9}(?:[.,]\d{1,20})?"
# From a label to its value, past a remark in brackets and whatever a spreadsheet has put between.
_THEN = r"(?:[ _]deg|_m)?[ \t]*+(?:[(\[][^()\[\]\n]*+[)\]])?[ \t:=,;|\"]*+"
_SIXTIETHS = r"[0-5]?\d(?:[.,]\d{1,20})?(?!\d)"
_ANGLE = (
    rf"(?P<before>[NSEW] ?)?(?P<deg>{_NUMBER})"
    rf"(?:(?: ?[°º\ufffd] ?|[ :])(?P<min>{_SIXTIETHS})(?:['\N{{PRIME}}] ?|[ :])?"
    rf"(?P<sec>{_SIXTIETHS})?[\"'\N{{DOUBLE PRIME}}]*| ?[°º\ufffd]| deg)?"
    r" ?(?P<after>(?:[NSEW]|north|south|east|west)\b)?"
)
_LATITUDE = "lat(?:itude)?"
_LONGITUDE = "(?:lon|long|lng|longitude)"
_ALTITUDE = "(?:altitude|elevation|elev)"
# Not "Missing values: 0", which counts them.
_MISSING = (
    r"(?:no[ _]?(?:data|value)|missing|fill)(?:[ _](?:data|values?|code)){,2}"
    rf"{_THEN}((?:-\d|999)[\d.]*)"
)
_STAMPS = {"end": Stamp.END, "beg": Stamp.START, "sta": Stamp.START}


def number(text: str) -> float | None:
    try:
        value = float(tidy(text).replace(",", "."))
    except ValueError:
        return None
    return value if abs(value) < 1e9 else None


def site_at(latitude_deg: float, longitude_deg: float, altitude_m: float) -> Site:
    try:
        return Site(latitude_deg=latitude_deg, longitude_deg=longitude_deg, altitude_m=altitude_m)
    except ValidationError:
        raise WeatherError(
            f"its header gives latitude {latitude_deg:g}, longitude {longitude_deg:g} and "
            f"altitude {altitude_m:g} m, which is no place on Earth. Correct the header."
        ) from None


def _name(column_name: str) -> str:
    return "[ _]".join(map(re.escape, re.split("[ _]", column_name[:200])))


def _has_values(cells: list[str]) -> bool:
    return any(re.match(_NUMBER, cell) for cell in cells)


class Preamble:
    """Facts are written as "Latitude: 31.5", or as a row of names above a row of values."""

    def __init__(self, table: Table, header_row: int) -> None:
        self.text = "\n".join(table.head_lines[:header_row])
        for row, names in enumerate(table.head[: header_row + 1]):
            if {"latitude", "lat"} & columns.keys(names) and not _has_values(names):
                values = next(filter(_has_values, table.head[row + 1 :]), [])
                # Of the table's own columns, only the site is the same in every row.
                wanted = f"{_LATITUDE}|{_LONGITUDE}|{_ALTITUDE}" if row == header_row else ""
                pairs = zip(names, values, strict=False)
                facts = [f"{a}: {b}" for a, b in pairs if re.match(wanted, columns.key(a))]
                self.text = "\n".join([*facts, self.text])

    def search(self, pattern: str) -> re.Match[str] | None:
        return re.search(pattern, self.text, re.IGNORECASE | re.MULTILINE)

    def value(self, label: str) -> float | None:
        found = self.search(rf"\b{label}{_THEN}({_NUMBER})")
        return number(found[1]) if found else None

    def site(self) -> Site | None:
        latitude_deg, longitude_deg = map(self._angle_deg, (_LATITUDE, _LONGITUDE))
        if latitude_deg is None or longitude_deg is None:
            return None
        if 180 < longitude_deg <= 360:  # as climate models count it
            longitude_deg -= 360
        # NASA POWER gives the height of its grid cell at the end of a sentence.
        altitude_m = self.value(_ALTITUDE) or self.value("lat/lon region") or 0.0
        return site_at(latitude_deg, longitude_deg, altitude_m if altitude_m > -500 else 0.0)

    def zone(self) -> zones.Zone | None:
        label = r"(?:time[ _]?(?:zone|reference|standard)|utc[ _]offset|times (?:are|in|(?=utc)))"
        for found in re.finditer(rf"\b{label}{_THEN}(.{{,60}})", self.text, re.IGNORECASE):
            if zone := zones.mentioned_in(found[1]):
                return zone
            if offset := re.match(rf"(?:{zones.OFFSET}|(?P<east>{_NUMBER}))[\s,;\"h]*+$", found[1]):
                return zones.fixed(number(offset["east"] or "") or zones.offset_h(offset))
        return None

    def stamp(self) -> Stamp | None:
        # Not "End of period: 2023-12-31", which is about the whole file.
        found = self.search(
            r"\b(end|beginning|start|middle|cent(?:er|re)) of (?:the )?(?:averaging )?"
            r"(?:period|interval|hour)\b(?![ \t:=,;]*\d)"
        )
        if not found and self.search(r"\b(hour.ending|preceding hour)\b"):
            return Stamp.END
        return _STAMPS.get(found[1][:3].lower(), Stamp.MIDDLE) if found else None

    def brackets_about(self, column_name: str) -> list[str]:
        """Return what is in brackets on the line that explains a column, the last first."""
        return BRACKETS.findall(self._line_about(column_name))[::-1]

    def units_of(self, column_name: str) -> list[str]:
        """Return what may be a column's unit, as in "Wind: km/h" or "wind in km/h"."""
        after = rf"\b{_name(column_name)}(?: units?)?(?: in |[ :=,;\t\"]+)([^,;\t\n]{{1,30}})"
        return [*self.brackets_about(column_name), *re.findall(after, self.text, re.IGNORECASE)]

    def missing_mark(self, column_name: str) -> float | None:
        """Return the number that stands for no value, in this column or else in all."""
        own = re.search(_MISSING, self._line_about(column_name), re.IGNORECASE)
        found = own or self.search(rf"^\W*+{_MISSING}")
        return number(found[1]) if found else None

    def _line_about(self, column_name: str) -> str:
        found = self.search(rf"^[#\d. \t\"]*+{_name(column_name)}(?!\w)(.*)")
        return found[1] if found else ""

    def _angle_deg(self, label: str) -> float | None:
        found = self.search(rf"\b{label}{_THEN}{_ANGLE}")
        if not found:
            return None
        degrees, minutes, seconds = (
            number(found[part] or "") or 0 for part in ("deg", "min", "sec")
        )
        in_label = re.search(r"[(\[](?:°|deg\w* )?([SW])(?:outh|est)?[)\]]", found[0])
        side = (found["before"] or found["after"] or (in_label[1] if in_label else "+"))[0].upper()
        # After degrees with decimals, a further number is something else.
        size_deg = abs(degrees) + (minutes / 60 + seconds / 3600) * (degrees % 1 == 0)
        return -size_deg if side in "SW" or found["deg"][0] in "-\N{MINUS SIGN}" else size_deg
