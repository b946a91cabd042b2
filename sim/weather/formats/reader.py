"""The one reader of tables: from the description of a source to times and readings."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from sim.weather.conditions import WeatherError
from sim.weather.formats import columns, time_columns, timing, units
from sim.weather.formats.layout import Layout
from sim.weather.formats.numbers import to_numbers
from sim.weather.formats.preamble import Preamble
from sim.weather.options import QUANTITIES, ReadOptions
from sim.weather.rows import Floats, Rows

# Closer to the horizon, dividing by the sine would mostly magnify rounding.
_LOWEST_SUN_DEG = 1.0
_ABOVE_THE_AIR_W_M2 = 1415


def read_rows(layout: Layout, options: ReadOptions) -> Rows:
    table, header = layout.table, layout.header
    named = {**layout.columns, **({} if layout.fixed_columns else options.columns)}
    when = time_columns.find(layout, named)
    quantities = _quantities(layout, named)
    helpers = _helper_columns(layout, quantities)
    first_row = table.first_data_row(layout.below, next(iter(when.values())))
    cells = table.cells(first_row, when | quantities | helpers, header)

    # A column's name, and whatever is written between that and the data.
    label_rows = [row for row in range(layout.below, first_row) if any(table.head[row])]
    if layout.below > 1 and units.is_unit("dni", table.cell(layout.below - 2, quantities["dni"])):
        label_rows.append(layout.below - 2)  # the units are above the names
    labels = {
        field: [header[column], *(table.cell(row, column) for row in label_rows)]
        for field, column in (when | quantities).items()
    }
    clock_s, how, notes = timing.read(cells[list(when)], labels, layout, options)
    about = Preamble(table, 0 if layout.fixed_columns else max(layout.below - 1, 0))
    marks = {field: about.missing_mark(labels[field][0]) for field in quantities}
    values = _readings(to_numbers(cells[[*quantities, *helpers]]), marks, layout)
    for field in values:
        unit = _unit(field, labels[field], about, layout, options)
        values[field] = (values[field] + unit.shift) * unit.scale
        if unit.is_energy:
            _check_even(clock_s, how.step_s)
            values[field] = (values[field] / how.step_s).round(9)
            if how.stamp.word == "instant" and not options.stamp:
                notes.append(
                    "The DNI is the energy of an interval, which is taken to lie around each "
                    "time. If the time is its start or end, give --weather-stamp start or end."
                )
    return Rows(
        clock_s,
        how,
        values,
        may_be_typical=layout.may_be_typical
        or time_columns.lacks_year(cells[list(when)], layout, options),
        has_other_columns=not layout.fixed_columns and sum(map(bool, header)) > len(labels),
        notes=[*layout.notes, *table.notes, *notes],
    )


def _quantities(layout: Layout, named: Mapping[str, str]) -> dict[str, int]:
    found = columns.find_all(layout.header, QUANTITIES, named)
    if "dni" in found:
        return found
    if layout.dni_name and not any(
        re.search("dni|normal", n, re.IGNORECASE) for n in layout.header
    ):
        raise WeatherError(
            f"it has no direct normal irradiance. Download it again with {layout.dni_name}, "
            "or if a later table has that, delete the tables above it."
        )
    advice = "Light on a horizontal or tilted plane will not do. "
    raise columns.not_found(layout.header, "dni", named, advice)


def _helper_columns(layout: Layout, quantities: Mapping[str, int]) -> dict[str, int]:
    if layout.bad_flag is not None:
        last = len(layout.header) - 1
        return {f"the flag of {field}": min(at + 1, last) for field, at in quantities.items()}
    return {} if layout.sun_height is None else {"the sun's height": layout.sun_height}


def _readings(
    numbers: pd.DataFrame, marks: Mapping[str, float | None], layout: Layout
) -> pd.DataFrame:
    values = numbers.filter(QUANTITIES).copy()
    for field in values:
        bad = values[field] == layout.missing.get(field, marks[field] or np.nan)
        if layout.bad_flag is not None:
            bad |= numbers[f"the flag of {field}"] == layout.bad_flag
        values[field] = values[field].mask(bad)
    if layout.sun_height is not None:
        height_deg = numbers["the sun's height"].clip(lower=_LOWEST_SUN_DEG)
        values["dni"] /= np.sin(np.radians(height_deg))
        if (values["dni"][height_deg > 5] > _ABOVE_THE_AIR_W_M2).any():
            raise WeatherError(
                "its header says that the beam is on level ground, but it is too strong for that. "
                "Download it as JSON, which names the mounting."
            )
    return values


def _unit(
    field: str, labels: list[str], about: Preamble, layout: Layout, options: ReadOptions
) -> units.Unit:
    if field in options.units:
        return units.from_option(field, options.units[field])
    name = labels[0]
    stated = [layout.units[name]] if layout.units.get(name) else labels[1:2]
    hints = [columns.unit_in_name(field, name), *labels[2:], *about.units_of(name)]
    return units.of_column(field, name, stated, hints)


def _check_even(clock_s: Floats, step_s: float) -> None:
    """A gap or two is no matter, but a run of other spacings means that the interval changed."""
    odd = abs(np.diff(np.unique(clock_s)) / step_s - 1) > 0.1
    if odd.any() and (np.convolve(odd, np.ones(6)) == 6).any():
        raise WeatherError(
            "its DNI is the energy of each row, but the rows are not evenly spaced. "
            "Convert it to W/m2, or split the file where the spacing changes."
        )
