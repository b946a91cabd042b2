"""The options that choose a plant, a site and a weather file."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from api.cli.common import LAT_HELP, LON_HELP
from api.config.tables import Config
from api.errors import InputError
from sim.weather.options import ReadOptions
from tracker.settings.file import Table, from_table, read_file
from tracker.sky.site import Site

if TYPE_CHECKING:
    from sim.weather.files import WeatherFile

# What belongs to the real dish alone. A rehearsal must not reach its people, its broker or its
# files, and the simulated mount does not have the errors that its pointing terms correct.
REAL_ONLY = ("alerts", "mqtt", "http", "storage", "pointing")

Profile = Annotated[str | None, Option(help="nipc (the default), dish, linear or microchannel.")]
OwnConfig = Annotated[Path | None, Option(help="A settings file instead of a profile.")]
Lat = Annotated[
    str | None,
    Option(
        metavar="DEGREES",
        help=f"{LAT_HELP} It overrides the weather file's site, which overrides the profile's.",
    ),
]
Lon = Annotated[str | None, Option(metavar="DEGREES", help=LON_HELP)]
Alt = Annotated[float | None, Option(help="In metres.")]
Plot = Annotated[Path | None, Option(help="Write a plot to this HTML file.")]


def chosen_settings(profile: str | None, config: Path | None) -> Config:
    return _chosen(profile, config)[0]


def rehearsal_table(profile: str | None, config: Path | None) -> Table:
    """The settings for a simulated plant that is run like a real one."""
    return {
        key: value for key, value in _chosen(profile, config)[1].items() if key not in REAL_ONLY
    }


def _chosen(profile: str | None, config: Path | None) -> tuple[Config, Table]:
    if profile and config:
        raise InputError("Give --profile or --config, not both: the file names its profile.")
    if config:
        return read_file(Config, config)
    table = {"profile": "nipc" if profile is None else profile}
    return from_table(Config, table), table


def read_weather(path: Path, options: ReadOptions) -> "WeatherFile":
    """A file that is over a limit is refused before the slow imports."""
    from sim.weather.formats.opening import opened

    with opened(path, options) as contents:
        from sim.weather.files import WeatherFile

        return WeatherFile(path, contents, options)


def weather_notes(file: "WeatherFile", site: Site, lat: str | None, lon: str | None) -> list[str]:
    """Print the notes on a file that has been fitted to a site, and return them."""
    notes = list(file.notes)
    if not file.site and None in (lat, lon):
        notes.append(
            f"The file gives no site, so the profile's or the settings' is used: {site.label}. "
            "If the weather is from another place, give --lat and --lon."
        )
    for note in notes:
        print(f"Note: {note}", file=sys.stderr)
    return notes


def weather_fields(file: "WeatherFile") -> dict[str, str | float]:
    """How a file was read, for JSON."""
    return {
        "format": file.format,
        "time_convention": file.timing.stamp.word,
        "time_zone": file.timing.zone or "as written in each time",
        "step_s": file.timing.step_s,
        "description": weather_sentence(file),
    }


def weather_sentence(file: "WeatherFile") -> str:
    return f"Format: {file.format}. {file.timing}."


def refuse_to_overwrite(option: str, output: Path | None, *inputs: Path | None) -> None:
    if output and output.exists() and any(given and output.samefile(given) for given in inputs):
        raise InputError(f"{option} {output} would overwrite an input file.")
