"""Bytes to cells: the one place that knows about encodings, line ends and separators."""

import codecs
import csv
import io
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

from sim.weather.conditions import WeatherError

if TYPE_CHECKING:
    import pandas as pd

# Ten years of one-minute rows in the widest layout, TMY3, come to 1 GB.
MAX_BYTES = 2_000_000_000
LINE_MAX_CHARACTERS = 50_000
HEAD_LINES = 100

OpenText = Callable[[], TextIO]

_MOST_ROWS_OF_TOTALS = 10
_SEPARATORS = "\t;,|"
# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
# A digit, or a word and then a number as in "June 5", but not "T2m: air temperature".
_is_time = re.compile(r"[^\w#]*\d|(?:[^\W\d]+[ ,./-]+){1,2}\d").match
_is_number = re.compile(r"[+-]?\d[\d.,]*(?<=\d)").fullmatch


def text_of(path: Path, encoding: str | None) -> OpenText:
    chosen = _choose_encoding(path, encoding)
    # A code page shows only in names and units ("°C"), which match without those letters.
    return lambda: path.open(encoding=chosen, errors="replace")


class Table:
    """Lines of cells. `head` holds the cells of the first lines, to recognise it by."""

    def __init__(self, open_text: OpenText) -> None:
        self.open = open_text
        self.notes: list[str] = []
        with self.open() as text:
            start = text.read(1_000_000)
        self.head_lines = start.split("\n")[:HEAD_LINES]
        if not any(line.strip() for line in self.head_lines):
            raise WeatherError("it is empty. Export or download it again.")
        # Only at the start: a logger that loses power leaves zero bytes further down.
        if "\0" in start[:32]:
            raise WeatherError(f"it is not plain text. {_advice_for_binary(start[:32])}")
        self._check_line_lengths()
        self._separator = _choose_separator(self.head_lines)
        self.head = [
            [cell.strip() for cell in next(self._split(iter([line])), [])]
            for line in self.head_lines
        ]

    @classmethod
    def of_rows(cls, rows: Iterable[Iterable[object]]) -> "Table":
        text = io.StringIO()
        csv.writer(text, delimiter="\t", lineterminator="\n").writerows(rows)
        return cls(lambda: io.StringIO(text.getvalue()))

    def cell(self, row: int, column: int) -> str:
        """Return a cell of the head, which is empty past the end of a line."""
        return "".join(self.head[row][column : column + 1]) if row < len(self.head) else ""

    def first_data_row(self, from_row: int, column: int) -> int:
        """Return the first row that has a time or a number in a column, passing over units."""
        for row in range(from_row, len(self.head)):
            if _is_time(self.cell(row, column)):
                return row
        raise WeatherError("it has column names but no rows of data. Export it again.")

    def cells(
        self, first_row: int, columns: Mapping[str, int], header: Sequence[str]
    ) -> "pd.DataFrame":
        """Return the columns as text, indexed by line number. The first is part of the time."""
        import pandas as pd  # not before the limits have been checked

        wanted, width = list(columns.values()), len(header)
        found: list[list[str]] = [[] for _ in wanted]
        lines: list[int] = []
        skipped: list[int] = []
        above = set(map(tuple, self.head[:first_row]))
        with self.open() as text:
            # A logger that loses power leaves zero bytes.
            rest = (line.replace("\0", "") for line in islice(text, first_row, None))
            for line, row in enumerate(self._split(rest), first_row + 1):
                if tuple(row) in above:  # files that were joined, each with its header
                    continue
                if row and "\n" in row[-1]:
                    self._check_quote(row[-1], line, width)
                if len(row) < width:
                    row += [""] * (width - len(row))
                if not _is_time(row[wanted[0]]):
                    same = [row[column].strip() == header[column] for column in wanted]
                    if same[0] and header[wanted[0]] and not all(same):
                        self.notes.append(f"Stopped at line {line}, where other columns begin.")
                        break
                    if any(_is_number(row[column].strip()) for column in wanted):
                        skipped.append(line)
                    continue
                if "".join(row[width:]).strip():
                    raise WeatherError(
                        f"line {line} has {len(row)} cells for {width} columns. Name every column, "
                        "or if its numbers have commas, save it with semicolons between the cells."
                    )
                lines.append(line)
                for cells, column in zip(found, wanted, strict=True):
                    # Readings repeat, so a long file needs one copy of each.
                    cells.append(sys.intern(row[column].strip()))
        if not lines:
            raise WeatherError("it has a quote that is never closed. Check its first row of data.")
        if len(skipped) > max(len(lines), _MOST_ROWS_OF_TOTALS):
            raise WeatherError(
                f"most of its rows have no date or time, the first on line {skipped[0]}. "
                "Fill it in on every row."
            )
        if skipped:
            self.notes.append(
                f"Skipped {len(skipped)} row(s) without a time, the first on line {skipped[0]}."
            )
        return pd.DataFrame(dict(zip(columns, found, strict=True)), index=lines, dtype=object)

    def _check_quote(self, last_cell: str, line: int, width: int) -> None:
        """A remark may have line breaks, but one that holds whole rows has swallowed them."""
        if any(len(part.split(self._separator)) >= width for part in last_cell.split("\n")[1:]):
            raise WeatherError(f"line {line} has a quote that is never closed. Delete the quote.")

    def _split(self, lines: Iterator[str]) -> Iterator[list[str]]:
        if self._separator == " ":
            return map(_split_at_spaces, lines)
        return csv.reader(lines, delimiter=self._separator, skipinitialspace=True)

    def _check_line_lengths(self) -> None:
        """In blocks and ahead of all else, so that a long line is never held, and is found fast."""
        line, length = 1, 0
        with self.open() as text:
            while block := text.read(LINE_MAX_CHARACTERS):
                rest_of_line, ends, _ = block.partition("\n")
                length += len(rest_of_line)
                if length > LINE_MAX_CHARACTERS:
                    raise WeatherError(
                        f"line {line} is longer than the limit of {LINE_MAX_CHARACTERS} "
                        "characters. Keep only the columns that you need."
                    )
                if ends:
                    line, length = line + block.count("\n"), len(block.rpartition("\n")[2])


def _split_at_spaces(line: str) -> list[str]:
    """A spreadsheet keeps such a line in one cell, which it may quote or follow with empty ones."""
    return line.strip('",;\t\n').split()


def _advice_for_binary(start: str) -> str:
    for encoding, zeros in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if not zeros.strip("\0") and start.strip("\0"):
            return f"Give --weather-encoding {encoding}."
    return "Of other files, only workbooks, ZIP and gzip are read. Unpack it, or export it as CSV."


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
    counts = {separator: sum(separator in line for line in unquoted) for separator in _SEPARATORS}
    rows = list(filter(_is_time, lines))
    if sum(set(_SEPARATORS).isdisjoint(row) for row in rows) > 0.9 * len(rows):
        return " "
    spaced = [_split_at_spaces(line)[:6] for line in lines if "\t" not in line.strip()]
    numbers = sum(len(cells) >= 4 and all(map(_is_number, cells)) for cells in spaced)
    return " " if numbers > max(counts.values()) / 2 else max(counts, key=counts.__getitem__)
