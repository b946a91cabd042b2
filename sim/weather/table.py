"""Bytes to cells: the one place that knows about encodings, line ends and separators."""

import codecs
import csv
import re
import sys
from collections.abc import Iterator, Mapping
from itertools import islice
from pathlib import Path
from typing import TextIO

import pandas as pd

from sim.weather.conditions import WeatherError

# Ten years of one-minute rows in the widest layout, TMY3, come to 1 GB.
MAX_BYTES = 2_000_000_000
HEAD_LINES = 100

_SEPARATORS = "\t;,|"
# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_has_digit = re.compile(r"\d").search


class Table:
    """A text file. `head` holds the cells of its first lines, to recognise it by."""

    def __init__(self, path: Path, encoding: str | None) -> None:
        size = path.stat().st_size
        if size > MAX_BYTES:
            raise WeatherError(
                f"it is larger than the limit of {MAX_BYTES / 1e9:g} GB. "
                "Keep only the years and columns that you need."
            )
        if not path.is_file():
            raise WeatherError("it is not a regular file. Name the weather file itself.")
        self._path = path
        self._encoding = _choose_encoding(path, encoding)
        self.notes: list[str] = []
        with self.open() as text:
            self.head_lines = text.read(1_000_000).split("\n")[:HEAD_LINES]
        if not any(line.strip() for line in self.head_lines):
            raise WeatherError("it is empty. Export or download it again.")
        # Only at the start: a logger that loses power leaves zero bytes further down.
        if "\0" in "".join(self.head_lines)[:32]:
            raise WeatherError(
                "it is not plain text. Unpack an archive, save a workbook as CSV, "
                "or give --weather-encoding NAME, such as utf-16-le."
            )
        self._separator = _choose_separator(self.head_lines)
        self.head = [
            [cell.strip() for cell in next(self._split(iter([line])), [])]
            for line in self.head_lines
        ]

    def open(self) -> TextIO:
        # A code page shows only in names and units ("°C"), which match without those letters.
        return self._path.open(encoding=self._encoding, errors="replace")

    def first_data_row(self, header_row: int, column: int) -> int:
        """Return the first row below the header with a digit in a column, passing over units."""
        for row, cells in enumerate(self.head[header_row + 1 :], header_row + 1):
            if column < len(cells) and _has_digit(cells[column]):
                return row
        raise WeatherError("it has column names but no rows of data. Export it again.")

    def cells(self, first_row: int, columns: Mapping[str, int], width: int) -> pd.DataFrame:
        """Return the columns as text, indexed by line number. The first must be part of the time.

        `width` is how many columns the file should have.
        """
        wanted = list(columns.values())
        found: list[list[str]] = [[] for _ in wanted]
        lines: list[int] = []
        skipped: list[int] = []
        with self.open() as text:
            for line, row in enumerate(self._split(islice(text, first_row, None)), first_row + 1):
                if len(row) < width:
                    row += [""] * (width - len(row))
                if not _has_digit(row[wanted[0]]):
                    if "".join(row).strip():
                        skipped.append(line)
                    continue
                if "".join(row[width:]).strip():
                    raise WeatherError(
                        f"line {line} has {len(row)} cells for {width} columns. If its numbers "
                        "have commas in them, save it with semicolons between the cells."
                    )
                lines.append(line)
                for cells, column in zip(found, wanted, strict=True):
                    # Readings repeat, so a long file needs one copy of each.
                    cells.append(sys.intern(row[column].strip()))
        if skipped:
            self.notes.append(
                f"Skipped {len(skipped)} row(s) without a time, the first on line {skipped[0]}."
            )
        return pd.DataFrame(dict(zip(columns, found, strict=True)), index=lines, dtype=object)

    def _split(self, lines: Iterator[str]) -> Iterator[list[str]]:
        return csv.reader(lines, delimiter=self._separator, skipinitialspace=True)


def _choose_encoding(path: Path, named: str | None) -> str:
    with path.open("rb") as file:
        start = file.read(4)
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    try:
        "a".encode(named or "utf-8")
    except LookupError:
        raise WeatherError(
            f"--weather-encoding {named} is not a known encoding; try cp1252 or utf-16-le."
        ) from None
    return named or "utf-8"


def _choose_separator(lines: list[str]) -> str:
    """Return the separator that is on most lines. A comma loses ties: it may be a decimal mark."""
    unquoted = [re.sub(r'"[^"]*"', "", line) for line in lines if not line.startswith("#")]
    return max(_SEPARATORS, key=lambda separator: sum(separator in line for line in unquoted))
