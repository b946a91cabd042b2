"""Cells to numbers, with a decimal point or a decimal comma."""

import math
import re
import unicodedata

import pandas as pd

from sim.weather.conditions import WeatherError

_NO_VALUE = re.compile(
    r"[-/?*\N{EN DASH}\N{EM DASH}]*|n/?a|<na>|nan|null|none|missing|#.*|[+-]?inf(inity)?",
    re.IGNORECASE,
)
# Loggers and archives write a run of nines, or nearly, for a missing reading.
_MISSING_MARKS = {
    -99999,
    -9999.9,
    -9999,
    -9900,
    -7999,
    -6999,
    -999.9,
    -999,
    -99.9,
    -99,
    9999,
    99999,
}
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_DECIMAL_MARK = re.compile(r"([.,])\d+(e[+-]?\d+)?$", re.IGNORECASE)


def to_numbers(cells: pd.DataFrame) -> pd.DataFrame:
    """Return floats, NaN for a missing value. The index gives line numbers for messages."""
    spellings = {name: {cell: tidy(cell) for cell in cells[name].unique()} for name in cells}
    mark = _decimal_mark({text for column in spellings.values() for text in column.values()})
    numbers = pd.DataFrame(index=cells.index)
    for name, column in spellings.items():
        values = {}
        for cell, text in column.items():
            try:
                values[cell] = _number(text, mark)
            except ValueError:
                fault = "is not a plain number. Correct it, or leave the cell empty"
                if mark == "," and re.fullmatch(r"-?\d*\.\d+", text):
                    fault = "has a decimal point among decimal commas. Use one of them throughout"
                raise WeatherError(
                    f"line {(cells[name] == cell).idxmax()} has {cell[:40]!r} for {name}, "
                    f"which {fault}."
                ) from None
        numbers[name] = cells[name].map(values).astype(float)
    return numbers


def tidy(cell: str) -> str:
    text = unicodedata.normalize("NFKC", cell).replace("\N{MINUS SIGN}", "-")
    return re.sub(r"(?<=\d)[ '](?=\d{3}\b)", "", text)


def _decimal_mark(texts: set[str]) -> str:
    """Let the numbers that can be read only one way decide for those like 1,001."""
    with_comma = [text for text in texts if "," in text]
    if not with_comma:
        return "."
    marks = {
        match[1]
        for text in texts
        if not _EITHER_WAY.fullmatch(text) and (match := _DECIMAL_MARK.search(text))
    }
    if not marks and _EITHER_WAY.fullmatch(example := min(with_comma)):
        raise WeatherError(
            f"the comma in {example} could mark decimals or thousands. "
            "Save the file with decimal points and no thousands separators."
        )
    return "," if "," in marks else "."


def _number(text: str, decimal_mark: str) -> float:
    if _NO_VALUE.fullmatch(text):
        return math.nan
    if _GROUPED[decimal_mark].fullmatch(text):
        text = text.replace("," if decimal_mark == "." else ".", "")
    elif decimal_mark == "," and "." in text:
        raise ValueError("a decimal point among decimal commas")
    value = float(text.replace(decimal_mark, "."))
    return math.nan if value in _MISSING_MARKS else value
