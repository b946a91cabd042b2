"""Numbers and coordinates as people type them. What could mean two things is refused."""

import re
import unicodedata
from collections.abc import Mapping

from api.errors import InputError

_NUMBER = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)"
_DEGREES = re.compile(
    rf"""(?P<degrees>{_NUMBER})
    (?:(?:\s*(?:°|degrees|deg|d|:)\s*|\s+)(?P<minutes>{_NUMBER})
        (?:(?:\s*['m:]\s*|\s+)(?P<seconds>{_NUMBER})\s*"?|\s*')?
    |\s*(?:°|degrees|deg))?""",
    re.VERBOSE,
)
_COMPASS = re.compile(r"^(?:north|south|east|west|[nsewo])|(?:north|south|east|west|[nsewo])$")
# What keyboards and word processors put in place of the signs that were meant.
_SIGNS = str.maketrans(
    dict.fromkeys("\u00ba\u02da", "°")
    | dict.fromkeys("\u2032\u2019\u2018\u00b4`", "'")
    | dict.fromkeys("\u2033\u201d\u201c", '"')
    | dict.fromkeys("\u2212\u2013\u2014", "-")
)


def latitude_deg(name: str, text: str) -> float:
    return _coordinate_deg(name, text, "ns", 90, "36.1, -33.9, 36.1N or 51°40'12\"N")


def longitude_deg(name: str, text: str) -> float:
    return _coordinate_deg(name, text, "ew", 180, "11.6, -115.2, 115.2W or 5°59'24\"W")


def number(text: str, units: Mapping[str, float]) -> float:
    """`units` gives the factor of each unit that may follow the number, in lower case."""
    match = re.fullmatch(rf"([+-]?)({_NUMBER}(?:e[+-]?\d\d?)?)\s*(.*)", _plain(text))
    if not match:
        raise InputError(f"{text!r} is not a number.")
    sign, digits, unit = match.groups()
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", digits):
        whole, part = digits.split(",")
        raise InputError(f"{text!r} can mean two things. Write {whole}{part} or {whole}.{part}.")
    if unit and unit not in units:
        allowed = f" It may be followed by: {' or '.join(units)}." if units else ""
        raise InputError(f"{text!r} is not one plain number.{allowed}")
    return float(f"{float(sign + digits.replace(',', '.')) * units.get(unit, 1):.12g}")


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", text.translate(_SIGNS))
    return text.replace("''", '"').strip().lower()


def _coordinate_deg(name: str, text: str, letters: str, most_deg: float, examples: str) -> float:
    try:
        angle_deg = float(text)
    except ValueError:
        try:
            angle_deg = _signed_deg(_plain(text), letters)
        except ValueError as error:
            raise InputError(f"{name} {text!r} {error}. Write it like {examples}.") from None
    if not -most_deg <= angle_deg <= most_deg:
        raise InputError(f"{name} is {angle_deg:g}; allowed: {-most_deg:g} to {most_deg:g}")
    return angle_deg


def _signed_deg(text: str, letters: str) -> float:
    # In 51d40m12s, the s stands for seconds and not for south.
    text = re.sub(r"(?<=\d)(m\s*[\d.,]+)s", r'\1"', text)
    words = [] if text.endswith("degrees") else _COMPASS.findall(text)
    text = _COMPASS.sub("", text).strip() if words else text
    sign = text[0] if text.startswith(("+", "-")) else ""
    match = _DEGREES.fullmatch(text.removeprefix(sign).strip())
    if not match or len(words) > 1:
        raise ValueError("is not one coordinate")
    *larger, _ = parts = [part.replace(",", ".") for part in match.groups() if part]
    if any("." in part for part in larger):
        raise ValueError("is not one coordinate")
    if any(float(part) >= 60 for part in parts[1:]):
        raise ValueError("has minutes or seconds of 60 or more")
    letter = words[0][0] if words else ""
    if letter == "o":
        raise ValueError("has an O, which means east in some languages and west in others")
    if letter not in letters:
        allowed = " or ".join(letters.upper())
        raise ValueError(f"has {letter.upper()} where {allowed} belongs, so the two may be swapped")
    if letter and sign == "-":
        raise ValueError("has both a minus sign and a letter, and needs only one of them")
    angle_deg = sum(float(part) / 60**place for place, part in enumerate(parts))
    return round(-angle_deg if sign == "-" or letter == letters[1] else angle_deg, 9)
