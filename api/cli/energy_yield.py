"""`sunward yield`."""

import calendar
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

from typer import Option

from api.cli import inputs
from api.cli.common import Json, moved_site, print_json, within
from api.cli.tables import print_table
from api.cli.weather_options import NO_OPTIONS, with_weather_options
from api.errors import InputError
from sim.weather.conditions import AIR_TEMP_C
from sim.weather.options import ReadOptions
from tracker.sky.site import Site

if TYPE_CHECKING:
    from sim.runs.energy import Totals
    from sim.weather.record import Record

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
CLEAR = (
    f"This is an upper limit: a year with no clouds, in air of {AIR_TEMP_C:g} °C and with little "
    "wind. For the real yield, give your site's weather with --weather."
)


class Year(NamedTuple):
    """The weather to add up. The months of a `typical` one have no year. `fields` are for JSON."""

    site: Site
    record: "Record"
    typical: bool
    fields: dict[str, str | float]
    notes: list[str]


@with_weather_options
def energy_yield(
    weather: Annotated[
        Path | None, Option(help="A weather file. Without one, a year with no clouds is used.")
    ] = None,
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
    """Add up a plant's electricity, heat and lost hours over a weather file, by month.

    Without a file, it gives an upper limit: a year with no clouds.
    """
    settings = inputs.chosen_settings(profile, config)
    within("--gust-factor", gust_factor, 1, 3)
    if weather:
        year = _from_file(weather, weather_options, settings.site, lat, lon, alt)
    elif weather_options != NO_OPTIONS:
        raise InputError("The options that begin with --weather- need a file: give --weather.")
    else:
        year = _with_no_clouds(moved_site(settings.site, lat, lon, alt))
    inputs.refuse_to_overwrite("--plot", plot, weather, config)
    site, record, file_notes = year.site, year.record, year.notes
    from sim.runs import energy

    found = energy.energy_yield(settings.at(site), record, gust_factor)

    total = _row(found.total)
    months = {
        calendar.month_abbr[int(name[-2:])] if year.typical else name: _row(month)
        for name, month in found.months.items()
    }
    title = f"Modelled yield of the {settings.profile} plant at {site.label}"
    notes = [str(year.fields["description"]), HOURS, *found.notes]
    if record.gap_s:
        notes.append(f"Long gaps in the file, {record.gap_s / 3600:.1f} h in all, are left out.")
    if plot:
        _plot(
            plot,
            title,
            [*([f"From {weather.name}."] if weather else []), *notes, *file_notes],
            months,
        )
    if as_json:
        print_json(
            {
                "simulated": True,
                "profile": settings.profile,
                "site": site.model_dump(),
                "weather": year.fields,
                "upper_limit": weather is None,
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


def _from_file(
    path: Path, options: ReadOptions, own: Site, lat: str | None, lon: str | None, alt: float | None
) -> Year:
    file = inputs.read_weather(path, options)
    site = moved_site(file.site or own, lat, lon, alt)
    record = file.record(site)
    if not record.covered_s:
        raise InputError(f"{path}: its rows are over a day apart, too far to add up energy.")
    notes = inputs.weather_notes(file, site, lat, lon)
    return Year(site, record, file.typical_year, inputs.weather_fields(file), notes)


def _with_no_clouds(site: Site) -> Year:
    from sim.weather.clear_sky import ClearSky

    return Year(
        site, ClearSky(site).year(), True, {"format": "clear sky", "description": CLEAR}, []
    )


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
