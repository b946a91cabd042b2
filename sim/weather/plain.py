"""A plain CSV from a logger or a spreadsheet."""

import pandas as pd

from sim.weather import columns, times
from sim.weather.conditions import WeatherError
from sim.weather.numbers import to_numbers
from sim.weather.options import FIELDS, ReadOptions
from sim.weather.rows import Rows, Stamp
from sim.weather.table import Table


def read_plain(table: Table, options: ReadOptions) -> Rows:
    header_row = _header_row(table, options)
    header = table.head[header_row]
    when = _time_columns(header, options)
    quantities = columns.find_quantities(header, options.columns)
    first_row = table.first_data_row(header_row, next(iter(when.values())))
    cells = table.cells(first_row, when | quantities, len(header))

    utc_s = times.to_utc_s(_stamps(cells), " ".join(header[i] for i in when.values()), options)
    values = to_numbers(cells[list(quantities)])
    values = columns.to_our_units(values, table, range(header_row, first_row), quantities)
    offset_s = (options.utc_offset_h or 0) * 3600
    return Rows(utc_s + offset_s, offset_s, Stamp.INSTANT, values)


def _stamps(cells: pd.DataFrame) -> pd.Series:
    if "time" not in cells:
        return cells["date"]
    time_has_date = len(cells["time"].iloc[0].partition(":")[0]) > len("23")
    if "date" not in cells or time_has_date:
        return cells["time"]
    # An empty time must not pass for midnight.
    return cells["date"] + " " + cells["time"].replace("", "?")


def _header_row(table: Table, options: ReadOptions) -> int:
    """Return the row that names the most fields: titles and export details may come first."""
    scores = [
        sum(
            any(
                columns.find([cell], field, named) is not None
                for cell in row
                if cell[:1] and not cell[0].isdigit()
                for named in ({}, options.columns)
            )
            for field in FIELDS
        )
        for row in table.head
    ]
    if max(scores) == 0:
        undecoded = any("\ufffd" in line for line in table.head_lines)
        raise WeatherError(
            "it is not TMY3, TMY2, EPW, SAM, NSRDB, SURFRAD or MIDC, and has no header like "
            "time,dni,temp_air,wind_speed. Add one, or give --weather-column FIELD=NAME"
            f"{' and --weather-encoding NAME' if undecoded else ''}."
        )
    return scores.index(max(scores))


def _time_columns(header: list[str], options: ReadOptions) -> dict[str, int]:
    when = {}
    for field in ("date", "time"):
        column = columns.find(header, field, options.columns)
        if column is not None:
            when[field] = column
        elif field in options.columns:
            raise columns.not_found(header, field, options.columns)
    if not when and not header[0]:
        return {"time": 0}  # pandas leaves its index unnamed
    if not when:
        raise columns.not_found(header, "time", options.columns)
    return {"time": when["time"]} if when.get("date") == when.get("time") else when
