"""A plain table from a logger or a spreadsheet."""

import re
from contextlib import suppress

from sim.weather.conditions import WeatherError
from sim.weather.formats import columns
from sim.weather.formats.layout import Layout
from sim.weather.formats.preamble import Preamble
from sim.weather.formats.table import HEAD_LINES, Table
from sim.weather.options import ReadOptions


def header_row(table: Table, options: ReadOptions) -> int:
    """Return the row that names the most fields: titles and export details may come first."""
    found = [columns.fields_in(row, options.columns) for row in table.head]
    # Open-Meteo puts tables of other quantities above the one with the DNI.
    scores = [({"dni", "time"} <= fields, len(fields), "dni" in fields) for fields in found]
    if not any(found):
        undecoded = any("\ufffd" in line for line in table.head_lines)
        where = f" in its first {HEAD_LINES} lines" * (len(table.head) == HEAD_LINES)
        raise WeatherError(
            "it is in no known weather format, and has no header like time,dni,temp_air,"
            f"wind_speed{where}. Add one, or if its columns have other names, give "
            f"--weather-column FIELD=NAME{' and --weather-encoding NAME' if undecoded else ''}."
        )
    row = scores.index(max(scores))
    if earlier := [line for line, score in enumerate(scores[:row], 1) if score[0]]:
        table.notes.append(
            f"Left out the table with fewer columns that begins on line {earlier[0]}."
        )
    if table.head_lines[row].count('"') % 2 and re.search(r'[,;\t]"[^"]*$', table.head_lines[row]):
        raise WeatherError(
            f"a column's name on line {row + 1} has a line break or an unclosed quote. Remove that."
        )
    return row


def describe(table: Table, row: int) -> Layout:
    """Return all that a table with its column names in `row` says about itself."""
    about, site = Preamble(table, row), None
    with suppress(WeatherError):  # such as the metres of a map grid
        site = about.site()
    return Layout("plain table", table, table.head[row], row + 1, site, about.zone(), about.stamp())
