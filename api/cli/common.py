"""Options, checks and output that several commands share."""

import functools
import json
import os
import re
import sys
import time
from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any, Protocol

import typer
from pydantic import ValidationError

from api.config import typed
from api.errors import InputError
from api.web.errors import WebError
from sim.plants.settings import Plant
from sim.weather.conditions import WeatherError
from sim.world.faults import FaultError
from stepper.drives.errors import HardwareError
from tracker.settings.errors import SettingsError, explain
from tracker.sky.site import Site

BAD_INPUT = (InputError, SettingsError, FaultError, WeatherError, WebError, HardwareError)

LAT_HELP = "The latitude, such as 36.1, -33.9, 36.1N or 51°40'12\"N."
LON_HELP = "The longitude, such as 18.4, -115.2 or 115.2W."

USUAL_FILES = (Path("sunward.toml"), Path("/etc/sunward/sunward.toml"))


def _usual_file() -> Path:
    # A file that cannot be read is still taken. Passing over it could move another dish.
    for path in filter(os.path.lexists, USUAL_FILES):
        print(f"Using the settings in {path.absolute()}.", file=sys.stderr)
        return path
    raise typer.BadParameter(
        f"there is no {USUAL_FILES[0]} in this folder, and no {USUAL_FILES[1]}. Name your file, or "
        "make one with `sunward init`."
    )


Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
ConfigFile = Annotated[
    Path,
    typer.Option(
        "--config",
        help="The settings file. Default: sunward.toml here, or else the installed one.",
        default_factory=_usual_file,
        show_default=False,
    ),
]
Faults = Annotated[
    list[str] | None,
    typer.Option(
        "--fault",
        metavar="NAME[=VALUE]@START[+DURATION]",
        help="A fault, in seconds from the start, such as pump-stop@600. May be repeated.",
    ),
]


def reporting_bad_input(command: Callable[..., None]) -> Callable[..., None]:
    """Bad input exits with 2 and its cause, never with a traceback."""

    @functools.wraps(command)
    def guarded(**options: Any) -> None:
        try:
            command(**options)
        except BAD_INPUT as error:
            for line in str(error).splitlines():
                print(f"Error: {line}", file=sys.stderr)
            raise typer.Exit(2) from None

    return guarded


def within(option: str, value: float, low: float, high: float) -> float:
    """Unlike typer's own ranges, this refuses NaN."""
    if not low <= value <= high:
        raise InputError(f"{option} is {value:g}; allowed: {low:g} to {high:g}")
    return value


def parse_time(option: str, text: str) -> float:
    """Unix seconds of an ISO 8601 time with an offset."""
    example = "such as 2027-03-01T10:00:00+08:00 or 2027-03-01T02:00Z"
    try:
        moment = datetime.fromisoformat(text.strip())
    except ValueError:
        raise InputError(f"{option} {text!r} is not an ISO 8601 time, {example}") from None
    if moment.tzinfo is None:
        raise InputError(f"{option} {text!r} needs a UTC offset, {example}")
    within(f"the year of {option}", moment.year, 1900, 2200)
    return moment.timestamp()


def moved_site(site: Site, lat: str | None, lon: str | None, alt: float | None) -> Site:
    """The site, with whichever of --lat, --lon and --alt were given."""
    given = {}
    if lat is not None:
        given["latitude_deg"] = typed.latitude_deg("--lat", lat)
    if lon is not None:
        given["longitude_deg"] = typed.longitude_deg("--lon", lon)
    if alt is not None:
        given["altitude_m"] = within("--alt", alt, -500, 9000)
    return site.model_copy(update=given)


def mid_morning_utc_s(site: Site) -> float:
    """Ten o'clock today by the sun, to the minute."""
    return time.time() // 86400 * 86400 + round(600 - site.longitude_deg * 4) * 60


def with_options(plant: Plant, changes: dict[str, Any]) -> Plant:
    """The plant with some keys set by the options of the same names."""
    try:
        return plant.model_validate(plant.model_dump() | changes)
    except ValidationError as error:
        message = explain(error, type(plant))
        for key in changes:
            message = re.sub(rf"(?m)^{key}\b", f"--{key.replace('_', '-')}", message)
        raise InputError(message) from None


def print_plant_notes(plant: Plant) -> None:
    for note in plant.notes:
        print(f"Note: {note}", file=sys.stderr)


def print_json(fields: dict[str, Any]) -> None:
    print(json.dumps(fields, allow_nan=False))


class Showable(Protocol):
    def plot(self, path: Path, /) -> None: ...

    def fields(self) -> dict[str, Any]: ...

    def show(self) -> None: ...


def put_out(report: Showable, plot: Path | None, as_json: bool) -> None:
    if plot:
        report.plot(plot)
    if as_json:
        print_json(report.fields())
    else:
        report.show()
