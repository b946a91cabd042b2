"""A plain table from a logger or a spreadsheet."""

from contextlib import suppress

from sim.weather import columns
from sim.weather.conditions import WeatherError
from sim.weather.layout import Layout
from sim.weather.options import ReadOptions
from sim.weather.preamble import Preamble
from sim.weather.table import Table


def header_row(table: Table, options: ReadOptions) -> int:
    """Return the row that names the most fields: titles and export details may come first."""
    found = [columns.fields_in(row, options.columns) for row in table.head]
    scores = [(len(fields), "dni" in fields) for fields in found]
    if not any(found):
        undecoded = any("\ufffd" in line for line in table.head_lines)
        raise WeatherError(
            "it is in no known weather format, and has no header like "
            "time,dni,temp_air,wind_speed. Add one, or if its columns have other names, give "
            f"--weather-column FIELD=NAME{' and --weather-encoding NAME' if undecoded else ''}."
        )
    return scores.index(max(scores))


def describe(table: Table, row: int) -> Layout:
    """Return all that a table with its column names in `row` says about itself."""
    about, site = Preamble(table, row), None
    with suppress(WeatherError):  # such as the metres of a map grid
        site = about.site()
    return Layout("plain table", table, table.head[row], row + 1, site, about.zone(), about.stamp())
