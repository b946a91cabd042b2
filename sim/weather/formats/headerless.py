"""Recognise the formats whose columns are known by their place, and give those their names.

The names are pvlib's, which is imported only once a format is known, as that takes seconds.
"""

import re
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from sim.weather.conditions import WeatherError
from sim.weather.formats import columns, pvgis, zones
from sim.weather.formats.layout import Layout
from sim.weather.formats.preamble import Preamble, number, site_at
from sim.weather.formats.table import Table
from sim.weather.options import QUANTITIES
from sim.weather.rows import Stamp
from tracker.sky.site import Site

_TMY2_HEADER = re.compile(r"\s*\d{5} .* ([+-]?\d+ +[NS] +\d+ +\d+ +[EW] +\d+ +\d+ +-?\d+)\s*")
_NOAA_HEADER = re.compile(r"((?:-?[\d.,]+ ){3})(m|-?\d+) version \d+\b")
_SRML_HEADER = re.compile(
    r"\d{4,6} (?P<year>(19|20)\d\d)(( \d{4} 0([.,]\d+)?)*? 201\d 0\b|( \d{4} 0){2,}$)"
)
_EPW_NAMES = {
    0: "year",
    1: "month",
    2: "day",
    3: "hour",
    6: "temp_air",
    14: "dni",
    21: "wind_speed",
}
_EPW_COLUMNS = 35


def describe(table: Table) -> Layout | None:
    first_of_numbers = next((r for r in range(len(table.head)) if table.cell(r, 0).isdigit()), None)
    for row, cells in enumerate(table.head):
        line = " ".join(" ".join(cells).lower().split())[:1000]
        if _TMY2_HEADER.fullmatch(table.head_lines[row][:200]):
            return _tmy2(table, row)
        if found := _NOAA_HEADER.match(line):
            return _noaa(table, row, found[1].split(), is_surfrad=found[2] == "m")
        # Further down, a logger's row of numbers could look the same.
        if row == first_of_numbers and (found := _SRML_HEADER.match(line)):
            return _srml(table, row, int(found["year"]))
        below = (columns.key(table.cell(later, 0)) for later in range(row + 1, row + 20))
        if columns.key(table.cell(row, 0)) == "location" and "designconditions" in below:
            return _epw(table, row)
    return None


def station(cells: list[str], first: int, order: tuple[int, ...]) -> tuple[Site, zones.Zone] | None:
    """Find four numbers in a row, which `order` sorts as latitude, longitude, zone and altitude.

    They belong at `first`. A comma in the station's name moves them, and other fields may follow.
    """
    numbers = [number(cell) for cell in cells[:50]]
    runs = []
    for start in (*range(first, len(numbers) - 3), first - 1):
        run = [value for value in numbers[start : start + 4] if value is not None]
        if len(run) == 4:
            runs.append([run[place] for place in order])
    if not runs:
        return None
    latitude_deg, longitude_deg, offset_h, altitude_m = min(runs, key=_doubts)
    return site_at(latitude_deg, longitude_deg, altitude_m), zones.fixed(offset_h)


def _doubts(run: list[float]) -> tuple[bool, bool]:
    latitude_deg, longitude_deg, offset_h, _ = run
    impossible = abs(latitude_deg) > 90 or abs(longitude_deg) > 180 or abs(offset_h) > 14
    return impossible, offset_h != 0 and abs(abs(longitude_deg) / 15 - abs(offset_h)) > 3.5


