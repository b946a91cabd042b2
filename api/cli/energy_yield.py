"""`sunward yield`."""

import calendar
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from api.cli import inputs
from api.cli.common import Json, moved_site, print_json, within
from api.cli.tables import print_table
from api.cli.weather_options import NO_OPTIONS, with_weather_options
from api.errors import InputError
from sim.weather.options import ReadOptions

if TYPE_CHECKING:
    from sim.runs.energy import Totals

Row = dict[str, float]

# Name in JSON: label and unit.
COLUMNS = {
    "dni_kwh_m2": ("DNI", "kWh/m²"),
    "electric_kwh": ("Electric", "kWh"),
    "pump_kwh": ("Pump", "kWh"),
    "fan_kwh": ("Fan", "kWh"),
    "net_kwh": ("Net", "kWh"),
    "heat_kwh": ("Heat", "kWh"),
    "tracking_hours": ("Tracking", "h"),
    "stowed_hours": ("Stowed", "h"),
    "overtemperature_hours": ("Too hot", "h"),
}
HOURS = "Hours count only while the sun is high enough to be tracked."


@with_weather_options
def energy_yield(
    weather: Annotated[Path, Option(help="A weather file.")],
    profile: inputs.Profile = None,
    config: inputs.OwnConfig = None,
    lat: inputs.Lat = None,
    lon: inputs.Lon = None,
    alt: inputs.Alt = None,
    weather_options: ReadOptions = NO_OPTIONS,
    gust_factor: Annotated[
        float,
        Option(help="Multiplies the wind, to count stows in gusts. Use 1.5 for hourly means."),
    ] = 1.0,
    plot: inputs.Plot = None,
    as_json: Json = False,
) -> None:
    """Add up a plant's electricity, heat and lost hours over a weather file, by month."""
    settings = inputs.chosen_settings(profile, config)
    within("--gust-factor", gust_factor, 1, 3)
    file = inputs.read_weather(weather, weather_options)
    inputs.refuse_to_overwrite("--plot", plot, weather, config)
    site = moved_site(file.site or settings.site, lat, lon, alt)
    record = file.record(site)
    if not record.covered_s:
        raise InputError(f"{weather}: its rows are over a day apart, too far to add up energy.")
    file_notes = inputs.weather_notes(file, site, lat, lon)
    from sim.runs import energy

    found = energy.energy_yield(settings.at(site), record, gust_factor)

    total = _row(found.total)
    months = {
        calendar.month_abbr[int(name[-2:])] if file.typical_year else name: _row(month)
        for name, month in found.months.items()
    }
    title = f"Modelled yield of the {settings.profile} plant at {site.label}"
    notes = [inputs.weather_sentence(file), HOURS, *found.notes]
    if record.gap_s:
        notes.append(f"Long gaps in the file, {record.gap_s / 3600:.1f} h in all, are left out.")
    if plot:
        _plot(plot, title, [f"From {weather.name}.", *notes, *file_notes], months)
    if as_json:
        print_json(
            {
                "simulated": True,
                "profile": settings.profile,
                "site": site.model_dump(),
                "weather": inputs.weather_fields(file),
                **total,
                "covered_hours": record.covered_s / 3600,
                "gap_hours": record.gap_s / 3600,
                "months": [{"month": name, **row} for name, row in months.items()],
                "notes": [*file_notes, *found.notes],
            }
        )
    else:
        print(f"{title}.\n")
        _print(months | {"Total": total})
        print("", *notes, sep="\n")


def _row(totals: "Totals") -> Row:
    return {key: round(getattr(totals, key), 6) for key in (*COLUMNS, "parasitic_kwh", "water_m3")}


def _print(rows: dict[str, Row]) -> None:
    head = [["", *(column[part] for column in COLUMNS.values())] for part in (0, 1)]
    # A day of the smallest plant is a fraction of a kilowatt-hour.
    decimals = {"kWh": 3 if rows["Total"]["electric_kwh"] < 100 else 1}
    body = [
        [name, *(f"{row[key]:.{decimals.get(unit, 1)}f}" for key, (_, unit) in COLUMNS.items())]
        for name, row in rows.items()
    ]
    print_table(head + body)


def _plot(path: Path, title: str, notes: list[str], months: dict[str, Row]) -> None:
    from api.reports import plots

    figures = [
        plots.bars(
            list(months),
            axis,
            {COLUMNS[key][0]: [row[key] for row in months.values()] for key in keys},
        )
        for axis, keys in (
            ("Electricity (kWh)", ("net_kwh", "pump_kwh", "fan_kwh")),
            ("Heat (kWh)", ("heat_kwh",)),
            ("Time lost (h)", ("stowed_hours", "overtemperature_hours")),
        )
    ]
    plots.write_page(path, title, notes, figures)