def _epw(table: Table, row: int) -> Layout:
    labels = [columns.key(table.cell(line, 0)) for line in range(len(table.head))]
    found = station(table.head[row], first=6, order=(0, 1, 2, 3))
    periods = labels.index("dataperiods") if "dataperiods" in labels else None
    if not found or periods is None:
        lacking = "the DATA PERIODS line" if found else "the site in its LOCATION line"
        raise WeatherError(f"it looks like EPW but lacks {lacking}. Download it again.")
    layout = Layout(
        "EPW",
        table,
        [_EPW_NAMES.get(column, "") for column in range(_EPW_COLUMNS)],
        periods + 1,
        *found,
        Stamp.END,
        may_be_typical=True,
        missing={"temp_air": 99.9, "wind_speed": 999},
        fixed_columns=True,
        rows_per_hour=max(1, int(number(table.cell(periods, 2)) or 1)),
    )
    late_h = Preamble(table, periods).value(pvgis.OFFSET_LABEL)
    if late_h is None and table.cell(row, 4).upper() != "ECMWF/ERA":
        return layout
    # PVGIS states a zone, but writes the rows of its CSV file, in UTC, with the hours from 1.
    layout = pvgis.typical_year(layout, None if late_h is None else late_h + 1)
    return replace(layout, name="PVGIS EPW", ahead_s=3600)


def _noaa(table: Table, row: int, place: list[str], is_surfrad: bool) -> Layout:
    """Both networks write UTC. The number in SOLRAD's header is only the station's local zone."""
    from pvlib import iotools

    surfrad = [iotools.surfrad.VARIABLE_MAP.get(n, n) for n in iotools.surfrad.SURFRAD_COLUMNS]
    # Madison's are those of the other stations, with more after the ones that we use.
    header = surfrad if is_surfrad else list(iotools.solrad.MADISON_HEADERS)
    return Layout(
        "SURFRAD" if is_surfrad else "SOLRAD",
        table,
        header + [""] * (max(map(len, table.head[row:])) - len(header)),
        row + 1,
        site_at(*(number(text) or 0 for text in place)),
        zones.fixed(0),
        Stamp.END_FROM_MIDNIGHT,
        fixed_columns=True,
        bad_flag=1,  # 2 marks only a doubtful value
    )


def _srml(table: Table, row: int, year: int) -> Layout:
    """A column is named by the code of what it measures, and a digit for the instrument."""
    from pvlib import iotools

    header = ["doy", "time", *table.head[row][2:]]
    header[3::2] = [""] * len(header[3::2])  # the flags
    chosen, notes = {}, []
    for field in QUANTITIES:
        codes = [code for code in header if iotools.srml.VARIABLE_MAP.get(code[:3]) == field]
        if codes:
            chosen[field] = codes[0]
        if len(codes) > 1:
            notes.append(
                f"The columns {', '.join(codes)} all hold {field}. "
                f"The first is used unless you give --weather-column {field}=CODE."
            )
    return Layout(
        "SRML",
        table,
        header,
        row + 1,
        zone=zones.fixed(zones.ABBREVIATIONS_H["pst"]),
        stamp=Stamp.END,
        columns=chosen,
        bad_flag=99,
        hhmm=True,
        year=year,
        notes=tuple(notes),
    )


def _tmy2(table: Table, row: int) -> Layout:
    from pvlib import iotools

    with TemporaryDirectory() as folder:
        copy = Path(folder) / "weather"
        with table.open() as text, copy.open("w", encoding="ascii", errors="replace") as out:
            # pvlib splits the header at spaces, and so fails on a city such as Las Vegas.
            out.write(_TMY2_HEADER.sub(r" 0 city state \1\n", table.head_lines[row][:200]))
            for later, line in enumerate(text):
                if later > row and re.search(r"\d", line):
                    out.write(f" {line.strip()}\n")
        try:
            data, about = iotools.read_tmy2(copy)
        except (ValueError, LookupError, UnboundLocalError) as error:
            raise WeatherError(
                "it looks like TMY2, but its rows do not have the fixed widths of that format. "
                "Use the file as it was published."
            ) from error
    values = data[["DNI", "DryBulb", "Wspd"]]
    values = values.mask(values == [9999, 9999, 999]) / [1, 10, 10]
    values.index = data.index.tz_localize(None).shift(1, "h").astype(str)
    return Layout(
        "TMY2",
        Table.of_rows(values.itertuples()),
        ["time", *QUANTITIES],
        0,
        site_at(about["latitude"], about["longitude"], about["altitude"]),
        zones.fixed(about["TZ"]),
        Stamp.END,
        may_be_typical=True,
        fixed_columns=True,
    )
